"""Placing the point of even odds, where the data shows one."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from graphlode.procedures.shared.types import Floats, Longs

# The point moves at most so far down and up, in nats.
LOWEST, HIGHEST = -9, 5
STEP, SMOOTHING = 0.25, 1.0
# A rise by less than this factor is noise.
RISE = 1.3
# With fewer duplicates than this, a histogram shows nothing.
FEWEST_PAIRS = 200


def even_odds(left: Longs, right: Longs, odds: Floats) -> float:
    """The log odds that divide the duplicates from the other pairs.

    Where duplicates are many, the histogram of all pairs' log odds has a peak for them and another for the
    rest, and a pair in the valley between is as likely to be of either. If 0 lies on a slope of such a
    valley, this is its bottom. Otherwise it is 0.
    """
    # A group of many nodes has so many pairs that it would make peaks of its own, so its pairs count less.
    near = odds > LOWEST
    partners = np.bincount(np.append(left[near], right[near]), minlength=right.max(initial=0) + 1)
    weights = 1 / np.maximum(np.maximum(partners[left], partners[right]), 1)
    edges = np.arange(-30, 30, STEP) - STEP / 2
    density = gaussian_filter1d(np.histogram(odds, edges, weights=weights)[0], SMOOTHING / STEP)
    zero = round(30 / STEP)
    ends = zero + round(LOWEST / STEP), zero + round(HIGHEST / STEP)
    slopes = np.arange(zero, ends[0] - 1, -1), np.arange(zero, ends[1] + 1)
    bottom = min((_bottom(density, slope) for slope in slopes), key=lambda place: density[place])
    point = (bottom - zero) * STEP
    is_valley = 2 * density[bottom] < min(density[zero], density[:bottom].max(), density[bottom:].max())
    is_on_slope = 5 * density[zero] > density[zero:].max()
    is_enough = np.count_nonzero(odds > max(point, 0)) >= FEWEST_PAIRS
    return point if is_valley and is_on_slope and is_enough else 0.0


def _bottom(density: Floats, slope: Longs) -> int:
    """The lowest place along a slope, up to where it clearly rises again: to a peak of namesakes, say."""
    falls = density[slope] <= RISE * np.minimum.accumulate(density[slope])
    passed = slope[np.logical_and.accumulate(falls)]
    return int(passed[np.argmin(density[passed])])
