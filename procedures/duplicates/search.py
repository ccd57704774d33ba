"""The rounds of the search. In each, the matches of the last round make new neighbours agree."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import expit

from graphlode.procedures.duplicates import candidates
from graphlode.procedures.duplicates.calibration import calibrated
from graphlode.procedures.duplicates.comparison import Field, Measures
from graphlode.procedures.duplicates.fields import Block
from graphlode.procedures.duplicates.groups import CERTAIN, grouped
from graphlode.procedures.duplicates.matching import Matching
from graphlode.procedures.duplicates.model import Features, Model, estimated, lenient, trained
from graphlode.procedures.duplicates.neighbours import Links, Neighbours
from graphlode.procedures.duplicates.texts import Text
from graphlode.procedures.duplicates.vectors import Vector
from graphlode.procedures.shared.types import Bools, Floats, Longs
from graphlode.procedures.work import Work

MOST_ROUNDS = 14
# The search ends when a round changes less than this share of the matches.
SETTLED = 0.02
# A pair that is less likely does not make its neighbours agree.
LEAST_MATCH = 0.1
# A pair with lower log odds is dropped, unless an index finds it again.
HOPELESS = -6
FITS_A_ROUND = 3
OWN_EXAMPLES = 12


@dataclass(frozen=True)
class Known:
    """What curators have decided, by the nodes' numbers in the graph.

    Attributes:
        left: One node of each decided pair.
        right: The other.
        same: Whether the two are the same.
        survivors: For each merge, the node that is left of it.
    """

    left: Longs
    right: Longs
    same: Bools
    survivors: Longs


class Search:
    """The search among the nodes of one label.

    Attributes:
        keys: The candidate pairs, sorted. `left` and `right` are their nodes, numbered within the block.
        alone: Their log odds by the model.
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
        self._rounds = 0
        self._across = origins is not None
        self._origins = np.arange(self.size) if origins is None else origins[block.nodes]
        self._reach = candidates.Reach.of(links.node_count, across=self._across)
        self._neighbours = Neighbours(links, block.nodes)
        self.fields: list[Field] = [*block.fields, self._neighbours]
        here = np.isin(known.left, block.nodes) & np.isin(known.right, block.nodes)
        ends = (np.searchsorted(block.nodes, end[here]) for end in (known.left, known.right))
        self._known, self._same = candidates.pair_keys(next(ends), next(ends), self.size), known.same[here]
        self._merges = np.isin(known.survivors, block.nodes).sum()
        self._by_properties = candidates.distinct([self._known, *self._look_up_properties(seed)])
        self.left = self.right = self.keys = self._implied = np.empty(0, np.int64)
        self.odds = self.alone = np.empty(0)
        self._compared: list[Measures] = [field.compare(self.left, self.right) for field in block.fields]

    def _look_up_properties(self, seed: int) -> list[Longs]:
        how = self._origins, self._reach, self._work
        vectors = [field.directions for field in self.block.fields if isinstance(field, Vector)]
        found = [candidates.with_near_vectors(directions, seed, *how) for directions in vectors]
        if parts := [x for field in self.block.fields if isinstance(field, Text) for x in field.tokens()]:
            tokens = sparse.hstack(parts, "csr")
            found.append(candidates.sharing_tokens(tokens, tokens, *how))
        return found

    def advance(self, changed: Bools) -> None:
        """One round: find candidates, compare them, and score them.

        `changed` marks the nodes whose neighbours have new matches.
        """
        self._take(self._candidates(changed))
        self.features = Features.of(
            [*self._compared, self._neighbours.compare(self.left, self.right)], self.size
        )
        self._prior = estimated(self.features, self.fields, self.left, self.right, self.size)
        if self._across:
            # Only the second round has the neighbours' evidence, so it starts afresh like the first.
            self._score_across(lenient(self._prior, self.features) if self._rounds < 2 else self.model)
        else:
            self._score_within()
        self._rounds += 1

    def finish(self) -> None:
        if self._across:
            self._score_across(self.model, final=True)

    @property
    def is_open(self) -> bool:
        """Whether another round could find more, even if no neighbour has a new match."""
        return self._across or len(self._implied) > 0

    def _score_within(self) -> None:
        self._prior, self.features = calibrated(self._prior, self.features, self.left, self.right)
        model, (same, different) = self._prior, self._verdicts()
        if self.decided.any():
            # The model's own view counts as a few examples, so that one verdict moves only the pairs like it.
            chances = expit(model.log_odds(self.features.values))
            listed = (chances >= LEAST_MATCH) & (self.decided == 0)
            own = listed * OWN_EXAMPLES / max(listed.sum(), OWN_EXAMPLES)
            model = trained(model, self.features, same + own * chances, different + own * (1 - chances))
        self._group(self._scored(model))

    def _score_across(self, model: Model, *, final: bool = False) -> None:
        """Let the pairs compete, learn from the winners and their rivals, and repeat."""
        matching = Matching(self.left, self.right, self._origins, alone := self._scored(model))
        same, different = self._verdicts()
        for _ in range(FITS_A_ROUND):
            self._work.control.check()
            partners, rivals = matching.examples(matching.log_odds(alone), alone, final=final)
            alone = self._scored(trained(self._prior, self.features, same + partners, different + rivals))
        self._group(np.where(self.decided, alone, matching.log_odds(alone)))

    def _verdicts(self) -> tuple[Floats, Floats]:
        """The decided pairs as examples of duplicates, and of distinct nodes.

        A merged pair can no longer be compared. The likely pairs stand in for it, or else a curator who
        merges the right pairs would teach the model only by rejecting the wrong ones.
        """
        likely = (self._prior.log_odds(self.features.values) > 0) & (self.decided == 0)
        same: Floats = (self.decided > 0) + likely * self._merges / max(likely.sum(), 1)
        return same, (self.decided < 0).astype(float)

    def _scored(self, model: Model) -> Floats:
        self.model, self.alone = model, model.log_odds(self.features.values)
        return np.where(self.decided, self.decided * CERTAIN, self.alone)

    def _group(self, odds: Floats) -> None:
        implied = candidates.through_matches(self.keys[odds > 0], self._origins)
        self._implied = implied[~np.isin(implied, self.keys)]
        self.group, self.odds = grouped(self.left, self.right, odds, self._origins)

    def matches(self) -> sparse.csr_array:
        """The chances of the likelier pairs, as a symmetric matrix over the graph's nodes."""
        chances, nodes = expit(self.odds).astype(np.float32), self.block.nodes.astype(np.int32)
        kept = chances >= LEAST_MATCH
        ends = nodes[self.left[kept]], nodes[self.right[kept]]
        half = sparse.csr_array((chances[kept], ends), (self._neighbours.links.node_count,) * 2)
        return half + half.T

    def _candidates(self, changed: Bools) -> Longs:
        own, matched = self._neighbours.tokens()
        how = self._origins, self._reach, self._work
        found = [self._by_properties, self._implied, self.keys[self.odds > HOPELESS]]
        found.append(candidates.sharing_tokens(own.multiply(changed[:, None]).tocsr(), matched, *how))
        return candidates.distinct(found)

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
        self.keys, (self.left, self.right) = keys, np.divmod(keys, self.size)
        self.decided = np.zeros(len(keys), np.int8)
        self.decided[np.searchsorted(keys, self._known)] = np.where(self._same, 1, -1)


def search(
    blocks: list[Block], links: Links, origins: Longs | None, known: Known, seed: int, work: Work
) -> list[Search]:
    """Search each block, in rounds until the matches settle. A time limit ends them early."""
    searches = [Search(block, links, origins, known, seed, work) for block in blocks]
    none = before = sparse.csr_array((links.node_count,) * 2, dtype=np.float32)
    changed = np.ones(links.node_count, bool)
    for _ in range(MOST_ROUNDS):
        for one in searches:
            if changed[one.block.nodes].any() or one.is_open:
                one.advance(changed[one.block.nodes])
        matches = sum((one.matches() for one in searches), none)
        change = abs(matches - before).sum(axis=1)
        if change.sum() <= SETTLED * matches.sum() + 0.5 or work.out_of_time():
            break
        links.match(before := matches)
        changed = links.adjacency @ change > LEAST_MATCH
    for one in searches:
        one.finish()
    return searches
