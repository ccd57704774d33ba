"""q-values, from the patterns of the data and those of its shuffled copies."""

from collections.abc import Sequence

import numpy as np

from graphlode.procedures.shared.types import Floats, Longs
from graphlode.procedures.significance.hypotheses import Statistics


def q_values(observed: Statistics, shuffled: Sequence[Statistics] = ()) -> Floats:
    """For each pattern, the lowest false discovery rate at which it is significant in its class of size.

    The rate at a threshold is the number of patterns that chance puts above it, over the number that the
    data does. The former is the mean over the shuffled copies, plus a term for what so few copies may have
    missed: one more pattern among them all, or the analytic bound where that is lower. With no copies,
    this is the Benjamini-Hochberg procedure.
    """
    null_surprise = np.concatenate([np.empty(0), *(copy.surprise for copy in shuffled)])
    null_class = _size_class(np.concatenate([np.empty(0, np.int64), *(copy.size for copy in shuffled)]))
    size_class, q = _size_class(observed.size), np.ones(len(observed.surprise))
    for chosen in np.unique(size_class):
        places = np.flatnonzero((size_class == chosen) & (observed.surprise > -np.inf))
        # Sums taken in another order differ in their last bits, and must still tie.
        surprise = observed.surprise[places].round(6)
        order = np.argsort(surprise)
        places, surprise = places[order], surprise[order]
        by_chance = np.exp(-np.maximum(surprise, -700))
        if shuffled:
            seen = _reaching(np.sort(null_surprise[null_class == chosen].round(6)), surprise)
            by_chance = seen / len(shuffled) + np.minimum(by_chance, 1 / len(shuffled))
        q[places] = np.minimum.accumulate(np.minimum(by_chance / _reaching(surprise, surprise), 1))
    return q


def _reaching(ascending: Floats, thresholds: Floats) -> Longs:
    return len(ascending) - np.searchsorted(ascending, thresholds)


def _size_class(size: Longs) -> Floats:
    """Sizes up to 2, 3 to 4, 5 to 8, and so on."""
    classes: Floats = np.ceil(np.log2(np.maximum(size, 2)))
    return classes
