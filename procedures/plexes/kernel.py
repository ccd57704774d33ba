"""The search for maximal plexes.

For each seed, the at most k - 1 members that are not adjacent to it are picked first. Each choice of
them leaves a small problem among the seed's later neighbours, which is solved by branching.
"""

import numpy as np

from graphlode.procedures.dense_sets.batches import FOUND, ResultBuffer, emit, has_space
from graphlode.procedures.plexes.picks import open_level, pick
from graphlode.procedures.plexes.pruning import branching_slot, choose, find_strained, narrow, peel, sift
from graphlode.procedures.plexes.seeds import lay_out
from graphlode.procedures.plexes.small_sets import connected, extendable
from graphlode.procedures.plexes.workspace import (
    DEPTH,
    END,
    FIRST,
    LEVEL,
    NEXT,
    SEED,
    STEPS,
    WIDTH,
    Limits,
    Workspace,
    copy_frame,
    frame_at,
)
from graphlode.procedures.shared.types import Flag
from graphlode.procedures.shared.undirected import Ordered
from graphlode.procedures.shared.unsafe.bare import bare_kernel, inlined
from graphlode.procedures.shared.unsafe.bitsets import put
from graphlode.procedures.shared.unsafe.pointers import at, pointers

# What a node of the search tree costs, in the time that scanning one edge takes.
NODE_STEPS = 24


@bare_kernel
def advance(
    graph: Ordered,
    workspace: Workspace,
    limits: Limits,
    last: int,
    until: int,
    buffer: ResultBuffer,
    stop: Flag,
) -> bool:
    """Go on with the search for plexes, and say whether it has reached its end.

    Args:
        graph: The core that is searched, in degeneracy order.
        workspace: All state, so that the next call goes on where this one pauses.
        limits: k, j and the least size q, with j ≥ q - k and q > j.
        last: The vertex after the last seed.
        until: It pauses once the workspace has counted so many steps.
        buffer: Takes the sets. It also pauses when this is full.
        stop: When it is set, the kernel returns early.
    """
    graph, workspace, buffer = pointers(graph), pointers(workspace), pointers(buffer)
    state = workspace.state
    while state[STEPS] < until and has_space(buffer):
        level, width = state[LEVEL], state[WIDTH]
        if level < 0:
            if state[SEED] == last:
                return True
            state[SEED] += 1
            if lay_out(graph, workspace, limits, state[SEED] - 1):
                state[LEVEL], state[DEPTH] = 0, -1
        elif state[DEPTH] < 0:
            opened = open_level(graph, workspace, limits, level, width)
            state[LEVEL], state[DEPTH] = (level, level + 1) if opened else (level - 1, 0)
        elif state[DEPTH] <= level:
            picked = pick(workspace, limits, level, width)
            state[LEVEL], state[DEPTH] = (level + 1, -1) if picked else (level - 1, 0)
        elif width == 1:  # The constant makes a second copy, which is much faster.
            _branch(graph, workspace, limits, until, buffer, stop, int(np.int64(1)))
        else:
            _branch(graph, workspace, limits, until, buffer, stop, width)
    return False


@inlined
def _branch(
    graph: Ordered,
    workspace: Workspace,
    limits: Limits,
    until: int,
    buffer: ResultBuffer,
    stop: Flag,
    width: int,
) -> None:
    """Search with exactly the picks made."""
    k, j, _ = limits
    level, depth, steps = workspace.state[LEVEL], workspace.state[DEPTH], workspace.state[STEPS]
    workspace.state[STEPS] = 0
    q = max(limits.q, j + 1 + level)
    # Below j + k vertices, a vertex that has too few neighbours may yet extend a set along with others.
    small = q + 1 < j + k
    rows, top = at(workspace.table, width), at(workspace.spans, 4 * (level + 1))
    first, free = top[FIRST], top[NEXT]
    while depth > level and steps < until:
        frame, span = frame_at(workspace.frames, depth, width), at(workspace.spans, 4 * depth)
        steps += NODE_STEPS * width
        depth -= 1
        size = peel(rows, frame, j, q, small, width)
        if size == 0:
            continue
        is_plex = not find_strained(frame, size - k, width)
        enough = size - min(k - 1, (size if is_plex else q) - j)
        steps += span[END] - first
        count = sift(rows, frame, at(workspace.lists, first), span[END] - first, k, q, enough, width)
        if count < 0:
            continue
        span[END] = first + count

        if not is_plex:
            depth += 2
            child = frame_at(workspace.frames, depth, width)
            slot = branching_slot(rows, frame, child.reach, width)
            copy_frame(frame, child, width)
            at(span, 4)[END] = span[END]
            choose(rows, child, slot, k, width)
            narrow(rows, child, slot, k, j, small, frame_at(workspace.frames, depth + 1, width), width)
            put(frame.reach, slot, False)
            put(frame.excluded, slot, True)
        elif j >= k - 1 or connected(workspace, depth + 1, width):
            span[FIRST], span[NEXT] = first, free
            if size + 1 >= j + k or not extendable(graph, workspace, limits, depth + 1, stop):
                buffer.counts[FOUND] += 1
                if buffer.collect:
                    emit(buffer, frame.reach, rows, workspace.vertex, width)
                    if not has_space(buffer):
                        break
    workspace.state[DEPTH] = depth
    workspace.state[STEPS] += steps
