"""What other procedures may use of `constraints`."""

from graphlode.procedures.constraints.candidates import Candidate
from graphlode.procedures.constraints.data import Data
from graphlode.procedures.constraints.grouping import groups_of
from graphlode.procedures.constraints.kinds.dependencies import Determines, Equal
from graphlode.procedures.constraints.kinds.relationships import Cardinality, EndLabels, NoCycles
from graphlode.procedures.constraints.search.everything import search
from graphlode.procedures.constraints.terms import Step

__all__ = [
    "Candidate",
    "Cardinality",
    "Data",
    "Determines",
    "EndLabels",
    "Equal",
    "NoCycles",
    "Step",
    "groups_of",
    "search",
]
