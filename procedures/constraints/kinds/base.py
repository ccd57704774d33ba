"""What every kind of constraint provides."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np

from graphlode.procedures.constraints.cypher import Scope
from graphlode.procedures.constraints.data import Data
from graphlode.procedures.constraints.terms import Subject, Term
from graphlode.procedures.shared.types import Ints, Longs


@dataclass(frozen=True, eq=False)
class Outcome:
    """A constraint, counted on a graph.

    Attributes:
        cases: The nodes that it applies to, ascending.
        violators: Those of them that break it, ascending.
        faults: The least number of values or relationships that must change for it to hold.
        trials: How many values or relationships it applies to.
        edges: The relationships that break it, by their index in the subgraph.
        witnesses: Other nodes that take part in the violations.
    """

    cases: Ints
    violators: Ints
    faults: int
    trials: int
    edges: Longs = field(default_factory=lambda: np.empty(0, np.int64))
    witnesses: Ints = field(default_factory=lambda: np.empty(0, np.int32))


@dataclass(frozen=True)
class Constraint(Term, ABC):
    """A statement about each node or relationship of a subject. For the latter, its source is blamed."""

    of: Subject

    @property
    @abstractmethod
    def kind(self) -> str:
        """The name under which it is stored."""

    @property
    def keys(self) -> tuple[str, ...]:
        """The subject's properties that it speaks of."""
        return ()

    @abstractmethod
    def sentence(self) -> str:
        """What holds, without a full stop."""

    @abstractmethod
    def evaluate(self, data: Data) -> Outcome:
        """Count its cases and violations."""

    @abstractmethod
    def cypher(self, scope: Scope) -> str:
        """A query that returns, once each, exactly the violators that `evaluate` finds."""

    @abstractmethod
    def explain(self, data: Data, outcome: Outcome, node: int) -> str:
        """What is wrong with one violator, as a phrase."""
