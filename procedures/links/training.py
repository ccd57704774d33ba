"""Training and testing the model: split, gather examples, fit the ranker, test it, and calibrate it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from graphlode.procedures.links.calibration.curve import Calibration, calibrate, completeness
from graphlode.procedures.links.candidates.questions import whole_graph_questions
from graphlode.procedures.links.evaluation.baselines import try_baselines
from graphlode.procedures.links.evaluation.precision import HeldOut
from graphlode.procedures.links.evaluation.trial import try_ranker
from graphlode.procedures.links.evidence import Evidence
from graphlode.procedures.links.learner.examples import gather_examples
from graphlode.procedures.links.learner.ranker import FIXED, Gaps, Ranker, fit_ranker
from graphlode.procedures.links.split.dates import Period
from graphlode.procedures.links.split.folds import Fold
from graphlode.procedures.links.triples import Triples
from graphlode.procedures.shared.learner import Examples
from graphlode.procedures.shared.types import Bools, Flag
from graphlode.procedures.work import Work

# The examples of all folds come from so many questions. Each type has ways of its own, and takes more.
FEWEST_QUESTIONS, QUESTIONS_A_TYPE, MOST_QUESTIONS = 12_000, 80, 28_000
# A graph of up to so many links is tested on all its questions, and a larger one on at least this share.
LINKS_TESTED_WHOLE, LEAST_SHARE = 100_000, 0.2


class Split(NamedTuple):
    """Folds, of which the first is the test. `periods` has its period, if it holds back the newest links."""

    folds: list[Fold]
    periods: list[Period]
    gaps: Gaps


class Trained(NamedTuple):
    """All that is learnt from a graph. It has one calibration if it was tested, and otherwise none."""

    ranker: Ranker
    calibrations: list[Calibration]
    held_out: HeldOut
    folds: int = 0


def untrained(triples: Triples) -> Trained:
    return Trained(FIXED, [], HeldOut([], np.zeros(triples.type_count, np.int64), []))


def train(
    whole: Evidence, split: Split, evidence_of: Callable[[Bools], Evidence], seed: int, work: Work
) -> Trained:
    """Two rankers are fitted alike. One never sees the first fold, and is tested on it. Their mean is kept.

    Args:
        whole: The evidence of all links.
        split: Which of them are hidden.
        evidence_of: Gives the evidence of the graph that has only the marked links.
        seed: Of all samples.
        work: If its time runs out, the result is `untrained`.
    """
    triples, test = whole.triples, split.folds[0]
    questions = min(FEWEST_QUESTIONS + QUESTIONS_A_TYPE * triples.type_count, MOST_QUESTIONS) // len(
        split.folds
    )
    examples: list[list[Examples]] = []
    for number, fold in reversed(list(enumerate(split.folds))):
        if work.out_of_time():
            return untrained(triples)
        shown = None  # A large graph's evidence is freed before the next is made.
        shown, hidden = evidence_of(fold.shown), Triples(triples.graph, triples.keys[fold.hidden])
        examples.append(gather_examples(shown, hidden, fold.known, questions, seed + number, work))
    rankers = list(work.map(_fit, (examples, split.gaps, seed), (-1, None), "Learning to rank"))
    if work.incomplete or shown is None:
        return untrained(triples)

    # A type in which the whole graph has no gap, such as each product's one supplier, would flatter the test.
    counts = np.bincount(hidden.links.type, minlength=triples.type_count)
    asked, _ = whole_graph_questions(whole, np.flatnonzero(counts).tolist())
    types = np.unique(asked.relation // 2).tolist()
    tested, newest = rankers
    # The test speaks only for a ranker like the tested one, so without that none is learnt.
    kept = (
        tested._replace(classifiers=newest.classifiers + tested.classifiers) if tested.classifiers else FIXED
    )
    share = max(min(LINKS_TESTED_WHOLE / len(triples.keys), 1), LEAST_SHARE)
    trial = try_ranker(tested, shown, hidden, test.known, types, seed, work, share)
    baselines = try_baselines(shown, shown.fitted.sources, hidden, test.known, types, work)
    nothing = Triples(triples.graph, triples.keys[:0])
    now = try_ranker(kept, whole, nothing, test.known, types, seed, work, share)
    if work.incomplete:
        return untrained(triples)
    held_out = HeldOut([trial.head(), *baselines], counts * np.isin(range(len(counts)), types), split.periods)
    hidden_share = test.hidden.mean() * completeness(trial.score, trial.hit, trial.type, triples.type_count)
    calibration = calibrate(trial.hit, now.score, np.empty(0) if split.periods else hidden_share)
    return Trained(kept, [calibration], held_out, len(split.folds))


def _fit(shared: tuple[list[list[Examples]], Gaps, int], end: int | None, stop: Flag) -> Ranker:
    examples, gaps, seed = shared
    return fit_ranker([part for fold in examples[:end] for part in fold], gaps, seed + (end is None), stop)
