"""A constraint that was tried on a graph, and how surely its violations show a fault."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from graphlode.procedures.constraints.data import Data
from graphlode.procedures.constraints.kinds.base import Constraint, Outcome

# No constraint is stated on fewer cases, or with a larger share of faults.
FEWEST_CASES = 8
MOST_FAULTS = 0.35
# The odds that a lone violation is a true rarity, however well the constraint holds elsewhere.
RARITY = 0.25
# A constraint whose tolerance is below this is never surely broken by its rate alone.
EXCEPTIONS = 0.004


@dataclass(frozen=True, eq=False)
class Candidate:
    """A constraint with its counts.

    Attributes:
        cases: How many nodes it applies to. The `outcome` lists them only if it is broken.
        rate: The share of its values or relationships that are at fault.
        tolerance: The rate at which a fault and honest exceptions are equally likely. It is high for what
            honest data seldom breaks, such as a property's type, and 0 for what is listed only if it holds.
        evidence: The factor by which the violators' common traits change the odds of a fault.
        remarks: Sentences on what the violators share.
    """

    constraint: Constraint
    outcome: Outcome
    cases: int
    rate: float
    tolerance: float
    evidence: float = 1
    remarks: tuple[str, ...] = field(default=())

    @classmethod
    def of(cls, constraint: Constraint, data: Data, tolerance: float = 0) -> Self:
        outcome = constraint.evaluate(data)
        rate = (outcome.faults + 0.5) / (outcome.trials + 1)
        kept = outcome if outcome.faults else replace(outcome, cases=np.empty(0, np.int32))
        return cls(constraint, kept, len(outcome.cases), rate, tolerance)

    def tolerating(self, tolerance: float, *remarks: str) -> Self:
        return replace(self, tolerance=tolerance, remarks=(*self.remarks, *remarks))

    @property
    def violations(self) -> int:
        return len(self.outcome.violators)

    @property
    def holds(self) -> bool:
        return self.violations == 0

    @property
    def plausible(self) -> bool:
        """Whether it has enough cases, and holds for most of them."""
        return self.outcome.trials >= FEWEST_CASES and self.rate <= MOST_FAULTS

    @property
    def score(self) -> float:
        """The probability that the violations are faults, and not exceptions to a tendency."""
        if self.holds or not self.tolerance:
            return 0.0
        honest = (self.rate / self.tolerance) ** 2 + EXCEPTIONS / self.tolerance
        against = honest / self.evidence + RARITY / self.violations
        return float(1 / (1 + against))
