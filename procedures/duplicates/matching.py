"""Pairs across origins, where a node has at most one partner in each other origin."""

import numpy as np
from scipy.special import expit

from graphlode.procedures.duplicates.comparison import places_in_runs
from graphlode.procedures.shared.types import Floats, Longs

STEPS = 10
# Only a node's best few pairs compete for it.
RIVALS = 4
# In the end, the second best pair of a place without a partner counts about this share of the others.
UNPARTNERED = 0.02


class Matching:
    """The pairs that compete. A pair has two ends, and each takes a node's place for one other origin.

    Args:
        left: One node of each pair.
        right: The other.
        origins: A number for each node.
        odds: The pairs' log odds so far, which choose the rivals.
    """

    def __init__(self, left: Longs, right: Longs, origins: Longs, odds: Floats) -> None:
        width = origins.max(initial=0) + 1
        places = np.column_stack([left * width + origins[right], right * width + origins[left]])
        ends, rank = _ranked(places, odds)
        self._pairs = np.unique(ends[rank < RIVALS] // 2)
        self._places = np.unique(places[self._pairs], return_inverse=True)[1].reshape(-1, 2)

    def log_odds(self, alone: Floats) -> Floats:
        """The log odds of each pair given its rivals, by belief propagation from those `alone`."""
        odds = np.exp(np.clip(alone[self._pairs], -30, 30))[:, None]
        free = np.ones(self._places.shape)
        for _ in range(STEPS):
            claims = odds * free[:, ::-1]
            rivals = np.bincount(self._places.ravel(), claims.ravel())[self._places] - claims
            free = 1 / (1 + np.maximum(rivals, 0))
        together = np.full(len(alone), -30.0)
        together[self._pairs] = np.log(odds[:, 0] * free[:, 0] * free[:, 1])
        return together

    def examples(self, odds: Floats, alone: Floats, *, final: bool) -> tuple[Floats, Floats]:
        """How much each pair counts as an example of duplicates, and of distinct nodes.

        A place's best pair is an example of duplicates as far as it is likely. Its second best then shows
        what the best would look like if the node had no partner. So the second best pairs stand for the
        pairs among the nodes that are still without one, and together count as much as those do.

        The second best of a place without a partner looks too weak for that. It is taken all the same
        while matches still spread, since the place may yet get a partner, but hardly in the `final` fit.
        """
        ends, rank = _ranked(self._places, np.where(odds > 0, np.inf, alone)[self._pairs])
        pairs = self._pairs[ends // 2]
        best, seconds = pairs[rank == 0], np.flatnonzero(rank == 1)
        chances = expit(odds[best])
        free = 1 - chances.sum() / (len(best) + 1)
        weights = expit(odds[pairs[seconds - 1]]) + UNPARTNERED if final else np.ones(len(seconds))
        weights *= free**2 * len(weights) / max(weights.sum(), 1e-9)
        return np.bincount(best, chances, len(odds)) / 2, np.bincount(pairs[seconds], weights, len(odds)) / 2


def _ranked(places: Longs, odds: Floats) -> tuple[Longs, Longs]:
    """The ends, numbered as in `places.ravel()`, by place and then best first; and their ranks there."""
    standing = np.empty(len(odds), np.int64)
    standing[np.argsort(-odds, kind="stable")] = np.arange(len(odds))
    ends = np.argsort((places * len(odds) + standing[:, None]).ravel())
    starts = np.flatnonzero(np.diff(places.ravel()[ends], prepend=-1))
    return ends, places_in_runs(np.diff(starts, append=len(ends)))
