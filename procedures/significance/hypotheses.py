"""How a procedure declares its test statistic and its null model."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from graphlode.procedures.shared.types import Flag, Floats, Longs
from graphlode.procedures.work import Work

Outcome = TypeVar("Outcome")

FEWEST_COMPARED = 10_000


def compared(top: int) -> int:
    """How many patterns of each search to compare, so that a low `--top` changes no q-value; 0 is all."""
    return top and max(top, FEWEST_COMPARED)


class Statistics(NamedTuple):
    """The test statistic of each pattern that a search has left after its overlap filter.

    Attributes:
        surprise: Minus the natural logarithm of the pattern's p-value times the number of patterns that
            could have been found. Chance gives a pattern of surprise s at most exp(-s) times on average.
        size: Patterns are compared with those of about their own size.
        found: How many patterns the search found before that filter.
    """

    surprise: Floats
    size: Longs
    found: int


@dataclass(frozen=True)
class NullModel(Generic[Outcome]):
    """Shuffled copies of the data, and the search to repeat on each.

    Attributes:
        shuffle: A task for `Work.map`, which makes the copy with a given number from `data`.
        search: What is found in one copy; None if that costs too much, which ends the series.
        count: How many copies to search.
    """

    shuffle: Callable[[Any, int, Flag], Any]
    data: Any
    search: Callable[[Any, Work], Outcome | None]
    count: int

    def outcomes(self, work: Work) -> Iterator[Outcome]:
        """The outcome of each search that ends within the time limit."""
        work.control.stage("Searching shuffled copies", self.count)
        quiet = work.without_progress()
        for first in range(0, self.count, work.threads):
            numbers = range(first, min(first + work.threads, self.count))
            for copy in list(quiet.map(self.shuffle, self.data, numbers, "Shuffling")):
                outcome = None if quiet.incomplete else self.search(copy, quiet)
                if outcome is None or quiet.incomplete:
                    work.incomplete |= quiet.incomplete
                    return
                work.control.advance()
                yield outcome
        work.incomplete |= quiet.incomplete


@dataclass(frozen=True)
class HypothesisTest:
    """The test of all patterns of a run.

    Attributes:
        observed: First for each of `Findings.patterns` in turn, and then for any that `--top` has cut off.
        null: Without shuffled copies, the bound that `surprise` states decides alone.
        reference: All that the search leaves in the data, if `observed` is only a part of that. The
            q-values then do not depend on how many patterns are listed.
        notes: Sentences for the user on what was left out to save time.
    """

    observed: Statistics
    null: NullModel[Statistics] | None = None
    reference: Statistics | None = None
    notes: tuple[str, ...] = ()

    @classmethod
    def of_surprise(cls, surprise: Floats) -> Self:
        """An analytic test, in which all patterns are compared with each other."""
        return cls(Statistics(surprise, np.ones(len(surprise), np.int64), len(surprise)))

    @classmethod
    def of_p_values(cls, p_values: ArrayLike, hypotheses: float) -> Self:
        """An analytic test, which the runner corrects by the Benjamini-Hochberg procedure.

        Args:
            p_values: One for each pattern, in their order.
            hypotheses: How many candidates the search chose them from, whether it scored them or not.
        """
        p = np.maximum(np.asarray(p_values, np.float64), np.finfo(np.float64).tiny)
        return cls.of_surprise(-np.log(p) - np.log(float(max(hypotheses, len(p), 1))))
