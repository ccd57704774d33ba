"""Pairs across origins, where a node has at most one partner in each other origin."""

import numpy as np

from graphlode.procedures.shared.types import Floats, Longs

STEPS = 15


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

    def best_two(self, odds: Floats) -> tuple[Longs, Longs]:
        """The best pair of each place, and the second best of each that has one."""
        order = np.argsort(-np.tile(odds, 2), kind="stable")
        order = order[np.argsort(self._place[order], kind="stable")]
        first = np.diff(self._place[order], prepend=-1) > 0
        return order[first] % self._count, order[1:][first[:-1] & ~first[1:]] % self._count
