"""How recently nodes got their links.

A link's age is the share of the dated links that is newer, and its weight halves with each half-life of
age. Links without a date weigh nothing.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphlode.procedures.links.split.dates import ages_of
from graphlode.procedures.links.triples import Links, Numbers, Table, Triples, places
from graphlode.procedures.shared.types import Floats, Ints, Longs

SHORT_HALF_LIFE, LONG_HALF_LIFE = 0.02, 1 / 6
# Of one end of a candidate. The first four count its links of the asked relation, and the others all links.
RECENCY = (
    "newest",  # The weight of its links by the short half-life,
    "recent",  # and by the long one.
    "recent_dates",  # As `recent`, but links of one date count once, since they came in one batch.
    "latest",  # The weight of its latest link.
    "newest_in_all",
    "recent_in_all",
    "recent_share",  # `recent_in_all` over its degree.
)
# Of the links of any type between the two ends: their weight by either half-life.
PAIR_RECENCY = ("newest", "recent")


@dataclass(frozen=True, eq=False)
class Recency:
    """`dates` has one for each link, or NaN. Without dates, all weights are 0."""

    triples: Triples
    dates: Floats | None

    @cached_property
    def of_ends(self) -> Table:
        """The weight of each link by the long half-life, in the order of `Adjacency.ends.values`."""
        if self.dates is None:
            return np.zeros(2 * len(self.triples.keys), np.float32)
        ends = np.append(self.triples.links.target, self.triples.links.source)
        return np.tile(self._weights[1], 2)[np.argsort(self._groups << 32 | ends)].astype(np.float32)

    @cached_property
    def of_groups(self) -> Table:
        """`recent` for each group, and a last 0 for the group -1."""
        if self.dates is None:
            return np.zeros(len(self.triples.sizes), np.float32)
        return self._by_group[:, RECENCY.index("recent")]

    def of_end(self, node: Ints, group: Longs) -> Table:
        """`RECENCY` of some nodes, given their groups of the asked relation."""
        return np.hstack((self._by_group[group], self._by_node[node]))

    def of_pairs(self, links: Links) -> Table:
        """`PAIR_RECENCY` of some links."""
        pairs, weights = self._by_pair
        return weights[places(pairs, _pair_keys(links))]

    @cached_property
    def _weights(self) -> Floats:
        assert self.dates is not None
        age = np.nan_to_num(ages_of(self.dates), nan=np.inf)
        return np.stack([0.5 ** (age / half_life) for half_life in (SHORT_HALF_LIFE, LONG_HALF_LIFE)])

    @cached_property
    def _groups(self) -> Longs:
        """Each link's group at its source, and then each link's group at its target."""
        source, edge_type, target = self.triples.links
        return np.append(
            self.triples.group(source, 2 * edge_type), self.triples.group(target, 2 * edge_type + 1)
        )

    @cached_property
    def _by_group(self) -> Table:
        (newest, recent), count = np.tile(self._weights, 2), len(self.triples.sizes)
        date = np.unique(recent, return_inverse=True)[1]
        _, batch, batch_size = np.unique(self._groups << 32 | date, return_inverse=True, return_counts=True)
        latest = np.zeros(count, np.float32)
        np.maximum.at(latest, self._groups, recent.astype(np.float32))
        return np.column_stack(
            (_sums(self._groups, (newest, recent, recent / batch_size[batch]), count), latest)
        )

    @cached_property
    def _by_node(self) -> Table:
        (source, _, target), count = self.triples.links, self.triples.graph.node_count
        ends, (newest, recent) = np.append(source, target), np.tile(self._weights, 2)
        return _sums(ends, (newest, recent, recent / np.bincount(ends)[ends]), count)

    @cached_property
    def _by_pair(self) -> tuple[Longs, Table]:
        pairs, pair = np.unique(_pair_keys(self.triples.links), return_inverse=True)
        return pairs, _sums(pair, tuple(self._weights), len(pairs) + 1)


def _pair_keys(links: Links) -> Longs:
    low, high = np.minimum(links.source, links.target), np.maximum(links.source, links.target)
    return low.astype(np.int64) << 32 | high


def _sums(owner: Numbers, weights: tuple[Floats, ...], count: int) -> Table:
    return np.stack([np.bincount(owner, weight, count) for weight in weights], axis=1, dtype=np.float32)
