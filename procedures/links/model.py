"""The model behind `links`, `predict` and `evaluate`: a graph's evidence, and what was learnt from it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import expit, logit

from graphlode.procedures.links import ProposalOptions
from graphlode.procedures.links.calibration.curve import if_absent
from graphlode.procedures.links.calibration.verdicts import Adjustment, Verdicts, learn_adjustment
from graphlode.procedures.links.evaluation.precision import evaluation_of
from graphlode.procedures.links.evidence import Evidence, FeatureTable
from graphlode.procedures.links.learner.ranker import Ranker
from graphlode.procedures.links.reasons.claims import Reasons
from graphlode.procedures.links.training import Trained
from graphlode.procedures.links.triples import Links, Table, Triples, places, type_numbers
from graphlode.procedures.shared.blas import serial_blas
from graphlode.procedures.shared.types import Floats, Ints, Longs
from graphlode.procedures.work import Work

# Keeps probabilities off 0 and 1, whose log odds have no bound.
MARGIN = 1e-9


@dataclass(frozen=True, eq=False)
class Undecided:
    """Decided links as the model saw them before any verdict. No verdict changes that, so each is kept."""

    evidence: Evidence
    ranker: Ranker
    _seen: dict[int, tuple[float, Table]] = field(default_factory=dict)

    def log_odds_and_features(self, keys: Longs) -> tuple[Floats, Table]:
        if new := [key for key in keys.tolist() if key not in self._seen]:
            m = _measured(self.evidence, self.evidence.triples.unpack(np.array(new)))
            seen = zip(self.ranker.log_odds(m).tolist(), self.ranker.features(m), strict=True)
            self._seen.update(zip(new, seen, strict=True))
        log_odds, features = zip(*map(self._seen.__getitem__, keys.tolist()), strict=True)
        return np.array(log_odds), np.array(features)


@dataclass(frozen=True, eq=False)
class Model:
    """Threads may share it. Its evidence has both directions of a symmetric link that is stored one way."""

    evidence: Evidence
    trained: Trained
    verdicts: Verdicts
    undecided: Undecided
    _adjustments: dict[float, Adjustment] = field(default_factory=dict)

    @property
    def triples(self) -> Triples:
        return self.evidence.triples

    @cached_property
    def reasons(self) -> Reasons:
        return Reasons(self.evidence)

    def proposed_types(self, options: ProposalOptions) -> list[int]:
        """Those of `--propose`, or else all; with a test on dates, all that have dates."""
        types = type_numbers(self.triples.graph, options.propose, "--propose")
        if not types and self.trained.held_out.periods and self.evidence.dates is not None:
            types = self.triples.links.type[~np.isnan(self.evidence.dates)].tolist()
        return sorted(set(types or range(self.triples.type_count)))

    def evaluation(self, options: ProposalOptions) -> dict[str, Any]:
        names = self.triples.graph.type_names
        return evaluation_of(self.trained.held_out, names, self.proposed_types(options), options.implied)

    def proposals(self, candidates: FeatureTable, options: ProposalOptions) -> tuple[FeatureTable, Floats]:
        """The candidates that neither a verdict nor the hierarchy has settled, with their scores."""
        is_open = places(self.verdicts.turned_down, self.triples.key(*candidates.links)) < 0
        m = candidates.take(is_open & (options.implied | (candidates.witnesses.below < 0)))
        return m, self._scores(m, options.incomplete)

    def judge(self, links: Links, incomplete: float) -> tuple[FeatureTable, Floats]:
        """Any links in their order, with their scores. A present one is left out of its own evidence."""
        m = _measured(self.evidence, links)
        return m, self._scores(m, incomplete)

    def probabilities(self, scores: Floats, incomplete: float) -> Floats:
        """A calibrated score is a probability. Any other is the share of similar cases that have the link."""
        return scores if self.trained.calibrations else if_absent(scores / (1 - scores), incomplete)

    def adjustment(self, incomplete: float) -> Adjustment | None:
        """What verdicts teach. Call it before work is spread, so that it is learnt once."""
        if len(keys := self.verdicts.proposed) and incomplete not in self._adjustments:
            links, (raw, features) = self.triples.unpack(keys), self.undecided.log_odds_and_features(keys)
            odds = self._calibrated(raw, links.type, incomplete)
            with serial_blas():
                self._adjustments[incomplete] = learn_adjustment(
                    links, odds, features, self.verdicts.accepted
                )
        return self._adjustments.get(incomplete)

    def _scores(self, m: FeatureTable, incomplete: float) -> Floats:
        links, ranker = m.links, self.trained.ranker
        odds = self._calibrated(ranker.log_odds(m), links.type, incomplete)
        if adjustment := self.adjustment(incomplete):
            alike = m.relation % 2 == self.evidence.statistics.from_target[links.type]
            odds += adjustment.shift(links, odds, ranker.features(m), alike)
        scores: Floats = np.minimum(expit(odds), 1 - MARGIN)
        return scores

    def _calibrated(self, raw: Floats, edge_type: Ints, incomplete: float) -> Floats:
        for calibration in self.trained.calibrations:
            raw = logit(MARGIN + (1 - 2 * MARGIN) * calibration.probability(raw, edge_type, incomplete))
        return raw


def _measured(evidence: Evidence, links: Links) -> FeatureTable:
    """Each link is seen from the end from which `links` proposes its type."""
    return evidence.measure(links, Work(1), back=evidence.statistics.from_target[links.type])
