"""All evidence together: each link's score, and the explanation that goes with it."""

import numpy as np

from graphlode.procedures.links.api import Evidence, places
from graphlode.procedures.shared.types import Bools, Floats, Longs
from graphlode.procedures.work import Work
from graphlode.procedures.wrong_links import calibration
from graphlode.procedures.wrong_links.explanation import Explanation, Link, Suspects
from graphlode.procedures.wrong_links.support import Learner
from graphlode.procedures.wrong_links.unsupported import Unsupported
from graphlode.procedures.wrong_links.violations import Violations

# More specific evidence names the error if its probability is at least this share of the score.
NAMING = 0.1
# Lack of support makes a link a suspect if it looks worse than this share of the negative samples.
SUSPECT = 0.2


class ErrorScores:
    """The arrays have a place for each of `keys`: the graph's distinct links, and the self-links on cycles.

    Attributes:
        score: The probability that the link is false: the highest that any evidence gives.
        suspect: Whether anything speaks against it.
        learnt: Whether support was learnt, which it is not if the graph is too small or time ran out.
    """

    def __init__(self, evidence: Evidence, seed: int, work: Work) -> None:
        self.triples = triples = evidence.triples
        log_odds, unsupported, shares = np.zeros((3, len(triples.keys)))
        learnt = Learner(evidence, seed).log_odds(work)
        self.learnt = learnt is not None
        if learnt:
            log_odds, shares = learnt.links, calibration.negative_shares(*learnt)
            unsupported = calibration.probabilities(shares, calibration.false_count(shares))

        def odds_of(keys: Longs) -> Floats:
            return np.append(log_odds, 0)[places(triples.keys, keys)]

        self.violations = violations = Violations(evidence, work)
        self._found = list(violations.of_structure(odds_of))
        self.keys: Longs = np.union1d(
            triples.keys, np.concatenate([triples.keys[:0], *(x.keys for x in self._found)])
        )
        structural = np.append(self._highest(), 0)
        self._found += violations.of_rules(lambda keys: structural[places(self.keys, keys)])
        self.suspect: Bools = self._highest() > 0
        self.suspect[places(self.keys, triples.keys)] |= (unsupported > 0) & (shares <= 1 - SUSPECT)
        blame = np.ones(len(triples.keys) + 1)
        for keys, share in violations.rivalry(odds_of):  # The best of some rival values is spared.
            np.minimum.at(blame, places(triples.keys, keys), share)
        self._found.append(
            Suspects(
                triples.keys, unsupported * blame[:-1], Unsupported(triples, evidence.words, log_odds).explain
            )
        )
        work.control.check()
        self.score: Floats = self._highest()
        self._naming = np.full(len(self.keys), len(self._found) - 1)
        for number, suspects in reversed(list(enumerate(self._found))):
            own = places(self.keys, suspects.keys)
            naming = (suspects.probability >= NAMING * self.score[own]) & (suspects.probability > 0)
            self._naming[own[naming]] = number

    def _highest(self) -> Floats:
        highest = np.zeros(len(self.keys))
        for suspects in self._found:
            np.maximum.at(highest, places(self.keys, suspects.keys), suspects.probability)
        return highest

    def link(self, place: int) -> Link:
        return Link(*(int(column[0]) for column in self.triples.unpack(self.keys[place : place + 1])))

    def explanation(self, place: int) -> Explanation:
        """For a suspect."""
        return self._found[int(self._naming[place])].explain(self.link(place))
