"""Placing the point of even odds, where the data shows one."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from graphlode.procedures.duplicates.model import Features, Model
from graphlode.procedures.shared.types import Bools, Floats, Longs

# The point moves at most so far down and up, in nats.
LOWEST, HIGHEST = -9, 5
STEP, SMOOTHING = 0.25, 1.0
# A rise by less than this factor is noise.
RISE = 1.3
# With fewer duplicates than this, a histogram shows nothing.
FEWEST_PAIRS = 200


def calibrated(model: Model, features: Features, left: Longs, right: Longs) -> tuple[Model, Features]:
    """Add a column that moves the pairs' log odds by as much as the data's point of even odds lies off 0.

    Joining two groups is one decision however many pairs it makes, so those pairs share the amount.
    """
    odds = model.log_odds(features.values)
    if not (point := even_odds(left, right, odds)):
        return model, features
    share = 1 / (1 + np.minimum(*_partners(left, right, odds > 0))) if point < 0 else np.ones(len(odds))
    values = np.column_stack([features.values, share.astype(np.float32)])
    return Model(np.append(model.weights, -point), model.bias), Features(
        [*features.columns, (-1, "shift")], values
    )


def even_odds(left: Longs, right: Longs, odds: Floats) -> float:
    """The log odds that divide the duplicates from the other pairs.

    Where duplicates are many, the histogram of all pairs' log odds has a peak for them and another for the
    rest, and a pair in the valley between is as likely to be of either. If 0 lies on a slope of such a
    valley, this is its bottom. Otherwise it is 0.
    """
    # A group of many nodes has so many pairs that it would make peaks of its own, so its pairs count less.
    weights = 1 / np.maximum(*_partners(left, right, odds > LOWEST)).clip(1)
    edges = np.arange(-30, 30, STEP) - STEP / 2
    density = gaussian_filter1d(np.histogram(odds, edges, weights=weights)[0], SMOOTHING / STEP)
    zero = round(30 / STEP)
    ends = zero + round(LOWEST / STEP), zero + round(HIGHEST / STEP)
    slopes = np.arange(zero, ends[0] - 1, -1), np.arange(zero, ends[1] + 1)
    bottoms = sorted((_bottom(density, slope) for slope in slopes), key=lambda place: density[place])
    valleys = [
        x for x in bottoms if 2 * density[x] < min(density[zero], density[:x].max(), density[x:].max())
    ]
    point = (valleys[0] - zero) * STEP if valleys else 0.0
    is_on_slope = 5 * density[zero] > density[zero:].max()
    return point if is_on_slope and np.count_nonzero(odds > max(point, 0)) >= FEWEST_PAIRS else 0.0


def _bottom(density: Floats, slope: Longs) -> int:
    """The lowest place along a slope, up to where it clearly rises again: to a peak of namesakes, say."""
    falls = density[slope] <= RISE * np.minimum.accumulate(density[slope])
    passed = slope[np.logical_and.accumulate(falls)]
    return int(passed[np.argmin(density[passed])])


def _partners(left: Longs, right: Longs, counted: Bools) -> tuple[Longs, Longs]:
    """For the two nodes of each pair, in how many of the `counted` pairs they are."""
    counts = np.bincount(np.append(left[counted], right[counted]), minlength=right.max(initial=0) + 1)
    return counts[left], counts[right]
