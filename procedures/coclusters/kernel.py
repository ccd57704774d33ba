"""The two codes, and the steps of the search that need their exact length.

Both codes mark some blocks, and sum an amount over all blocks:

    summary: a block is marked if over half full, and its amount is its number of corrections;
    density: a block is marked if it has any edge, and its amount is the bits that tell which.

Every step changes the groups of the rows; the columns get their turn on the transposed matrix.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphlode.procedures.shared.jit import kernel, step, wide
from graphlode.procedures.shared.rows import Rows, row
from graphlode.procedures.shared.types import Floats, Ints, Longs

# A smaller gain is rounding error.
LEAST_GAIN = 1e-6


class Table(NamedTuple):
    """`edges[g, h]` lie between the `heights[g]` rows of group g and the `widths[h]` columns of group h."""

    edges: Longs
    heights: Longs
    widths: Longs
    by_density: bool


@step
def _weighted_log(count: float) -> float:
    return count * math.log2(count) if count > 0 else 0.0


@step
def _entropy_bits(ones: float, cells: float) -> float:
    return _weighted_log(cells) - _weighted_log(ones) - _weighted_log(cells - ones)


@step
def _block(edges: int, cells: int, by_density: bool) -> complex:
    """The block's tally: its amount as the real part and its mark as the imaginary, so that both add up."""
    if edges == 0 or edges > cells:
        return 0j
    if not by_density:
        return complex(min(edges, cells - edges), 1 if 2 * edges > cells else 0)
    which = math.lgamma(cells + 1) - math.lgamma(edges + 1) - math.lgamma(cells - edges + 1)
    return complex(which / math.log(2) + math.log2(edges * (1 + math.log(cells))), 1)


@step
def _strip(table: Table, group: int, height: int) -> complex:
    """The tally of a row group's blocks, were it of this height."""
    tally = 0j
    for h in range(len(table.widths)):
        tally += _block(table.edges[group, h], height * table.widths[h], table.by_density)
    return tally


@step
def _matrix_bits(tally: complex, blocks: int, cells: int, by_density: bool) -> float:
    amount = tally.real if by_density else _entropy_bits(tally.real, float(cells))
    return _entropy_bits(tally.imag, float(blocks)) + amount


@step
def _naming_change(height: int, other: int, moved: int) -> float:
    """The change in the bits that name each node's group, when some nodes go to the other group."""
    before = _weighted_log(float(height)) + _weighted_log(float(other))
    return before - _weighted_log(float(height - moved)) - _weighted_log(float(other + moved))


@kernel
def strips(table: Table) -> NDArray[np.complex128]:
    """For each row group, the sum of its blocks' tallies: the two numbers that the code depends on."""
    tallies = np.empty(len(table.heights), np.complex128)
    for g in range(len(tallies)):
        tallies[g] = _strip(table, g, table.heights[g])
    return tallies


@kernel
def matrix_bits(tally: complex, blocks: int, cells: int, by_density: bool) -> float:
    """The bits of the matrix once the groups are known.

    Args:
        tally: The sum of `strips`.
        blocks: The number of blocks.
        cells: The number of cells of the whole matrix.
        by_density: Whether the code is the density code, or else the summary code.
    """
    return _matrix_bits(tally, blocks, cells, by_density)


@kernel
def merger_changes(
    table: Table, tallies: NDArray[np.complex128], total: complex, pairs: Longs, cells: int
) -> Floats:
    """For each pair of row groups, the change in bits if only that pair were merged.

    Args:
        table: The blocks.
        tallies: Their `strips`.
        total: The sum of those.
        pairs: Two row groups in each row.
        cells: The number of cells of the whole matrix.
    """
    edges, heights, widths, by_density = table
    now = _matrix_bits(total, edges.size, cells, by_density)
    changes = np.empty(len(pairs))
    for i in range(len(pairs)):
        a, b = pairs[i, 0], pairs[i, 1]
        tally = total - tallies[a] - tallies[b]
        for h in range(len(widths)):
            tally += _block(edges[a, h] + edges[b, h], (heights[a] + heights[b]) * widths[h], by_density)
        then = _matrix_bits(tally, edges.size - len(widths), cells, by_density)
        changes[i] = then - now + _naming_change(heights[a], heights[b], heights[a])
    return changes


