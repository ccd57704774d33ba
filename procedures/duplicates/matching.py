"""Pairs across origins, where a node has at most one partner in each other origin."""

import numpy as np
from scipy.special import expit

from graphlode.procedures.shared.types import Floats, Longs

STEPS = 10


class Matching:
    """The pairs that compete. Each pair has two ends, and each end is a node's place for one other origin."""

    def __init__(self, left: Longs, right: Longs, origins: Longs) -> None:
        width = origins.max(initial=0) + 1
        places = np.concatenate([left * width + origins[right], right * width + origins[left]])
        self._place = np.unique(places, return_inverse=True)[1]
        self._count = len(left)

    def log_odds(self, alone: Floats) -> Floats:
        """The log odds of each pair given its rivals, by belief propagation from those that it has `alone`."""
        odds = np.tile(np.exp(np.clip(alone, -30, 30)), 2)
        free = np.ones(len(odds))
        for _ in range(STEPS):
            claims = odds * np.roll(free, self._count)
            free = 1 / (1 + np.maximum(np.bincount(self._place, claims)[self._place] - claims, 0))
        together: Floats = np.log(odds * free * np.roll(free, self._count))[: self._count]
        return together

    def examples(self, odds: Floats, alone: Floats, power) -> tuple[Floats, Floats]:
        """How much each pair counts as an example of duplicates, and of distinct nodes.

        A place's best pair is an example of duplicates as far as it is likely. Its second best is surely
        wrong, and shows what the best would look like if the node had no partner. So the second best pairs
        together count as much as the places that are still without one.
        """
        order = np.argsort(-np.where(odds > 0, np.inf, alone), kind="stable")
        ends = np.column_stack([order, order + self._count]).ravel()
        ends = ends[np.argsort(self._place[ends], kind="stable")]
        first = np.diff(self._place[ends], prepend=-1) > 0
        best, second = ends[first] % self._count, ends[1:][first[:-1] & ~first[1:]] % self._count
        chances = expit(odds[best])
        free = 1 - chances.sum() / (len(best) + 1)
        return np.bincount(best, chances, self._count) / 2, np.bincount(
            second, None, self._count
        ) * free**power / 2
