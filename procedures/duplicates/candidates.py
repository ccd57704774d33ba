"""The pairs that are worth comparing: for each node, the few others that an index finds closest.

A pair is one number, `left * nodes + right` with `left < right`, so that sets of pairs are sorted arrays.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from graphlode.procedures.duplicates.comparison import Reals, ones, places_in_runs, row_numbers, slices
from graphlode.procedures.shared.types import Flag, Longs
from graphlode.procedures.work import Work

ENTRIES_A_SLICE = 2_000_000
# Vectors are searched among about so many others.
CELL_SIZE = 1000
# The matches of a node that has more are not paired with each other.
MOST_MATCHES = 100


class Reach(NamedTuple):
    """How far the search goes for each node.

    Attributes:
        wanted: How many candidates it takes from each index.
        lookups: Its rarest tokens are looked up until they have led to so many nodes.
    """

    wanted: int
    lookups: int

    @classmethod
    def of(cls, nodes: int, *, across: bool) -> "Reach":
        """The larger the graph, the less. Across origins, even a faint likeness can decide a match."""
        if across:
            return cls(int(np.clip(400_000 // nodes, 3, 10)), int(np.clip(40_000_000 // nodes, 150, 3000)))
        return cls(int(np.clip(80_000 // nodes, 3, 60)), int(np.clip(8_000_000 // nodes, 150, 3000)))


class _Index(NamedTuple):
    queries: sparse.csr_array
    postings: sparse.csr_array
    origins: Longs
    wanted: int


def pair_keys(one: Longs, other: Longs, nodes: int) -> Longs:
    keys: Longs = np.minimum(one, other).astype(np.int64) * nodes + np.maximum(one, other)
    return keys


def distinct(parts: list[Longs]) -> Longs:
    keys = np.sort(np.concatenate([np.empty(0, np.int64), *parts]))
    return keys[np.diff(keys, prepend=-1) > 0]


def sharing_tokens(
    queries: sparse.csr_array, held: sparse.csr_array, origins: Longs, reach: Reach, work: Work
) -> Longs:
    """Pair each node with the nodes that hold most of its rare tokens, by the cosine of TF-IDF.

    Args:
        queries: A row a node, with the tokens to look up.
        held: A row a node, with the tokens that it is found by.
        origins: A number for each node. Nodes with the same number are not paired.
    """
    nodes, width = held.shape
    holders = np.bincount(held.indices, minlength=width)
    weight = np.log1p(nodes / np.maximum(holders, 1)).astype(np.float32)
    held = held.multiply(weight).tocsr()
    held.data /= np.repeat(np.sqrt(held.power(2).sum(axis=1)), np.diff(held.indptr))
    queries = _rarest(queries, holders, reach.lookups)
    costs = np.bincount(row_numbers(queries), holders[queries.indices], nodes).astype(np.int64)
    index = _Index(queries.multiply(weight).tocsr(), held.T.tocsr(), origins, reach.wanted)
    # A slice has fewer than 2**16 rows, since each costs at least 50.
    cuts = list(slices(costs + 50, ENTRIES_A_SLICE))
    return distinct(list(work.map(_closest, index, cuts, "Finding candidates")))


def _rarest(queries: sparse.csr_array, holders: Longs, lookups: int) -> sparse.csr_array:
    """Each row's tokens from the rarest on, as long as they have at most so many holders together."""
    by_rarity = np.argsort(holders, kind="stable")
    by_rarity = by_rarity[(holders[by_rarity] > 1) & (holders[by_rarity] <= lookups)]
    kept = queries[:, by_rarity].sorted_indices()
    spent = np.concatenate([[0], np.cumsum(holders[by_rarity][kept.indices])])
    kept.data[spent[1:] - np.repeat(spent[kept.indptr[:-1]], np.diff(kept.indptr)) > lookups] = 0
    kept.eliminate_zeros()
    return sparse.csr_array(
        (kept.data, by_rarity.astype(kept.indices.dtype)[kept.indices], kept.indptr), queries.shape
    )


def _closest(index: _Index, rows: slice, stop: Flag) -> Longs:
    scores = index.queries[rows] @ index.postings
    row = row_numbers(scores)
    allowed = index.origins[rows][row] != index.origins[scores.indices]
    row, column, score = row[allowed], scores.indices[allowed], scores.data[allowed]
    # One sort of packed integers orders by row, falling score and column. The bits of a float keep its order.
    falling = (1 << 19) - 1 - (score.astype(np.float32).view(np.int32) >> 12).astype(np.int64)
    packed = np.sort(row << 47 | falling << 28 | column)
    sizes = np.bincount(row, minlength=scores.shape[0])
    taken = np.minimum(sizes, index.wanted)
    best = packed[np.repeat(np.cumsum(sizes) - sizes, taken) + places_in_runs(taken)]
    return pair_keys((best >> 47) + rows.start, best & (1 << 28) - 1, len(index.origins))


def with_near_vectors(directions: Reals, seed: int, origins: Longs, reach: Reach, work: Work) -> Longs:
    """Pair each node with the nearest in its cells. A cell has the nodes near one of a random few."""
    nodes = np.flatnonzero(directions.any(axis=1))
    if len(nodes) < 2:
        return distinct([])
    centres = directions[np.random.default_rng(seed).choice(nodes, 1 + 3 * len(nodes) // CELL_SIZE, False)]
    each = min(3, len(centres))
    parts = np.array_split(nodes, 1 + len(nodes) // CELL_SIZE)
    cell = np.concatenate([_largest(directions[part] @ centres.T, each) for part in parts]).ravel()
    members = np.repeat(nodes, each)[np.argsort(cell, kind="stable")]
    cells = [some for some in np.split(members, np.cumsum(np.bincount(cell))) if len(some) > 1]
    return distinct(
        list(work.map(_nearest, (directions, origins, reach.wanted), cells, "Finding near vectors"))
    )


def _nearest(shared: tuple[Reals, Longs, int], cell: Longs, stop: Flag) -> Longs:
    directions, origins, wanted = shared
    points, found = directions[cell], []
    for rows in slices(np.full(len(cell), len(cell)), ENTRIES_A_SLICE):
        cosines = np.where(origins[cell[rows], None] == origins[cell], -2, points[rows] @ points.T)
        best = _largest(cosines, min(wanted, len(cell)))
        row, place = np.nonzero(np.take_along_axis(cosines, best, axis=1) > 0)
        found.append(pair_keys(cell[rows][row], cell[best[row, place]], len(origins)))
    return distinct(found)


def _largest(values: Reals, count: int) -> Longs:
    return np.argpartition(-values, count - 1, axis=1)[:, :count]


def through_matches(matches: Longs, origins: Longs) -> Longs:
    """The pairs that both match a third node, so that all pairs of a group come to be compared."""
    nodes = len(origins)
    left, right = np.divmod(matches, nodes)
    matched = ones(np.append(left, right), np.append(right, left), (nodes, nodes))
    between = matched[np.flatnonzero(np.diff(matched.indptr) <= MOST_MATCHES)]
    found = sparse.triu(between.T @ between, 1).tocoo()
    allowed = origins[found.row] != origins[found.col]
    return pair_keys(found.row[allowed], found.col[allowed], nodes)