@kernel
def shared_losses(table: Table, row_pairs: Longs, column_pairs: Longs) -> Floats:
    """The amount that a merger of rows and a merger of columns each lose, but lose only once together.

    Args:
        table: The blocks.
        row_pairs: Two row groups in each row. The result has a row for each.
        column_pairs: Two column groups in each row. The result has a column for each.
    """
    edges, heights, widths, by_density = table
    losses = np.zeros((len(row_pairs), len(column_pairs)))
    for i in range(len(row_pairs)):
        a, b = row_pairs[i, 0], row_pairs[i, 1]
        for j in range(len(column_pairs)):
            c, d = column_pairs[j, 0], column_pairs[j, 1]
            ac, ad, bc, bd = edges[a, c], edges[a, d], edges[b, c], edges[b, d]
            if (ac == 0 or bd == 0) and (ad == 0 or bc == 0):
                continue
            height, width = heights[a] + heights[b], widths[c] + widths[d]
            tally = -_block(ac + ad + bc + bd, height * width, by_density)
            for g, left, right in ((a, ac, ad), (b, bc, bd)):
                tally += _block(left + right, heights[g] * width, by_density)
                tally -= _block(left, heights[g] * widths[c], by_density)
                tally -= _block(right, heights[g] * widths[d], by_density)
            tally += _block(ac + bc, height * widths[c], by_density)
            tally += _block(ad + bd, height * widths[d], by_density)
            losses[i, j] = tally.real
    return losses


@kernel
def make_moves(
    table: Table, matrix: Rows, of_row: Ints, of_column: Ints, moves: Longs, total: complex
) -> None:
    """Make each move (row, group) in turn if it shortens the code. Changes `table` and `of_row`.

    Args:
        table: The blocks.
        matrix: The columns of each row.
        of_row: The group of each row.
        of_column: The group of each column.
        moves: A row and its new group in each row.
        total: The sum of the table's `strips`.
    """
    edges, heights, widths, by_density = table
    cells, blocks = len(of_row) * len(of_column), edges.size
    # A group's tally as it is, and with an empty row less or more. A real row differs only in its own blocks.
    tallies = np.empty((len(heights), 3), np.complex128)
    stale = np.ones(len(heights), np.int64)
    profile, touched = np.zeros(len(widths), np.int64), np.empty(len(widths), np.int64)
    for i in range(len(moves)):
        node, new = moves[i, 0], moves[i, 1]
        old = wide(of_row[node])
        if new == old or heights[new] == 0:
            continue
        count = 0
        for column in row(matrix, node):
            if profile[of_column[column]] == 0:
                touched[count] = of_column[column]
                count += 1
            profile[of_column[column]] += 1
        tally = total
        for g, sign in ((old, -1), (new, 1)):
            if stale[g]:
                stale[g] = 0
                for more in range(3):
                    tallies[g, more] = _strip(table, g, heights[g] + more - 1)
            tally += tallies[g, 1 + sign] - tallies[g, 1]
            for h in touched[:count]:
                size = (heights[g] + sign) * widths[h]
                tally += _block(edges[g, h] + sign * profile[h], size, by_density)
                tally -= _block(edges[g, h], size, by_density)
        left = blocks - len(widths) * (heights[old] == 1)
        change = _matrix_bits(tally, left, cells, by_density) - _matrix_bits(total, blocks, cells, by_density)
        if change + _naming_change(heights[old], heights[new], wide(1)) < -LEAST_GAIN:
            for h in touched[:count]:
                edges[old, h] -= profile[h]
                edges[new, h] += profile[h]
            heights[old] -= 1
            heights[new] += 1
            of_row[node], stale[old], stale[new] = new, 1, 1
            total, blocks = tally, left
        for h in touched[:count]:
            profile[h] = 0


@kernel
def best_rivals(
    matrix: Rows, of_row: Ints, of_column: Ints, empty: NDArray[np.float32], edge: NDArray[np.float32]
) -> tuple[Ints, Floats]:
    """For each row the other group that suits it best, and by how many bits that beats its own.

    Args:
        matrix: The columns of each row.
        of_row: The group of each row.
        of_column: The group of each column.
        empty: The bits of a row without edges in each row group.
        edge: `edge[h, g]` is what an edge to the column group h adds to that in the row group g.
    """
    rivals, leads = np.empty(len(of_row), np.int32), np.empty(len(of_row))
    bits = np.empty(len(empty), np.float32)
    for node in range(len(of_row)):
        for g in range(len(bits)):
            bits[g] = empty[g]
        for column in row(matrix, node):
            prices = edge[of_column[column]]
            for g in range(len(bits)):
                bits[g] += prices[g]
        own = bits[of_row[node]]
        bits[of_row[node]] = np.inf
        rival, least = 0, bits[0]
        for g in range(len(bits)):
            if bits[g] < least:
                rival, least = g, bits[g]
        rivals[node], leads[node] = rival, own - least
    return rivals, leads
