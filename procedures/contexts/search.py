"""The whole search: cut into slices, each run by the kernel, and their best patterns merged."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphlode.procedures.contexts import kernel, walk
from graphlode.procedures.contexts.kernel import Limits, Output
from graphlode.procedures.contexts.pool import Keep, Pool, pool_of
from graphlode.procedures.contexts.space import COUNT, NUMERIC, PROFILE, SIZE, WORD, Space
from graphlode.procedures.contexts.walk import ANY, Walk
from graphlode.procedures.shared.types import Flag, Floats
from graphlode.procedures.work import Work

SLICES_A_THREAD = 8
OUTPUT_PATTERNS = 1 << 16
OUTPUT_EDGES = 1 << 20

# For the first few levels, the first and last choice that a slice takes.
Slice = tuple[tuple[int, int], ...]


class Search(NamedTuple):
    space: Space
    limits: Limits
    keep: Keep


class Outcome(NamedTuple):
    """The patterns kept, how many were `found` in how many `contexts`, and the highest χ² in any."""

    pool: Pool
    found: int
    contexts: int
    top_chi2: float


def search_all(search: Search, work: Work, stage: str) -> Outcome:
    """Search all contexts. `stage` is what the progress bar says."""
    space = search.space
    pool, found, contexts, top_chi2 = _nothing(space), 0, 0, 0.0
    slices = list(_slices(_choice_costs(space), (), SLICES_A_THREAD * work.threads))
    for part in work.map(search_slice, search, slices if len(space.rows) else [], stage):
        pool = search.keep.best([pool, part.pool], space.pairs)
        found, contexts, top_chi2 = found + part.found, contexts + part.contexts, max(top_chi2, part.top_chi2)
    return Outcome(pool, found, contexts, top_chi2)


def search_slice(search: Search, choices: Slice, stop: Flag) -> Outcome:
    """Search the contexts within some `choices` for the first attributes. A task for `Work.map`."""
    space, limits, keep = search
    state, out, pool = _start(space, choices), _output(space), _nothing(space)
    while True:
        status = kernel.resume(space, limits, state, out, keep.floor(pool), stop)
        if status == kernel.STACK_FULL:
            frame = state.frames[out.tally[kernel.LEVEL]]
            state = state._replace(
                rows=_with_capacity(state.rows, frame[walk.ROW_START], frame[walk.ROW_END]),
                profiles=_with_capacity(state.profiles, frame[walk.PROFILE_START], frame[walk.PROFILE_END]),
            )
            continue
        patterns, edges = out.tally[kernel.PATTERNS_USED :]
        fresh = keep.admitted(pool_of(out.patterns[:patterns], out.edges[:edges]), space.pairs)
        pool = keep.best([pool, fresh], space.pairs)
        out.tally[kernel.PATTERNS_USED :] = 0
        if status == kernel.DONE:
            found, contexts = out.tally[[kernel.FOUND, kernel.CONTEXTS]].tolist()
            return Outcome(pool, found, contexts, float(out.top_chi2[0]))


def _nothing(space: Space) -> Pool:
    return pool_of(
        np.empty((0, kernel.CONTEXT + 2 * len(space.levels)), np.int64), np.empty((0, 2), np.int32)
    )


def _start(space: Space, choices: Slice) -> Walk:
    frames = np.zeros((len(space.levels) + 1, walk.FRAME_SIZE), np.int64)
    frames[:-1, walk.FIRST_CHOICE], frames[:-1, walk.LAST_CHOICE] = ANY, space.levels[:, SIZE]
    for level, (first, last) in enumerate(choices):
        frames[level, walk.FIRST_CHOICE], frames[level, walk.LAST_CHOICE] = first, last
    count = len(space.counts)
    frames[0, walk.ROW_END], frames[0, walk.PROFILE_END] = len(space.rows), count
    profiles = np.zeros((4 * count, space.levels[-1, WORD] + 1), np.int64)
    profiles[:count, PROFILE], profiles[:count, COUNT] = np.arange(count), space.counts
    values = np.zeros((space.levels[:, SIZE].sum(), 4), np.int64)
    return Walk(frames, values, _with_capacity(space.rows, 0, len(space.rows)), profiles)


def _with_capacity(stack: NDArray[np.integer], start: int, end: int) -> np.ndarray:
    """A stack with room for a copy of its top table. Pages that are never written take no memory."""
    if 2 * end - start <= len(stack):
        return stack
    larger = np.empty((4 * end, stack.shape[1]), stack.dtype)
    larger[:end] = stack[:end]
    return larger


def _output(space: Space) -> Output:
    pairs = len(space.pairs.weight)
    nodes = int(max(space.pairs.source.max(), space.pairs.target.max())) + 1
    return Output(
        tally=np.zeros(5, np.int64),
        patterns=np.empty((OUTPUT_PATTERNS + min(pairs, nodes), _nothing(space).table.shape[1]), np.int64),
        edges=np.empty((OUTPUT_EDGES + pairs, 2), np.int32),
        top_chi2=np.zeros(1),
        forest=np.empty((nodes, 5), np.int64),
        chosen=np.empty(pairs, np.int64),
        chi2=np.empty(pairs),
    )


def _choice_costs(space: Space) -> list[Floats]:
    """For each level, a guess at the share of the work under "any" and under each low end."""
    costs, profile = [], space.rows[:, PROFILE]
    for level in space.levels:
        counts = np.bincount(space.code[profile] + 1, minlength=level[SIZE] + 1).astype(np.float64)
        missing, covered = counts[0], counts[1:]
        if level[NUMERIC]:  # A value is in the intervals that begin at or before it and end at or after it.
            covered = np.cumsum(covered[::-1] * np.arange(1, len(covered) + 1))[::-1]
        cost = np.append(counts.sum() if missing or not level[NUMERIC] else 0, covered)
        cost **= 1.5  # A rare value soon runs out of heavy pairs.
        costs.append(cost / max(cost.sum(), 1))
        profile = space.parent[profile]
    return costs


def _slices(costs: list[Floats], above: Slice, parts: float) -> Iterator[Slice]:
    """Cut the contexts under the choices `above` into about so many parts."""
    if len(above) == len(costs):
        yield above
        return
    shares = (costs[len(above)] * parts).tolist()
    first, held = ANY, 0.0
    for choice, share in enumerate(shares, ANY):
        if share > 1.5:
            if first < choice:
                yield (*above, (first, choice - 1))
            yield from _slices(costs, (*above, (choice, choice)), share)
            first, held = choice + 1, 0.0
        elif (held := held + share) >= 1 or choice == len(shares) - 2:
            yield (*above, (first, choice))
            first, held = choice + 1, 0.0
