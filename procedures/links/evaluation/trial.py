"""Ranking a fold's candidates as `links` does, and marking those that were held back."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graphlode.procedures.links.candidates.questions import listed_candidates, whole_graph_questions
from graphlode.procedures.links.evidence import Evidence, Questions, sliced
from graphlode.procedures.links.learner.ranker import Ranker
from graphlode.procedures.links.triples import Triples
from graphlode.procedures.shared.types import Bools, Flag, Floats, Ints, Longs
from graphlode.procedures.work import Work

CUTS = (100, 1000)


class Trial(NamedTuple):
    """The links that one method proposes for a fold, the best first.

    Attributes:
        share: The share of the questions that was asked.
        hit: Whether a link is one of those held back.
        implied: Whether the hierarchy implies it.
    """

    method: str
    share: float
    score: Floats
    type: Ints
    hit: Bools
    implied: Bools

    def take(self, rows: Longs | Bools) -> "Trial":
        return Trial(
            self.method, self.share, self.score[rows], self.type[rows], self.hit[rows], self.implied[rows]
        )

    def head(self) -> "Trial":
        """All that precision depends on, whichever types are chosen, and with or without implied links."""
        kept = np.zeros(len(self.type), np.bool_)
        for rows in np.split(np.argsort(self.type, kind="stable"), np.cumsum(np.bincount(self.type))):
            kept[rows] = np.cumsum(~self.implied[rows]) <= max(CUTS)
        return self.take(kept)


def trial_of(
    method: str, shown: Evidence, hidden: Triples, keys: Longs, score: Floats, share: float = 1
) -> Trial:
    """Rank some scored links. Every method is spared the known links and those that the profile rules out."""
    triples, links = shown.triples, shown.triples.unpack(keys)
    rows = np.flatnonzero(
        (links.source != links.target) & ~triples.has(keys) & shown.schema.allows(triples, links)
    )
    implied = (shown.hierarchy.relatives(triples, links)[0] >= 0)[rows]
    order = np.argsort(-score[rows], kind="stable")
    order = order[shown.schema.compatible(triples.unpack(keys[rows[order]]))]
    rows = rows[order]
    return Trial(method, share, score[rows], links.type[rows], hidden.has(keys[rows]), implied[order])


def try_ranker(
    ranker: Ranker,
    shown: Evidence,
    hidden: Triples,
    known: Bools,
    types: Sequence[int],
    seed: int,
    work: Work,
    share: float = 1,
) -> Trial:
    """Ask a `share` of the questions of `links` about some types, of the `known` nodes."""
    questions, _ = whole_graph_questions(shown, types)
    # Questions come by size, so a systematic sample has its share of the largest.
    steps = share * np.arange(len(questions.node) + 1) + np.random.default_rng(seed).random()
    questions = questions.take((np.diff(np.floor(steps)) > 0) & known[questions.node])
    slices = [questions.take(rows) for rows in sliced(questions)]
    parts = [(np.empty(0, np.int64), np.empty(0))]
    parts += work.map(_scored, (shown, ranker), slices, "Testing on held-back links")
    keys, scores = map(np.concatenate, zip(*parts, strict=True))
    return trial_of("model", shown, hidden, keys, scores, share)


def _scored(shared: tuple[Evidence, Ranker], questions: Questions, stop: Flag) -> tuple[Longs, Floats]:
    shown, ranker = shared
    found = listed_candidates(shown, questions, stop)
    return shown.triples.key(*found.links), ranker.log_odds(found)
