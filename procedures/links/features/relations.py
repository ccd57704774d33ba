"""Statistics of each relation: which nodes have it, and how many links of it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from graphlode.procedures.links.features.recency import Recency
from graphlode.procedures.links.triples import Adjacency, Table, Triples
from graphlode.procedures.shared.jit import kernel
from graphlode.procedures.shared.rows import row_of, sizes
from graphlode.procedures.shared.types import Bools, Floats, Ints

FITS = ("fit", "best_fit", "worst_fit")
# So many of the commonest answers are candidates for every question, and so many nodes that lack the link.
COMMON_ANSWERS = 150
# A node that lacks a relation is asked about it if this share of similar nodes has it.
LEAST_FIT = 0.03
# Even a node that is unlikely to get another link, or has had none for long, can be a candidate.
LEAST_GROWTH, LEAST_RECENT = 0.01, 0.3


class Relation(NamedTuple):
    """The asked relation, for the search. The first five arrays have a place for each node.

    Attributes:
        group_of: The node's group of the relation, or -1.
        holders_of: Its group of the reverse relation, which holds the nodes that it is an answer of.
        popularity: The share of the relation's nodes that it is an answer of.
        growth: Of the nodes with at least as many links of the reverse relation, the share with more.
        prior: A factor on the evidence for the node as a candidate, from `growth` and its recent links.
        common: Nodes that are candidates for every question.
        recency: `Recency.of_ends`.
    """

    number: int
    group_of: Ints
    holders_of: Ints
    popularity: Table
    growth: Table
    prior: Table
    common: Ints
    recency: Table


@dataclass(frozen=True, eq=False)
class RelationStatistics:
    triples: Triples
    recency: Recency
    _latest: list[tuple[Relation, Table, Table]] = field(default_factory=list)

    @cached_property
    def having(self) -> Floats:
        """For each relation, how many nodes have it."""
        return sizes(self.triples.by_relation).astype(np.float64)

    @cached_property
    def degree(self) -> Floats:
        """For each relation, the mean number of links of those nodes."""
        links = np.bincount(self.triples.links.type, minlength=self.triples.type_count).repeat(2)
        return links / np.maximum(self.having, 1)

    @cached_property
    def from_target(self) -> Bools:
        """For each type, whether it is asked from its targets, since they have fewer links than sources."""
        return self.having[1::2] > self.having[::2]

    def fits(self, relation: int) -> Table:
        """`FITS` for each node: over its other relations, the share of their nodes that has this one."""
        shares = self._together[[relation]].toarray()[0] / (self.having + 1)
        return _fits(self.triples.adjacency, relation, shares)

    def types_for(self, node: int, back: bool) -> list[int]:
        """The types that a node or enough similar nodes are sources of, or targets if `back` is true."""
        graph = self.triples.adjacency
        own = graph.relation[graph.first[node] : graph.first[node + 1]]
        shares = self._together[own].toarray() / (self.having[own, None] + 1)
        fit = (shares.sum(axis=0) / max(len(own), 1) + shares.max(axis=0, initial=0))[int(back) :: 2]
        return list(np.flatnonzero(fit >= 2 * LEAST_FIT).tolist())

    def lacking(self, relation: int, fits: Table, most: int) -> Ints:
        """The nodes without the relation that it would fit best, the best first."""
        fit = fits[:, 0] + fits[:, 1]
        fit[self.triples.adjacency.node[row_of(self.triples.by_relation, relation)]] = 0
        nodes = np.flatnonzero(fit >= 2 * LEAST_FIT)
        return nodes[np.argsort(-fit[nodes], kind="stable")[:most]].astype(np.int32)

    def asked(self, number: int) -> tuple[Relation, Table, Table]:
        """A relation for the search, with its `fits` and those of its reverse.

        They take a pass over all nodes. Questions come by relation, so the latest two are kept.
        """
        for kept in self._latest[:]:
            if kept[0].number == number:
                return kept
        node_fits, answer_fits = self.fits(number), self.fits(number ^ 1)
        made = self._relation(number, answer_fits), node_fits, answer_fits
        self._latest[:] = [made, *self._latest[:1]]
        return made

    def _relation(self, number: int, answer_fits: Table) -> Relation:
        triples = self.triples
        group_of, holders_of = np.full((2, triples.graph.node_count), -1, np.int32)
        for lookup, relation in ((group_of, number), (holders_of, number ^ 1)):
            groups = row_of(triples.by_relation, relation)
            lookup[triples.adjacency.node[groups]] = groups
        degree = triples.sizes[holders_of]
        at_least = np.append(np.bincount(degree)[::-1].cumsum()[::-1], 0)
        growth = np.where(degree > 0, ((at_least[1:] + 1) / (at_least[:-1] + 2))[degree], answer_fits[:, 0])
        growth += LEAST_GROWTH
        recent, groups = self.recency.of_groups[holders_of], row_of(triples.by_relation, number ^ 1)
        commonest = groups[np.argsort(-self.recency.of_groups[groups], kind="stable")[:COMMON_ANSWERS]]
        return Relation(
            number,
            group_of,
            holders_of,
            (degree / (self.having[number] + 1)).astype(np.float32),
            growth.astype(np.float32),
            (np.sqrt(growth) * (1 + recent / LEAST_RECENT) ** 0.25).astype(np.float32),
            np.append(
                triples.adjacency.node[commonest], self.lacking(number ^ 1, answer_fits, COMMON_ANSWERS)
            ),
            self.recency.of_ends,
        )

    @cached_property
    def _together(self) -> sparse.csr_array:
        """For two relations, how many nodes have both."""
        graph = self.triples.adjacency
        cells = np.ones(len(graph.node)), graph.relation, graph.first
        has = sparse.csr_array(cells, (len(graph.mass), len(self.having)))
        return (has.T @ has).tocsr()


@kernel
def _fits(graph: Adjacency, relation: int, shares: Floats) -> Table:
    first, relations = graph.first, graph.relation
    fits = np.zeros((len(first) - 1, len(FITS)), np.float32)
    for node in range(len(fits)):
        count, total, best, worst = 0, 0.0, 0.0, 1.0
        for group in range(first[node], first[node + 1]):
            if relations[group] != relation:
                share = shares[relations[group]]
                count, total, best, worst = count + 1, total + share, max(best, share), min(worst, share)
        if count:
            fits[node, 0], fits[node, 1], fits[node, 2] = total / count, best, worst
    return fits
