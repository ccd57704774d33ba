"""Patterns as arrays, and keeping the best of them in bounded memory."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from graphlode.procedures.contexts import Measure
from graphlode.procedures.contexts.kernel import CONTEXT, EDGES, GAIN, PEAK, SUPPORT, VERTICES
from graphlode.procedures.contexts.space import Pairs
from graphlode.procedures.shared.rows import Rows, from_sizes, owners, positions, sizes, stacked, taken
from graphlode.procedures.shared.sparse import ones_at
from graphlode.procedures.shared.types import Floats, Ints, Longs

COMPARED_AT_ONCE = 4_000_000


class Pool(NamedTuple):
    """Patterns: a row of `table` in the kernel's columns, a row of `pairs`, and a weight for each pair."""

    table: Longs
    pairs: Rows
    weights: Ints

    def take(self, chosen: Longs) -> "Pool":
        return Pool(
            self.table[chosen], taken(self.pairs, chosen), self.weights[positions(self.pairs, chosen)]
        )


def pool_of(table: Longs, edges: Ints) -> Pool:
    """From the kernel's rows of patterns, and the pair and weight of each of their edges in turn."""
    return Pool(table, from_sizes(table[:, EDGES], edges[:, 0]), edges[:, 1])


def joined(pools: Sequence[Pool]) -> Pool:
    """The patterns of several pools, in their order."""
    table, weights = np.concatenate([p.table for p in pools]), np.concatenate([p.weights for p in pools])
    return Pool(table, stacked(pool.pairs for pool in pools), weights)


def edge_gains(pool: Pool, pairs: Pairs) -> Longs:
    """The WRAcc of each pattern's edges, times the squared peak weight."""
    peaks = np.repeat(pool.table[:, PEAK], pool.table[:, EDGES])
    return pool.weights.astype(np.int64) * pairs.peak - pairs.weight[pool.pairs.values] * peaks


def lifts(pool: Pool, pairs: Pairs) -> Floats:
    """Each pattern's rows, over what independence of context and pair would give."""
    rows, overall = _sums(pool, pool.weights), _sums(pool, pairs.weight[pool.pairs.values])
    return rows * pairs.total / (overall * pool.table[:, SUPPORT])


def scores(pool: Pool, pairs: Pairs, measure: Measure) -> Floats:
    """Each pattern by one measure. Higher is better."""
    table = pool.table
    match measure:
        case "wracc":
            return table[:, GAIN] / pairs.peak**2
        case "mean-wracc":
            return table[:, GAIN] / table[:, EDGES] / pairs.peak**2
        case "lift":
            return lifts(pool, pairs)
        case "weight":
            return _sums(pool, pool.weights)
    return table[:, VERTICES if measure == "vertices" else EDGES].astype(np.float64)


def _sums(pool: Pool, values: Ints | Longs) -> Floats:
    return np.bincount(owners(pool.pairs), values, len(pool.table)).astype(np.float64)


@dataclass(frozen=True)
class Keep:
    """Which patterns to keep: the skyline, or the best until there are `patterns` or they hold `edges`.

    Attributes:
        measure: What makes one pattern better than another.
        unlike: Sets of pairs, with none of which a pattern may have a Jaccard above `max_overlap`.
    """

    patterns: float = np.inf
    edges: float = np.inf
    skyline: bool = False
    measure: Measure = "wracc"
    unlike: Rows | None = None
    max_overlap: float = 1

    def admitted(self, pool: Pool, pairs: Pairs) -> Pool:
        if self.unlike is None:
            return pool
        others = ones_at(self.unlike, len(pairs.weight), np.int32).T.tocsr()
        own, other_sizes = ones_at(pool.pairs, len(pairs.weight), np.int32), sizes(self.unlike)
        alike = np.zeros(len(pool.table), np.bool_)
        block = max(1, COMPARED_AT_ONCE // len(other_sizes))
        for start in range(0, len(alike), block):
            shared = (own[start : start + block] @ others).tocoo()
            union = pool.table[start + shared.row, EDGES] + other_sizes[shared.col] - shared.data
            alike[start + shared.row[shared.data / union > self.max_overlap]] = True
        return pool.take(np.flatnonzero(~alike))

    def best(self, pools: Sequence[Pool], pairs: Pairs) -> Pool:
        """Best first, then narrowest first; the same however they were divided among earlier calls."""
        pool = joined(pools)
        table, first_pair = pool.table, pool.pairs.values[pool.pairs.starts[:-1]]
        ties = first_pair, *table[:, CONTEXT:].T[::-1], table[:, SUPPORT], -table[:, GAIN]
        order = np.lexsort((*ties, -scores(pool, pairs, self.measure)))
        if self.skyline:
            return pool.take(_skyline(pool, pairs, order))
        return pool.take(order[: self.capacity(table[order, EDGES])])

    def capacity(self, edges: Longs) -> int:
        """How many patterns with so many edges it takes."""
        return int(min(self.patterns, int(np.searchsorted(np.cumsum(edges) - edges, self.edges))))

    def is_full(self, pool: Pool) -> bool:
        return len(pool.table) >= self.patterns or len(pool.weights) >= self.edges

    def floor(self, best: Pool) -> int:
        """The gain below which a further pattern cannot be among the best."""
        if not self.patterns:
            return np.iinfo(np.int64).max
        return int(best.table[-1, GAIN]) if self.is_full(best) and self.measure == "wracc" else 0


def _skyline(pool: Pool, pairs: Pairs, order: Longs) -> Longs:
    """Those that no other equals or beats in nodes, edges, and the sum, mean and evenness of WRAcc."""
    gain, size, owner = pool.table[:, GAIN], pool.table[:, EDGES], owners(pool.pairs)
    deviations = edge_gains(pool, pairs) * size[owner].astype(np.float64) - gain[owner]
    variance = np.bincount(owner, deviations**2, len(size)) / size.astype(np.float64) ** 3
    measures = np.stack([gain, pool.table[:, VERTICES], size, gain / size, -variance])
    kept = np.zeros(len(size), np.bool_)
    left = np.lexsort(-measures[::-1])  # Whatever beats a pattern comes before it.
    measures = measures[:, left]
    while len(left):
        kept[left[(measures == measures[:, :1]).all(axis=0)]] = True
        unbeaten = (measures > measures[:, :1]).any(axis=0)
        left, measures = left[unbeaten], measures[:, unbeaten]
    return order[kept[order]]
