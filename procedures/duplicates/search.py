"""The rounds of the search. In each, the matches of the last round make new neighbours agree."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import expit

from graphlode.procedures.duplicates import candidates
from graphlode.procedures.duplicates.comparison import Field, Measures
from graphlode.procedures.duplicates.fields import Block
from graphlode.procedures.duplicates.groups import CERTAIN, grouped
from graphlode.procedures.duplicates.matching import Matching
from graphlode.procedures.duplicates.model import Features, Model, estimated, trained
from graphlode.procedures.duplicates.neighbours import Links, Neighbours
from graphlode.procedures.duplicates.texts import Text
from graphlode.procedures.duplicates.vectors import Vector
from graphlode.procedures.shared.types import Bools, Floats, Longs
from graphlode.procedures.work import Work

# About so many candidates are taken from each index, but at least four for each node.
CANDIDATES = 400_000
MOST_ROUNDS = 12
# The search ends when a round changes less than this share of the matches.
SETTLED = 0.01
ESTIMATES_A_ROUND = 3
LEAST_MATCH = 0.1


@dataclass(frozen=True)
class Known:
    """The pairs that are decided, by their nodes' numbers in the graph, and whether each is the `same`."""

    left: Longs
    right: Longs
    same: Bools


class Search:
    """The search among the nodes of one label.

    Attributes:
        keys: The candidate pairs, sorted. `left` and `right` are their nodes, numbered within the block.
        odds: Their log odds, made consistent with each other.
        decided: 1 for a pair that is known to be the same, -1 for one known to be different, else 0.
        group: For each node, a node of its group.
    """

    features: Features
    model: Model

    def __init__(
        self, block: Block, links: Links, origins: Longs | None, known: Known, seed: int, work: Work
    ) -> None:
        self.block, self.size, self._work = block, len(block.nodes), work
        self._across = origins is not None
        self._origins = np.arange(self.size) if origins is None else origins[block.nodes]
        self._wanted = int(np.clip(CANDIDATES // self.size, 4, 10 if self._across else 60))
        self._neighbours = Neighbours(links, block.nodes)
        self.fields: list[Field] = [*block.fields, self._neighbours]
        here = np.isin(known.left, block.nodes) & np.isin(known.right, block.nodes)
        ends = (np.searchsorted(block.nodes, end[here]) for end in (known.left, known.right))
        self._known, self._same = candidates.pair_keys(next(ends), next(ends), self.size), known.same[here]
        self._by_properties = candidates.distinct([self._known, *self._look_up_properties(seed)])
        self.keys, self.odds = np.empty(0, np.int64), np.empty(0)
        self.left = self.right = self.keys
        self._compared: list[Measures] = [field.compare(self.left, self.right) for field in block.fields]

    def _look_up_properties(self, seed: int) -> list[Longs]:
        how = self._origins, self._wanted
        vectors = [field.directions for field in self.block.fields if isinstance(field, Vector)]
        found = [candidates.with_near_vectors(directions, *how, seed, self._work) for directions in vectors]
        if parts := [x for field in self.block.fields if isinstance(field, Text) for x in field.tokens()]:
            tokens = sparse.hstack(parts, "csr")
            found.append(candidates.sharing_tokens(tokens, tokens, *how, self._work))
        return found

    def advance(self) -> None:
        """One round: find candidates, compare them, and estimate the model and the pairs' odds in turn."""
        self._take(self._candidates())
        self.features = Features.of([*self._compared, self._neighbours.compare(self.left, self.right)])
        matching = Matching(self.left, self.right, self._origins) if self._across else None
        for _ in range(ESTIMATES_A_ROUND):
            self._work.control.check()
            self.model = self._fitted(matching)
            self.alone = self.model.log_odds(self.features.values)
            odds = np.where(self.decided, self.decided * CERTAIN, self.alone)
            odds = matching.log_odds(odds) if matching else odds
            self.odds = np.where(self.decided, self.decided * CERTAIN, odds)
        self.group, self.odds = grouped(self.left, self.right, self.odds, self._origins)

    def matches(self, least: float) -> sparse.csr_array:
        """The chances of the pairs that reach `least`, as a symmetric matrix."""
        chances = expit(self.odds).astype(np.float32)
        kept = chances >= least
        half = sparse.csr_array((chances[kept], (self.left[kept], self.right[kept])), (self.size,) * 2)
        return half + half.T

    def _candidates(self) -> Longs:
        tokens, nodes = self._neighbours.links.typed, self.block.nodes
        by_neighbours = candidates.sharing_tokens(
            tokens.own[nodes], tokens.matched[nodes], self._origins, self._wanted, self._work
        )
        by_matches = candidates.through_matches(self.matches(0.5), self._origins)
        return candidates.distinct(
            [self._by_properties, by_neighbours, by_matches, self.keys[self.odds > -6]]
        )

    def _take(self, keys: Longs) -> None:
        """Go on with these pairs. Only the new ones among them need their properties compared."""
        new = keys[~np.isin(keys, self.keys, assume_unique=True)]
        both = np.concatenate([self.keys, new])
        order = np.argsort(both, kind="stable")
        rows = order[np.searchsorted(both[order], keys)]
        for field, measures in zip(self.block.fields, self._compared, strict=True):
            self._work.control.check()
            for name, values in field.compare(*np.divmod(new, self.size)).items():
                measures[name] = np.concatenate([measures[name], values])[rows]
        self.odds = np.concatenate([self.odds, np.full(len(new), -30.0)])[rows]
        self.keys, (self.left, self.right) = keys, np.divmod(keys, self.size)
        self.decided = np.zeros(len(keys), np.int8)
        self.decided[np.searchsorted(keys, self._known)] = np.where(self._same, 1, -1)

    def _fitted(self, matching: Matching | None) -> Model:
        chances = expit(self.odds)
        prior = estimated(self.features, self.fields, chances, self.size)
        same, different = (self.decided > 0) * 1.0, (self.decided < 0) * 1.0
        if matching and chances.sum() > 1:
            before = self.model.log_odds(self.features.values)
            best, second = matching.best_two(np.where(self.odds > 0, 100, before))
            share = chances[best].mean()
            np.add.at(same, best, chances[best] / 2)
            np.add.at(different, second, (1 - share) ** POWER / 2)
        rows = np.flatnonzero(same + different)
        return trained(prior, self.features, rows, same[rows], different[rows]) if len(rows) else prior


POWER = 1
TRACE = None


def search(
    blocks: list[Block], links: Links, origins: Longs | None, known: Known, seed: int, work: Work
) -> list[Search]:
    """Search each block, in rounds until the matches settle. A time limit leaves the last whole round."""
    searches = [Search(block, links, origins, known, seed, work) for block in blocks]
    shape = (links.node_count,) * 2
    before = sparse.csr_array(shape, dtype=np.float32)
    for _ in range(MOST_ROUNDS):
        matches = sparse.csr_array(shape, dtype=np.float32)
        for one in searches:
            one.advance()
            found, nodes = one.matches(LEAST_MATCH).tocoo(), one.block.nodes.astype(np.int32)
            matches += sparse.csr_array((found.data, (nodes[found.row], nodes[found.col])), shape)
        if TRACE:
            TRACE(searches)
        if abs(matches - before).sum() <= SETTLED * matches.sum() + 2 or work.out_of_time():
            break
        links.match(before := matches)
    return searches
