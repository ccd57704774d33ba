"""The ranker, which gives each candidate its log odds of being a hidden link."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from graphlode.procedures.links.evidence import FeatureTable
from graphlode.procedures.links.reasons.claims import strength
from graphlode.procedures.links.triples import Table
from graphlode.procedures.shared.blas import serial_blas
from graphlode.procedures.shared.learner import Classifier, Examples, Settings, fit
from graphlode.procedures.shared.types import Flag, Floats

# With fewer hidden links among the examples, nothing is learnt.
FEWEST_POSITIVES = 200
TYPICAL_DEGREE = 10
# Without a classifier, the weight of being a common answer, which only breaks ties.
POPULARITY = 0.01


class Gaps(NamedTuple):
    """How links go missing, as far as the examples cannot show it. `link_choices` compares values.

    Attributes:
        penalty: The classifier's. Dated links come in batches, so they teach less than as many random ones.
        attachment: A growing graph adds links where it has many (preferential attachment), which links that
            are hidden at random do not show. The prior odds grow with this power of the asked node's degree.
    """

    penalty: float
    attachment: float


GAPS = {"random": Gaps(2, 0), "real": Gaps(2, 0.5), "dated": Gaps(60, 0)}


class Ranker(NamedTuple):
    """The mean of its classifiers. A graph that is too small has none, and is ranked by its reasons."""

    classifiers: list[Classifier]
    attachment: float = 0

    def log_odds(self, m: FeatureTable) -> Floats:
        if not self.classifiers:
            shares = (strength(m) + POPULARITY * m["answer.popularity"]).astype(np.float64)
            log_odds: Floats = logit(np.clip(shares, 1e-9, 1 - 1e-9))
            return log_odds
        prior = self.attachment * np.log((m["node.degree_in_all"] + 1) / TYPICAL_DEGREE)
        with serial_blas():
            each = [classifier.log_odds(m.table, m.relation) for classifier in self.classifiers]
        return np.asarray(prior + np.mean(each, axis=0))

    def features(self, m: FeatureTable) -> Table:
        """At about unit variance; none without a classifier."""
        return self.classifiers[0].scaler(m.table) if self.classifiers else m.table[:, :0]


FIXED = Ranker([])


def fit_ranker(parts: Sequence[Examples], gaps: Gaps, seed: int, stop: Flag) -> Ranker:
    positives = sum(int(part.label.sum()) for part in parts)
    if min(positives, sum(len(part.label) for part in parts) - positives) < FEWEST_POSITIVES:
        return FIXED
    examples = Examples(*map(np.concatenate, zip(*parts, strict=True)))
    return Ranker([fit(examples, seed, stop, Settings(penalty=gaps.penalty))], float(gaps.attachment))
