"""Picking the members that are not adjacent to the seed. The frame at level n has the seed and n picks."""

from graphlode.procedures.plexes.pruning import choose, count_row, narrow, peel
from graphlode.procedures.plexes.workspace import (
    END,
    FAR,
    FIRST,
    NEXT,
    SPARE,
    STEPS,
    Limits,
    Workspace,
    assign_slot,
    copy_frame,
    frame_at,
    mark,
)
from graphlode.procedures.shared.undirected import Ordered
from graphlode.procedures.shared.unsafe.bare import bare_step
from graphlode.procedures.shared.unsafe.bitsets import common, missing, put, within
from graphlode.procedures.shared.unsafe.counters import BLOCK, one_by_one
from graphlode.procedures.shared.unsafe.pointers import at


@bare_step
def pick(workspace: Workspace, limits: Limits, level: int, width: int) -> bool:
    """Give a slot to the next later non-neighbour with enough neighbours, in the frame of the next level."""
    rows, span = at(workspace.table, width), at(workspace.spans, 4 * level)
    frame, slot = frame_at(workspace.frames, level, width), workspace.state[SPARE] + level
    picks_left = limits.k - 2 - level
    while picks_left >= 0 and span[NEXT] < span[END]:
        row = workspace.lists[span[NEXT]]
        span[NEXT] += 1
        neighbours = common(at(rows, row * width), frame.reach, width)
        if workspace.vertex[row] > workspace.vertex[0] and neighbours + picks_left >= limits.j:
            assign_slot(workspace, row, slot, frame, width)
            child, slot_row = frame_at(workspace.frames, level + 1, width), at(rows, slot * width)
            copy_frame(frame, child, width)
            count_row(child.degree, slot_row, 1, width)
            block, counter = BLOCK * (slot >> 6), slot & 63
            one_by_one(at(child.degree, block))[counter] = neighbours
            one_by_one(at(child.missed, block))[counter] = missing(frame.chosen, slot_row, width)
            put(child.reach, slot, True)
            put(child.counted, slot, True)
            return True
    return False


@bare_step
def open_level(graph: Ordered, workspace: Workspace, limits: Limits, level: int, width: int) -> bool:
    """Choose the seed or the newest pick, and prepare both for branching and for further picks."""
    k, rows, spare = limits.k, at(workspace.table, width), workspace.state[SPARE]
    frame, child = frame_at(workspace.frames, level, width), frame_at(workspace.frames, level + 1, width)
    newest = spare + level - 1 if level else 0
    workspace.state[STEPS] += 2 * spare * width

    # What a set must be like without the picks that are still to come.
    picks_left = k - 1 - level
    q = max(limits.q - picks_left, limits.j + 1 + level)
    j = max(limits.j - picks_left, q - k)
    small = limits.q + 1 < limits.j + k
    choose(rows, frame, newest, k, width)
    for slot in range(spare, spare + level):
        narrow(rows, frame, slot, k, j, small, child, width)
    if not peel(rows, frame, j, q, small, width):
        return False
    copy_frame(frame, child, width)

    # The seed's list is sifted in place; a pick's follows its parent's.
    lists, span = workspace.lists, at(workspace.spans, 4 * level)
    source = at(workspace.spans, 4 * max(level - 1, 0))
    first, far = source[FIRST], source[FAR]
    end = source[END] if picks_left else far
    to, tried = first, -1
    if level:
        to, tried = source[END], lists[source[NEXT] - 1]
        mark(graph, workspace, newest, at(lists, first), end - first, width)
    span[FIRST] = span[FAR] = span[NEXT] = to
    for i in range(first, end):
        outsider = lists[to] = lists[i]
        row = at(rows, outsider * width)
        fits = within(frame.full, row, width) & (missing(frame.chosen, row, width) < k)
        to += fits & (common(row, frame.reach, width) > q - k) & (outsider != tried)
        span[FAR] = to if i < far else span[FAR]
        # Picks are made in the order of their rows, so that each choice of them comes once.
        span[NEXT] = to if i < far or outsider <= tried else span[NEXT]
    span[END] = to
    workspace.state[STEPS] += 2 * (end - first)

    # Branching reorders its list, so it gets a copy.
    count, below = to - span[FIRST], at(span, 4)
    below[FIRST], below[END], below[NEXT] = to, to + count, to + count
    for i in range(count):
        lists[to + i] = lists[span[FIRST] + i]
    return True
