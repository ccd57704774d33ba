"""The varied selection from more sets than fit in memory.

Its result is that of sorting all sets and keeping each that resembles none kept before. A pass of the
search fills a pool with the best sets that resemble none kept yet, and the selection goes through that
pool. While sets were left out of it, another pass follows over the slices that they came from.
"""

import time
from typing import NamedTuple, Protocol

import numpy as np

from graphlode.procedures.dense_sets.batches import Batch, gathered, joined, picked
from graphlode.procedures.dense_sets.overlap_index import OverlapIndex, empty_index, novel, with_sets
from graphlode.procedures.dense_sets.search import Search, Seeds
from graphlode.procedures.shared.rows import sizes
from graphlode.procedures.shared.types import Flag, Longs
from graphlode.procedures.work import Work

# The numbers of 4 bytes that a pool holds; a set takes six besides its members and parts.
POOL_NUMBERS = 2_000_000
SET_OVERHEAD = 6
SETS_A_CHUNK = 4096
# After the time limit, the selection may take this long over what was found.
GRACE_SECONDS = 0.5
ALL = 2**62


class Choices(Protocol):
    """The parameters that say which sets are kept."""

    @property
    def top(self) -> int: ...
    @property
    def count(self) -> bool: ...
    @property
    def seed(self) -> int: ...
    @property
    def max_overlap(self) -> float: ...
    @property
    def merge(self) -> bool: ...


class Pool:
    """The best of the sets that it is given, earlier ones winning ties.

    Attributes:
        floor: Once it is full, the merit of its worst set; -1 until then.
    """

    def __init__(self, most_sets: int, most_numbers: int) -> None:
        self.floor = -1
        self._most_sets, self._most_numbers = most_sets, most_numbers
        self._batches: list[Batch] = []
        self._sets = self._numbers = 0

    def add(self, batch: Batch) -> None:
        if len(batch.merit) and batch.merit.min() <= self.floor:
            batch = picked(batch, np.flatnonzero(batch.merit > self.floor))
        if len(batch.merit):
            self._hold(batch)
            if self._sets > 2 * self._most_sets or self._numbers > 1.5 * self._most_numbers:
                self.best()

    def best(self) -> Batch:
        held = joined(self._batches)
        self._batches, self._sets, self._numbers = [], 0, 0
        order = np.argsort(-held.merit, kind="stable")
        numbers = np.cumsum((sizes(held.members) + sizes(held.parts) + SET_OVERHEAD)[order])
        capacity = min(self._most_sets, int(np.searchsorted(numbers, self._most_numbers)) + 1)
        best = picked(held, order[:capacity])
        if capacity <= len(order):
            self.floor = int(best.merit[-1])
        self._hold(best)
        return best

    def _hold(self, batch: Batch) -> None:
        self._batches.append(batch)
        self._sets += len(batch.merit)
        self._numbers += len(batch.members.values) + len(batch.parts.values) + SET_OVERHEAD * len(batch.merit)


class _Pass(NamedTuple):
    search: Search
    kept: OverlapIndex | None
    most_sets: int
    most_numbers: int


class _SliceResult(NamedTuple):
    """Of one slice: its best novel sets, how many sets it has, and the merit of the worst novel one."""

    best: Batch
    found: int
    worst: int


def select(search: Search, max_overlap: float, top: int, work: Work, stage: str) -> tuple[Batch, int]:
    """The first `top` sets (0: all) of the varied selection, and the number of all sets."""
    slices, most = search.slices(), top or ALL
    if max_overlap >= 1:
        best, found, _ = _run_pass(_Pass(search, None, most, ALL), slices, work, stage)
        return best, found
    index = empty_index(len(search.graph.node), max_overlap)
    best, found, slices = _run_pass(_Pass(search, None, ALL, POOL_NUMBERS), slices, work, stage)
    kept: list[Batch] = []
    while True:
        index, places = _keep_novel(index, best, most, work)
        kept.append(picked(best, places))
        if not slices or index.used[0] == most or work.out_of_time():
            return joined(kept), found
        stage = f"Looking for more variety ({index.used[0]:,} kept)"
        best, _, slices = _run_pass(_Pass(search, index, ALL, POOL_NUMBERS), slices, work, stage)


def _run_pass(plan: _Pass, slices: list[Seeds], work: Work, stage: str) -> tuple[Batch, int, list[Seeds]]:
    """The pool, the number of sets seen, and the slices that may have sets left out."""
    pool, found, worst = Pool(plan.most_sets, plan.most_numbers), 0, []
    for result in work.map(_search_slice, plan, slices, stage):
        pool.add(result.best)
        found += result.found
        worst.append(result.worst)
    best = pool.best()
    return best, found, [seeds for seeds, merit in zip(slices, worst, strict=False) if merit <= pool.floor]


def _search_slice(plan: _Pass, seeds: Seeds, stop: Flag) -> _SliceResult:
    pool, found, worst = Pool(plan.most_sets, plan.most_numbers), 0, ALL
    for chunk in plan.search.chunks(seeds, True, stop):
        batch, found = chunk.batch, chunk.found
        if plan.kept is not None:
            batch = picked(batch, novel(plan.kept, batch.members))
        worst = int(batch.merit.min(initial=worst))
        pool.add(batch)
    return _SliceResult(pool.best(), found, worst)


def _keep_novel(kept: OverlapIndex, best: Batch, most: int, work: Work) -> tuple[OverlapIndex, Longs]:
    places = [np.empty(0, np.int64)]
    work.control.stage("Choosing a varied selection", len(best.merit))
    grace_ends = np.inf
    for start in range(0, len(best.merit), SETS_A_CHUNK):
        if work.out_of_time():
            grace_ends = min(grace_ends, time.monotonic() + GRACE_SECONDS)
        if kept.used[0] == most or time.monotonic() > grace_ends:
            break
        chunk = np.arange(start, min(start + SETS_A_CHUNK, len(best.merit)))
        kept, fresh = with_sets(kept, gathered(best.members, chunk), most)
        places.append(chunk[fresh])
        work.control.advance(len(chunk))
    return kept, np.concatenate(places)
