"""Lists of integers packed into two arrays: adjacency lists, or families of sets."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphlode.procedures.shared.jit import step
from graphlode.procedures.shared.types import Floats, Ints, Longs


class Rows(NamedTuple):
    """Row `i` is `values[starts[i]:starts[i + 1]]`."""

    starts: Longs
    values: Ints


@step
def row(rows: Rows, i: int) -> Ints:
    """Within kernels; Python code calls `row_of`."""
    return rows.values[rows.starts[i] : rows.starts[i + 1]]


def row_of(rows: Rows, i: int) -> Ints:
    """Row `i`, as a view."""
    return rows.values[rows.starts[i] : rows.starts[i + 1]]


def sizes(rows: Rows) -> Longs:
    """The length of each row."""
    return np.diff(rows.starts)


def from_sizes(lengths: NDArray[np.integer], values: NDArray[np.integer]) -> Rows:
    """`values` cut into rows of those lengths."""
    starts = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=starts[1:])
    return Rows(starts, np.ascontiguousarray(values, np.int32))


def empty_rows(count: int) -> Rows:
    """So many rows without values."""
    return Rows(np.zeros(count + 1, np.int64), np.empty(0, np.int32))


def from_pairs(owners: NDArray[np.integer], values: NDArray[np.integer], row_count: int) -> Rows:
    """Row `i` holds the distinct values paired with `i`, ascending."""
    keys = owners.astype(np.int64)
    keys <<= 32
    keys |= values
    keys.sort()
    if (repeated := keys[1:] == keys[:-1]).any():
        keys = keys[np.append(True, ~repeated)]
    starts = np.searchsorted(keys, np.arange(row_count + 1, dtype=np.int64) << 32)
    return Rows(starts, keys.astype(np.int32))


def owners(rows: Rows) -> Ints:
    """For each value, the row that it is in."""
    return np.repeat(np.arange(len(rows.starts) - 1, dtype=np.int32), sizes(rows))


def transposed(rows: Rows, row_count: int) -> Rows:
    """For each value below `row_count`, the rows that have it, ascending."""
    return from_pairs(rows.values, owners(rows), row_count)


def stacked(parts: Iterable[Rows]) -> Rows:
    """The rows of all parts, in their order."""
    listed = [empty_rows(0), *parts]
    return from_sizes(np.concatenate([sizes(p) for p in listed]), np.concatenate([p.values for p in listed]))


def positions(rows: Rows, chosen: NDArray[np.integer]) -> Longs:
    """Where the values of some rows are, row after row."""
    lengths = sizes(rows)[chosen]
    shift = rows.starts[chosen] - (np.cumsum(lengths) - lengths)
    places: Longs = np.arange(lengths.sum()) + np.repeat(shift, lengths)
    return places


def taken(rows: Rows, chosen: NDArray[np.integer]) -> Rows:
    """The rows with some numbers, in that order."""
    return from_sizes(sizes(rows)[chosen], rows.values[positions(rows, chosen)])


def balanced_ranges(costs: Floats | Longs, parts: int) -> list[tuple[int, int]]:
    """Cut `range(len(costs))` into at most `parts` ranges of about equal cost."""
    total = np.cumsum(costs, dtype=np.float64)
    if not len(total):
        return []
    cuts = np.unique([0, *np.searchsorted(total, total[-1] * np.arange(1, parts) / parts), len(total)])
    return list(zip(cuts[:-1].tolist(), cuts[1:].tolist(), strict=True))
