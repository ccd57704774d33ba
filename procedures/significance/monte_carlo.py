"""Tests against shuffled copies that a search applies on its way, before it has any patterns."""

import math
from collections.abc import Iterable

import numpy as np
from scipy.special import stdtrit

from graphlode.procedures.shared.types import Bools, Floats, Longs


def copies_for_level(level: float) -> int:
    """How many shuffled copies the data must beat for a familywise error rate of at most `level`.

    Under the null model the data is one more shuffle, so its highest statistic beats those of k others
    with a probability of at most 1 / (k + 1). Unlike Bonferroni's bound, this holds for small counts too.

    >>> copies_for_level(0.05)
    19
    """
    return math.ceil(1 / level) - 1


def least_excess(copies: int, level: float) -> float:
    """A count that is no higher than this fails `exceeds_chance` even if chance never gives any."""
    return float(stdtrit(copies - 1, 1 - level))


def exceeds_chance(
    observed: Longs, shuffled: Iterable[Longs], copies: int, level: float
) -> tuple[Bools, Floats]:
    """Which counts are too high for chance, by a one-sided t-test, and how far each is above its mean.

    Args:
        observed: The counts in the data.
        shuffled: The same counts in each shuffled copy.
        copies: How many copies that is.
        level: The significance level of each test.
    """
    total, squares = np.zeros((2, len(observed)))
    for counts in shuffled:
        total += counts
        squares += counts.astype(np.float64) ** 2
    mean = total / copies
    # Counts are whole numbers: without a floor, one match of a pattern that chance never gave is certain.
    variance = np.maximum((squares - total * mean) / (copies - 1), 1)
    t = (observed - mean) / np.sqrt(variance * (1 + 1 / copies))
    return t > least_excess(copies, level), observed - mean
