"""The holes of dense blocks, as candidates for missing links."""

import numpy as np

from graphlode.procedures.coclusters.blocks import Blocks
from graphlode.procedures.shared.rows import from_pairs, owners, row_of
from graphlode.procedures.shared.types import Longs


def dense_holes(blocks: Blocks, min_density: float, limit: int) -> tuple[Longs, Longs]:
    """The rows and columns of at most `limit` absent cells, from the densest block down."""
    matrix, density = blocks.matrix, blocks.density.ravel()
    row_groups, column_groups = (
        from_pairs(side.of_row, np.arange(len(side.of_row)), side.shape[0])
        for side in (blocks, blocks.flipped)
    )
    present = owners(matrix.rows).astype(np.int64) << 32 | matrix.rows.values
    dense = np.flatnonzero((density >= min_density) & (density > 0) & (density < 1))
    found, remaining = [np.empty(0, np.int64)], limit
    for block in dense[np.argsort(-density[dense], kind="stable")].tolist():
        if remaining <= 0:
            break
        g, h = divmod(block, blocks.shape[1])
        columns = row_of(column_groups, h)
        rows = row_of(row_groups, g)[: (remaining + blocks.table.edges[g, h]) // len(columns) + 1]
        cells = (rows.astype(np.int64)[:, None] << 32 | columns).ravel()
        found.append(cells[present.take(np.searchsorted(present, cells), mode="clip") != cells][:remaining])
        remaining -= len(found[-1])
    holes = np.concatenate(found)
    return holes >> 32, holes & 0xFFFFFFFF
