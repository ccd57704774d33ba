"""Shortening the code by moving nodes and merging groups."""

import numpy as np

from graphlode.procedures.coclusters.blocks import Blocks
from graphlode.procedures.coclusters.kernel import (
    LEAST_GAIN,
    best_rivals,
    make_moves,
    merger_changes,
    shared_losses,
)
from graphlode.procedures.shared.types import Floats, Ints, Longs
from graphlode.procedures.work import Work

# Each group is tried for a merger with this many that resemble it most.
PARTNERS = 3
# Up to this many edges times groups, every node is tried in every group.
ALL_MOVES_UP_TO = 500_000
# Beyond, a node is tried in its best rival group, unless its own suits it better by this many bits.
SAFE_LEAD = 6.0


def settle(blocks: Blocks, sweeps: int, work: Work) -> Blocks:
    """Put all rows at once into the groups that suit them, then all columns, and so on, as k-means does."""
    calm = 0
    for _ in range(sweeps):
        for _side in range(2):
            rivals, leads = _rivals(blocks)
            leaving = leads > 0
            if leaving.any():
                blocks = blocks.regrouped(np.where(leaving, rivals, blocks.of_row))
            calm = calm + 1 if leaving.mean() < 0.005 else 0
            blocks = blocks.flipped
        if calm >= 2 or work.out_of_time():
            break
    return blocks


def descend(blocks: Blocks, rounds: int, work: Work, *, thorough: bool = False) -> Blocks:
    """Merge groups and move single nodes while the code shortens."""
    for _ in range(rounds):
        before = blocks.bits
        while not work.out_of_time() and (merged := _merge(blocks)) is not blocks:
            blocks = merged
        if work.out_of_time():
            break
        blocks = _move(_move(blocks, thorough).flipped, thorough).flipped
        if blocks.bits > before - LEAST_GAIN:
            break
    return blocks


def _rivals(blocks: Blocks) -> tuple[Ints, Floats]:
    edges, heights, widths, by_density = blocks.table
    cells, matrix = blocks.cells, blocks.matrix
    if by_density:
        # An empty block is taken to be sparser than the whole, the more so the larger it is.
        unseen = 0.3 / (cells + 0.3 * matrix.cell_count / matrix.edge_count)
        probability = np.where(edges > 0, edges / (cells + 0.5), unseen)
    else:
        wrong = (blocks.tallies.sum().real + 0.5) / (matrix.cell_count + 1)
        probability = np.where(2 * edges > cells, 1 - wrong, wrong)
    present, absent = -np.log2(probability), -np.log2(1 - probability)
    empty = (absent @ widths - np.log2(heights)).astype(np.float32)
    edge = np.ascontiguousarray((present - absent).T, np.float32)
    return best_rivals(matrix.rows, blocks.of_row, blocks.of_column, empty, edge)


def _move(blocks: Blocks, thorough: bool) -> Blocks:
    groups = blocks.shape[0]
    if thorough and groups * blocks.matrix.edge_count <= ALL_MOVES_UP_TO:
        moves = np.column_stack(np.divmod(np.arange(len(blocks.of_row) * groups), groups))
    else:
        rivals, leads = _rivals(blocks)
        doubtful = np.flatnonzero(leads > -SAFE_LEAD)
        moves = np.column_stack((doubtful, rivals[doubtful]))
    table = blocks.table._replace(edges=blocks.table.edges.copy(), heights=blocks.table.heights.copy())
    of_row = blocks.of_row.copy()
    make_moves(table, blocks.matrix.rows, of_row, blocks.of_column, moves, blocks.tallies.sum())
    if table.heights.all():
        return Blocks(blocks.matrix, of_row, blocks.of_column, table)
    return blocks.regrouped(of_row)


def _merge(blocks: Blocks) -> Blocks:
    """After one batch of mergers that shortens the code; the same object if there is none."""
    (row_pairs, row_changes), (column_pairs, column_changes) = _mergers(blocks), _mergers(blocks.flipped)
    plans = [(change, i, -1) for i, change in enumerate(row_changes.tolist()) if change < 0]
    plans += [(change, -1, j) for j, change in enumerate(column_changes.tolist()) if change < 0]
    if blocks.table.by_density and len(row_pairs) and len(column_pairs):
        # Halves of a row group and of a column group that fit each other by chance go only together.
        joint = row_changes[:, None] + column_changes - shared_losses(blocks.table, row_pairs, column_pairs)
        joint[row_changes < 0] = joint[:, column_changes < 0] = np.inf
        best = joint.argmin(axis=1).tolist()
        plans += [(joint[i, j], i, j) for i, j in enumerate(best) if joint[i, j] < 0]

    batch = []
    busy: set[int] = set()
    for _, i, j in sorted(plans):
        groups = (row_pairs[i].tolist() if i >= 0 else []) + ((~column_pairs[j]).tolist() if j >= 0 else [])
        if busy.isdisjoint(groups):
            busy.update(groups)
            batch.append((i, j))
    # The changes were reckoned one at a time, and need not add up.
    while batch:
        rows, columns = np.array(batch).T
        merged = blocks.merged(row_pairs[rows[rows >= 0]])
        merged = merged.flipped.merged(column_pairs[columns[columns >= 0]]).flipped
        if merged.bits < blocks.bits - LEAST_GAIN:
            return merged
        batch = batch[: len(batch) // 2]
    return blocks


def _mergers(blocks: Blocks) -> tuple[Longs, Floats]:
    """Pairs of row groups that resemble each other, and the change in bits that merging each would bring."""
    _, heights, widths, _ = blocks.table
    count = len(heights)
    if count <= 4 * PARTNERS:
        pairs = np.argwhere(np.arange(count)[:, None] < np.arange(count))
    else:
        # Under this transform the squared distance approximates the bits lost for each node that moves.
        points = np.arcsin(np.sqrt(blocks.density)) * np.sqrt(widths)
        products = points @ points.T
        distance = np.diag(products)[:, None] + np.diag(products) - 2 * products
        share = heights[:, None] / (heights[:, None] + heights)
        saving = -heights[:, None] * np.log2(share)
        loss = distance * share * heights / (saving + saving.T + 10)
        np.fill_diagonal(loss, np.inf)
        a, b = np.arange(count)[:, None], np.argpartition(loss, PARTNERS)[:, :PARTNERS]
        pairs = np.column_stack(np.divmod(np.unique(np.minimum(a, b) * count + np.maximum(a, b)), count))
    pairs = np.ascontiguousarray(pairs)
    tallies = blocks.tallies
    return pairs, merger_changes(blocks.table, tallies, tallies.sum(), pairs, blocks.matrix.cell_count)
