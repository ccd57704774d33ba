"""What others may use of wrong links: the score of a present link, as `mine wrong-links` gives it."""

import threading
from weakref import WeakKeyDictionary

from graphlode.procedures.links.api import Evidence, Links, places
from graphlode.procedures.work import Work
from graphlode.procedures.wrong_links.scores import ErrorScores
from graphlode.procedures.wrong_links.support import Learner

UNOPPOSED = "Nothing speaks against this link."

_learnt: WeakKeyDictionary[Evidence, dict[int, ErrorScores]] = WeakKeyDictionary()
_learning = threading.Lock()


def doubt_of(evidence: Evidence, links: Links, work: Work, seed: int = 0) -> list[tuple[float, str]]:
    """For each link the probability that it is false, which `predict` calls its `doubt`, and the reason.

    The first call for some evidence judges all of its links. What that learns is cached on disk.
    """
    with _learning:
        scores = _learnt.setdefault(evidence, {}).get(seed) or ErrorScores(evidence, seed, work)
        if not work.incomplete:
            _learnt[evidence][seed] = scores

    def judged(place: int) -> tuple[float, str]:
        if place < 0:
            return 0.0, UNOPPOSED
        return float(scores.score[place]), scores.explanation(place).text if scores.suspect[
            place
        ] else UNOPPOSED

    return [judged(place) for place in places(scores.keys, evidence.triples.key(*links)).tolist()]


def doubts_are_ready(evidence: Evidence, seed: int = 0) -> bool:
    """Whether `doubt_of` can answer without a long wait."""
    return seed in _learnt.get(evidence, ()) or Learner(evidence, seed).is_ready()
