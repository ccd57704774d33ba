"""Reading the blocks: which count as linked, how to lay them out, and where the graph departs from them."""

import numpy as np
from scipy.cluster.hierarchy import leaves_list, linkage
from scipy.spatial.distance import pdist
from scipy.special import entr, rel_entr

from graphlode.procedures.coclusters.blocks import Blocks
from graphlode.procedures.shared.rows import owners, sizes, taken
from graphlode.procedures.shared.types import Bools, Floats, Longs


def linked_above(blocks: Blocks) -> float:
    """The density above which a block is linked.

    That is a half. The density code also sees sparser blocks, so there it may be lower: the cut between
    dense and sparse blocks at which two densities alone describe the matrix best.
    """
    levels, level = np.unique(blocks.density.ravel(), return_inverse=True)
    if not blocks.table.by_density or len(levels) == 1:
        return 0.5
    edges, cells = (np.bincount(level, x.ravel()).cumsum() for x in (blocks.table.edges, blocks.cells))
    below, above = (edges[:-1], cells[:-1]), (edges[-1] - edges[:-1], cells[-1] - cells[:-1])
    best = np.argmin(sum(size * (entr(ones / size) + entr(1 - ones / size)) for ones, size in (below, above)))
    return min(0.5, float(levels[best : best + 2].mean()))


def bits_saved(blocks: Blocks) -> Floats:
    """For each block, the bits that its own density saves over that of the whole matrix."""
    density, overall = blocks.density, blocks.matrix.edge_count / blocks.matrix.cell_count
    bits: Floats = blocks.cells * (rel_entr(density, overall) + rel_entr(1 - density, 1 - overall))
    return np.maximum(bits, 0) / float(np.log(2))


def layout(blocks: Blocks) -> tuple[Longs, Longs]:
    """Positions for the groups of both sides that put like next to like, and dense blocks on the diagonal."""
    profiles = np.sqrt(blocks.table.edges / blocks.table.edges.sum(axis=1, keepdims=True))
    rows = leaves_list(linkage(pdist(profiles), "average")) if len(profiles) > 1 else np.zeros(1, np.int64)
    columns = np.argsort(blocks.density[rows].argmax(axis=0), kind="stable")
    return np.argsort(rows), np.argsort(columns)


def fitting_edges(blocks: Blocks, linked: Bools) -> Longs:
    """For each row, how many of its edges lie in linked blocks."""
    matrix = blocks.matrix
    return np.bincount(owners(matrix.rows)[linked[blocks.edge_blocks()]], minlength=matrix.shape[0])


def suspicion(blocks: Blocks, threshold: float) -> Floats:
    """For each edge, from 0 to 1: high in a block that is nearly empty, between nodes that otherwise fit."""
    matrix, linked = blocks.matrix, blocks.density > threshold
    row_fit = fitting_edges(blocks, linked) / sizes(matrix.rows)
    column_fit = fitting_edges(blocks.flipped, linked.T) / sizes(matrix.columns)
    rarity = np.where(linked, 0, 1 - blocks.density / (2 * threshold))[blocks.edge_blocks()]
    scores: Floats = rarity * row_fit[owners(matrix.rows)] * column_fit[matrix.rows.values]
    return scores


def corrections(blocks: Blocks, group: int) -> tuple[Longs, Longs]:
    """The cells (row, column) of a row group that are absent from full blocks, and present in others."""
    rows = np.flatnonzero(blocks.of_row == group)
    edges = taken(blocks.matrix.rows, rows)
    full = (blocks.density[group] > 0.5)[blocks.of_column]
    columns, inside = np.flatnonzero(full), full[edges.values]
    absent = np.ones((len(rows), len(columns)), np.bool_)
    absent[owners(edges)[inside], np.searchsorted(columns, edges.values[inside])] = False
    at = np.nonzero(absent)
    missing = np.column_stack((rows[at[0]], columns[at[1]]))
    return missing, np.column_stack((rows[owners(edges)], edges.values))[~inside]
