"""What pairs of rows have in common."""

from typing import NamedTuple

import numpy as np

from graphlode.procedures.links.triples import Numbers
from graphlode.procedures.shared.jit import kernel
from graphlode.procedures.shared.rows import Rows, row
from graphlode.procedures.shared.types import Ints, Longs

SHOWN = 3


class Overlaps(NamedTuple):
    """For each pair the `size` of common values, and the `first` few of them, filled up with -1."""

    size: Ints
    first: Ints


def overlaps(rows: Rows, some: Numbers, others: Numbers, bound: int) -> Overlaps:
    """Values are below `bound`. The row -1 is empty."""
    size = [rows.starts[x + 1] - rows.starts[x] for x in (some, others)]
    pairs = np.where(size[0] > size[1], (some, others), (others, some)).astype(np.int64)
    order = np.flatnonzero((pairs >= 0).all(axis=0))
    order = order[np.argsort(pairs[0, order] << 32 | pairs[1, order], kind="stable")]
    found = Overlaps(np.zeros(len(some), np.int32), np.full((len(some), SHOWN), -1, np.int32))
    _intersect(rows, np.ascontiguousarray(pairs), order, np.zeros(bound, np.int32), found)
    return found


@kernel
def _intersect(rows: Rows, pairs: Longs, order: Longs, mark: Ints, found: Overlaps) -> None:
    """Pairs come by their longer row, which is marked once for all of them."""
    marked = -1
    for pair in order:
        if pairs[0, pair] != marked:
            marked = pairs[0, pair]
            for value in row(rows, marked):
                mark[value] = marked + 1
        count = 0
        for value in row(rows, pairs[1, pair]):
            if mark[value] == marked + 1:
                if count < SHOWN:
                    found.first[pair, count] = value
                count += 1
        found.size[pair] = count
