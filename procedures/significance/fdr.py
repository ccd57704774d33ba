"""q-values, from the patterns of the data and those of its shuffled copies."""

from collections.abc import Sequence

import numpy as np

from graphlode.procedures.shared.types import Floats, Longs
from graphlode.procedures.significance.hypotheses import Statistics

# Sums taken in another order differ in their last bits, and must still tie.
DIGITS = 6


def q_values(
    observed: Statistics, shuffled: Sequence[Statistics] = (), reference: Statistics | None = None
) -> Floats:
    """For each pattern, the lowest false discovery rate at which it is significant in its class of size.

    The rate at a threshold is the number of patterns that chance puts above it, over the number that the
    data does. The former is the mean over the shuffled copies, plus a term for what so few copies may have
    missed: one more pattern among them all, or the analytic bound where that is lower. With no copies,
    this is the Benjamini-Hochberg procedure.

    Args:
        observed: The patterns to give q-values.
        shuffled: The patterns of each shuffled copy.
        reference: All patterns of the data, if `observed` has only some.
    """
    size_class, q = _size_class(observed.size), np.ones(len(observed.surprise))
    for chosen in np.unique(size_class):
        real, null = _ascending([reference or observed], chosen), _ascending(shuffled, chosen)
        lowest = np.minimum.accumulate(np.append(1, _rate(real, real, null, len(shuffled))))
        surprise = observed.surprise[size_class == chosen].round(DIGITS)
        own = _rate(surprise, real, null, len(shuffled))
        q[size_class == chosen] = np.minimum(own, lowest[np.searchsorted(real, surprise, "right")])
    return q


def _rate(thresholds: Floats, real: Floats, null: Floats, copies: int) -> Floats:
    by_chance = np.exp(-np.maximum(thresholds, -700))
    if copies:
        by_chance = _reaching(null, thresholds) / copies + np.minimum(by_chance, 1 / copies)
    return np.where(thresholds > -np.inf, by_chance / np.maximum(_reaching(real, thresholds), 1), 1)


def _ascending(searches: Sequence[Statistics], size_class: float) -> Floats:
    parts = (search.surprise[_size_class(search.size) == size_class] for search in searches)
    return np.sort(np.concatenate([np.empty(0), *parts]).round(DIGITS))


def _reaching(ascending: Floats, thresholds: Floats) -> Longs:
    return len(ascending) - np.searchsorted(ascending, thresholds)


def _size_class(size: Longs) -> Floats:
    """Sizes up to 2, 3 to 4, 5 to 8, and so on."""
    classes: Floats = np.ceil(np.log2(np.maximum(size, 2)))
    return classes
