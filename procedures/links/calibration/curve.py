"""The calibration curve: how often candidates as good as a given one turned out to be held-back links."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.special import expit, logit

from graphlode.procedures.shared.types import Bools, Floats, Ints, Longs

# A bin of candidates holds at least so many hits, and reaches at least so many times as far down as the last.
FEWEST_HITS, GROWTH = 30, 1.5
# Beyond the first bin little is known, so the curve rises more slowly there.
TOP_SLOPE, FAR = 0.5, 100


class Calibration(NamedTuple):
    """A rising curve from the ranker's log odds (`raw`) to the log odds of having been held back (`held`).

    Attributes:
        hidden_share: For each type, the share of its links that was held back at random, times how complete
            the type seems. It is empty if the newest links were held back.
    """

    raw: Floats
    held: Floats
    hidden_share: Floats

    def probability(self, raw: Floats, edge_type: Ints, incomplete: float) -> Floats:
        """With dates, that a link arrives within a period. Otherwise that it is true, given `incomplete`."""
        held = np.interp(raw, self.raw, self.held)
        if not len(self.hidden_share):
            return np.asarray(expit(held))
        return if_absent(np.exp(np.minimum(held, 20)) / self.hidden_share[edge_type], incomplete)


def if_absent(odds: Floats, incomplete: float) -> Floats:
    """The probability that an absent link is true, if links with its evidence have these odds of being known.

    For each known link the graph lacks `incomplete / (1 - incomplete)` more, and they are among the absent
    ones. The result is bent so that it stays below 1, and keeps the surest links apart.
    """
    share = odds * incomplete / (1 - incomplete)
    bent: Floats = 0.98 * share / (1 + share**6) ** (1 / 6) + 0.02 * share / (1 + share)
    return bent


def calibrate(hit: Bools, raw: Floats, hidden_share: Floats) -> Calibration:
    """Isotonic regression of the test's hits on their places, read off at the same places of the whole graph.

    Places are compared and not log odds, since the whole graph has stronger evidence than any fold.

    Args:
        hit: For the candidates of the test, the best first, whether each was held back.
        raw: The falling log odds of the candidates of the whole graph.
        hidden_share: As in `Calibration`. With dates, the next period is taken to be like the test. Otherwise
            the whole graph has the test's absent links and none of its hits, so only the former take places.
    """
    x, y = np.zeros(1), np.zeros(1)
    if len(hit) and len(raw):
        starts = _bins(hit)
        size, hits = np.diff(starts, append=len(hit)), np.add.reduceat(hit.astype(np.float64), starts)
        # Half a hit and half a miss keep the rates off 0 and 1.
        fitted = isotonic_regression((hits + 0.5) / (size + 1), weights=size, increasing=False)
        places = np.append(0, np.cumsum(size - hits * bool(len(hidden_share))))[fitted.blocks].astype(
            np.int64
        )
        means = [
            raw[min(start, len(raw) - 1) : max(end, start + 1)].mean() for start, end in pairwise(places)
        ]
        x, first = np.unique(means, return_index=True)
        y = logit(fitted.x[fitted.blocks[first]])
    ends = np.r_[x[0] - FAR, x, x[-1] + FAR], np.r_[y[0] - FAR, y, y[-1] + TOP_SLOPE * FAR]
    return Calibration(*ends, hidden_share)


def _bins(hit: Bools) -> Longs:
    """Where each bin starts."""
    before, starts = np.append(0, np.cumsum(hit)), [0]
    wanted = np.clip(before[-1] // 4, 3, FEWEST_HITS)  # With few hits, there are still a few bins.
    while True:
        end = max(int(np.searchsorted(before, before[starts[-1]] + wanted)), int(GROWTH * starts[-1]))
        if end >= len(hit):
            return np.array(starts)
        starts.append(end)


def completeness(raw: Floats, hit: Bools, edge_type: Ints, types: int) -> Floats:
    """For each type, how many times fewer links it can lack than were held back; at least 1.

    A type that lacks links at random also lacks some of those that are surest, in proportion. Classes that
    were inferred from an ontology lack none, and every exception among them would pass for certain.
    """
    hits, others = (np.bincount(edge_type[(raw > 0) & chosen], minlength=types) for chosen in (hit, ~hit))
    # The margins keep chance from making a type look complete.
    return np.maximum(hits / (1.5 * others + 10), 1)
