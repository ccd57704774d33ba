"""What all fields have in common. A field is something that two nodes can agree on: a property, say."""

from collections.abc import Iterator
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from graphlode.procedures.shared.types import Longs

Reals = NDArray[np.floating[Any]]
# For each measure, such as `agreement` or `conflict`, a value a pair. `model.DEFAULTS` lists the measures.
Measures = dict[str, Reals]


class Field(Protocol):
    """Nodes are numbered within their label.

    Attributes:
        name: What a reason calls it.
        usual_conflict: The share of duplicates that differ in it, until the data shows better.
        learns_conflicts: Whether the data may change that share.
    """

    name: str
    usual_conflict: float
    learns_conflicts: bool

    def compare(self, left: Longs, right: Longs) -> Measures:
        """The measures of some pairs. They are 0 where a node has no value, and `known` is 1 elsewhere."""


def rarity(holders: NDArray[Any], nodes: int) -> Reals:
    """How surprising it is, in nats, that two of some `nodes` share what so many `holders` have.

    The pair itself is not counted, so what only they have is rarer than one in `nodes`.
    """
    nats: Reals = np.log(nodes / (np.maximum(holders - 2, 0) + 0.2))
    return nats.clip(0).astype(np.float32)


def ramp(values: Reals, low: float, high: float) -> Reals:
    """0 up to `low`, 1 from `high` on, and a straight line between."""
    shares: Reals = np.clip((values - low) / (high - low), 0, 1)
    return shares


def ratio(part: Reals, whole: Reals) -> Reals:
    shares: Reals = np.minimum(part / np.maximum(whole, 1e-9), 1)
    return shares


def ones(rows: NDArray[Any], columns: NDArray[Any], shape: tuple[int, int]) -> sparse.csr_array:
    """A matrix with a one in some cells, however often each is listed."""
    cells = rows.astype(np.int32), columns.astype(np.int32)
    matrix = sparse.csr_array((np.ones(len(rows), np.float32), cells), shape)
    matrix.data[:] = 1
    return matrix


def row_numbers(matrix: sparse.csr_array) -> Longs:
    """The row of each stored entry."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def places_in_runs(sizes: NDArray[Any]) -> Longs:
    """0, 1, 2, … anew for each of some runs."""
    places: Longs = np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return places


def slices(costs: NDArray[Any], limit: int) -> Iterator[slice]:
    """Consecutive items in parts that cost about `limit`. There is always a part, even if it is empty."""
    total = np.cumsum(costs + 1)
    cuts = np.unique(np.searchsorted(total, np.arange(limit, total[-1] if len(total) else 0, limit)))
    ends = [0, *cuts[cuts > 0].tolist(), len(costs)]
    return map(slice, ends, ends[1:])
