"""What other procedures may use of `links`."""

from graphlode.procedures.links import cache
from graphlode.procedures.links.answers import ANSWER_COLUMNS, Asked, Question, answer, find_questions
from graphlode.procedures.links.building import Builder, Built, evidence_of, model_of, stored_evidence
from graphlode.procedures.links.calibration.verdicts import before_verdicts, verdicts_of
from graphlode.procedures.links.evidence import FEATURES, NO_STOP, Evidence, FeatureTable, Questions, sliced
from graphlode.procedures.links.features.ease import Ease
from graphlode.procedures.links.model import Model
from graphlode.procedures.links.reasons.claims import Reasons
from graphlode.procedures.links.reasons.words import Words
from graphlode.procedures.links.triples import (
    Links,
    Table,
    Triples,
    distinct,
    links_of,
    places,
    triples_of,
    type_numbers,
)

__all__ = [
    "ANSWER_COLUMNS",
    "FEATURES",
    "NO_STOP",
    "Asked",
    "Builder",
    "Built",
    "Ease",
    "Evidence",
    "FeatureTable",
    "Links",
    "Model",
    "Question",
    "Questions",
    "Reasons",
    "Table",
    "Triples",
    "Words",
    "answer",
    "before_verdicts",
    "cache",
    "distinct",
    "evidence_of",
    "find_questions",
    "links_of",
    "model_of",
    "places",
    "sliced",
    "stored_evidence",
    "triples_of",
    "type_numbers",
    "verdicts_of",
]
