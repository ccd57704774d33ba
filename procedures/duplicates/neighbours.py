"""Comparing nodes by their neighbours. A neighbour stands for all the nodes that it has been matched with."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.duplicates.comparison import (
    Measures,
    Reals,
    ones,
    ramp,
    rarity,
    ratio,
    row_numbers,
    slices,
)
from graphlode.procedures.shared.types import Bools, Longs

ENTRIES_A_SLICE = 4_000_000
# A relationship between two nodes says that they are two things. One of these types hardly does.
_VAGUE_TYPE = re.compile(
    r"(?i)^(is_?)?(related|similar|links_?to|alias|aka|also_?known|same|possibl|see_?also)"
)
VAGUE = 0.2


@dataclass(frozen=True)
class Tokens:
    """What each node is linked to. A token is a neighbour, or a neighbour in a role.

    Attributes:
        own: A row a node, with a one for each of its tokens.
        matched: Likewise, with the chance that it has each token or one that matches it.
        holders: For each token, how many nodes have it or a match of it.
    """

    own: sparse.csr_array
    matched: sparse.csr_array
    holders: Reals

    @classmethod
    def through(cls, own: sparse.csr_array, alike: sparse.csr_array) -> "Tokens":
        matched = own @ alike
        np.minimum(matched.data, 1, out=matched.data)
        matched.sort_indices()
        return cls(own, matched, matched.sum(axis=0))

    def shared(self, left: Longs, right: Longs, weights: Reals) -> Reals:
        """For each pair, the sums of some columns of `weights` over the tokens that both have."""
        sizes = np.diff(self.own.indptr)
        # Several tokens of one node may match one of the other, so the node with fewer is counted.
        swap = sizes[left] > sizes[right]
        few, many = np.where(swap, right, left), np.where(swap, left, right)
        cuts = slices(sizes[few] + np.diff(self.matched.indptr)[many], ENTRIES_A_SLICE)
        return np.concatenate([self.own[few[x]].multiply(self.matched[many[x]]) @ weights for x in cuts])


class Links:
    """The relationships of the whole graph. A role is a type with a direction.

    Attributes:
        plain: The nodes' neighbours, under the matches that were last given to `match`.
        typed: Their neighbours in each role.
        adjacency: A one for each two neighbours.
        linked: For each two neighbours, how far their relationships say that they are two things.
        single: For each typed token, 1 if a node has nearly always just one neighbour in its role.
        single_roles: A row a node, with a one for each such role that it has.
        is_matched: For each node, the chance that it has a match.
    """

    def __init__(self, graph: Subgraph, kept: Bools) -> None:
        kept = kept & (graph.source != graph.target)
        source, kind, target = graph.source[kept], graph.edge_type[kept].astype(np.int64), graph.target[kept]
        count = self.node_count = graph.node_count
        node, other = np.concatenate([source, target]), np.concatenate([target, source])
        role = np.concatenate([2 * kind, 2 * kind + 1])
        keys, token = np.unique(role * count + other, return_inverse=True)
        self._role, neighbour = np.divmod(keys, count)
        self._role_count = 2 * len(graph.type_names)
        self.adjacency = ones(node, other, (count, count))
        definite = np.array([not _VAGUE_TYPE.match(name) for name in graph.type_names], bool)[role // 2]
        self.linked = (VAGUE * self.adjacency).maximum(ones(node[definite], other[definite], (count, count)))
        self._incidence = ones(node, token, (count, len(keys)))
        self._neighbour = ones(np.arange(len(keys)), neighbour, (len(keys), count))
        types = [graph.profile.types[name] for name in graph.type_names]
        single = np.array([(found.one_target, found.one_source) for found in types], bool).reshape(-1)
        self.single = single[self._role].astype(np.float32)
        self.single_roles = ones(node[single[role]], role[single[role]], (count, self._role_count))
        self.match(sparse.csr_array((count, count), dtype=np.float32))

    def match(self, matches: sparse.csr_array) -> None:
        """Take in the chance that each two nodes are the same, as a symmetric matrix."""
        alike = matches + sparse.eye_array(self.node_count, dtype=np.float32, format="csr")
        self.plain = Tokens.through(self.adjacency, alike)
        self.typed = Tokens.through(self._incidence, self._alike_tokens(matches, alike))
        self.is_matched = np.minimum(matches.sum(axis=1), 1)

    def _alike_tokens(self, matches: sparse.csr_array, alike: sparse.csr_array) -> sparse.csr_array:
        """Tokens match if their neighbours do, and their roles. Two roles match as often as matched nodes
        have matched neighbours in them, so two sources need not name their types alike."""
        tokens = (self._neighbour @ alike @ self._neighbour.T).tocsr()
        one, other = row_numbers(tokens), tokens.indices
        roles, shape = (self._role[one], self._role[other]), (self._role_count,) * 2
        if not tokens.nnz:
            return tokens
        holders, partners = self._incidence.T.tocsr(), (matches @ self._incidence).T.tocsr()
        costs = np.diff(holders.indptr)[one] + np.diff(partners.indptr)[other]
        together = [
            holders[one[x]].multiply(partners[other[x]]).sum(axis=1) for x in slices(costs, ENTRIES_A_SLICE)
        ]
        counts = sparse.csr_array((np.concatenate(together) * tokens.data, roles), shape)
        most = counts.max(axis=1).toarray() + 1
        agreement = counts[roles] / np.sqrt(most[roles[0]] * most[roles[1]])
        tokens.data *= np.where(roles[0] == roles[1], 1, np.sqrt(agreement))
        tokens.eliminate_zeros()
        return tokens


class _Overlap(NamedTuple):
    """What pairs of nodes share. All but `weight` have a value a pair.

    Attributes:
        weight: Each token's inverse document frequency.
        shared: The weight of the shared tokens.
        share: That as a share of both nodes' tokens.
        containment: That as a share of the smaller node's tokens.
        nats: How surprising the shared tokens are.
        marked: How many of them are marked.
    """

    weight: Reals
    shared: Reals
    share: Reals
    containment: Reals
    nats: Reals
    marked: Reals


class Neighbours:
    """The neighbours of some `nodes` of the graph, as a field."""

    name = "neighbours"
    usual_conflict, learns_conflicts = 0.1, True

    def __init__(self, links: Links, nodes: Longs) -> None:
        self.links, self.nodes = links, nodes

    def tokens(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """What the index looks up for each node, and what it finds each by."""
        both = self.links.plain, self.links.typed
        return sparse.hstack([x.own[self.nodes] for x in both], "csr"), sparse.hstack(
            [x.matched[self.nodes] for x in both], "csr"
        )

    def compare(self, left: Longs, right: Longs) -> Measures:
        """Beside `agreement` and `conflict`, several measures of the overlap, for the model to learn from.

        A conflict is a different neighbour in a role that has room for one, such as a birthplace.
        """
        links, left, right = self.links, self.nodes[left], self.nodes[right]
        plain = self._overlap(links.plain, left, right, links.is_matched)
        typed = self._overlap(links.typed, left, right, links.single)
        # Only a neighbour that has a match could have been shared across origins.
        matchable = links.plain.own @ (plain.weight * links.is_matched)
        fewer, more = np.sort([matchable[left], matchable[right]], axis=0) - plain.shared
        single = links.single_roles[left].multiply(links.single_roles[right]).sum(axis=1)
        measures = {
            "agreement": plain.nats * np.sqrt(plain.share * plain.containment),
            "conflict": ramp(single - typed.marked, 0, 1),
            "known": single > 0,
            "linked": links.linked[left, right] if len(left) else single,
            "fewer unshared": np.log1p(np.maximum(fewer, 0) / 8),
            "more unshared": np.log1p(np.maximum(more, 0) / 8),
        }
        for name, overlap in (("plain", plain), ("typed", typed)):
            measures[f"{name} share"] = overlap.share
            measures[f"{name} root"] = np.sqrt(overlap.share)
            measures[f"{name} amount"] = np.log1p((overlap.nats / 5) ** 3)
        return {name: values.astype(np.float32) for name, values in measures.items()}

    def _overlap(self, tokens: Tokens, left: Longs, right: Longs, marks: Reals) -> _Overlap:
        weight = np.log1p(self.links.node_count / np.maximum(tokens.holders, 1))
        # Neighbours come together even more than words do, so their evidence adds up to still less.
        columns = np.column_stack([weight, rarity(tokens.holders, len(self.nodes)) ** 3, marks])
        shared, cubes, marked = tokens.shared(left, right, columns.astype(np.float32)).T
        total = tokens.own @ weight
        share = ratio(shared, np.sqrt(total[left] * total[right]))
        containment = ratio(shared, np.minimum(total[left], total[right]))
        return _Overlap(weight, shared, share, containment, np.cbrt(cubes), marked)
