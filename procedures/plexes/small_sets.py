"""Two checks that large sets can do without: being connected, and having no extension by several vertices."""

from graphlode.procedures.plexes.workspace import (
    END,
    FIRST,
    LEVEL,
    NEXT,
    SPARE,
    STEPS,
    WIDTH,
    Limits,
    Workspace,
    assign_slot,
    frame_at,
    mark,
)
from graphlode.procedures.shared.jit import stopped
from graphlode.procedures.shared.types import Flag
from graphlode.procedures.shared.undirected import Ordered
from graphlode.procedures.shared.unsafe.bare import bare_step
from graphlode.procedures.shared.unsafe.bitsets import clear, common, copy, has, lowest, put, within
from graphlode.procedures.shared.unsafe.pointers import at


@bare_step
def connected(workspace: Workspace, depth: int, width: int) -> bool:
    """Whether the `reach` at some depth is connected."""
    members = frame_at(workspace.frames, depth, width).reach
    met = frame_at(workspace.frames, depth + 1, width).reach
    clear(met, width)
    met[0] = 1
    growing = True
    while growing:
        growing = False
        for word in range(width):
            left = members[word] & ~met[word]
            while left:
                slot = 64 * word + lowest(left)
                left &= left - 1
                if common(at(workspace.table, (slot + 1) * width), met, width):
                    put(met, slot, True)
                    growing = True
    return within(members, met, width)


@bare_step
def extendable(graph: Ordered, workspace: Workspace, limits: Limits, depth: int, stop: Flag) -> bool:
    """Whether the `reach` at some depth lies in a larger connected k-plex with degrees of at least j.

    One neighbour of the set is added, and then neighbours of whichever vertex lacks most, until none
    lacks any. That ends at j + k vertices at the latest. A stop counts as a yes.
    """
    k, j, _ = limits
    width, spare = workspace.state[WIDTH], workspace.state[SPARE] + workspace.state[LEVEL]
    rows, lists = at(workspace.table, width), workspace.lists
    found, span = frame_at(workspace.frames, depth, width), at(workspace.spans, 4 * depth)
    size = common(found.reach, found.reach, width)
    first = end = span[NEXT]
    for i in range(span[FIRST], span[END]):
        lists[end] = lists[i]
        end += 1
    for slot in range(spare):
        lists[end] = slot
        end += has(found.excluded, slot)

    base = depth = depth + 1
    frame, span = frame_at(workspace.frames, depth, width), at(workspace.spans, 4 * depth)
    copy(found.reach, frame.reach, width)
    copy(found.tight, frame.tight, width)
    clear(frame.excluded, width)
    span[FIRST], span[END], span[NEXT] = (
        first,
        _fitting(workspace, depth, first, end, first, size - k, width),
        -1,
    )
    while depth >= base:
        frame, span = frame_at(workspace.frames, depth, width), at(workspace.spans, 4 * depth)
        if stopped(stop):
            return True
        row = _take_neighbour(workspace, depth, width)
        if row < 0:
            depth -= 1
            continue
        slot, grown = spare + depth - base, size + depth - base + 1
        assign_slot(workspace, row, slot, frame, width)
        child = frame_at(workspace.frames, depth + 1, width)
        copy(frame.reach, child.reach, width)
        clear(child.excluded, width)
        clear(child.tight, width)
        put(child.reach, slot, True)
        fewest, neediest = grown, slot
        for word in range(width):
            left = child.reach[word]
            while left:
                member = 64 * word + lowest(left)
                left &= left - 1
                neighbours = common(at(rows, member * width), child.reach, width)
                put(child.tight, member, neighbours <= grown - k)
                if neighbours < fewest:
                    fewest, neediest = neighbours, member
        if fewest >= j:
            return True
        mark(graph, workspace, slot, at(lists, span[FIRST]), span[END] - span[FIRST], width)
        depth += 1
        end = _fitting(workspace, depth, span[FIRST], span[END], span[END], grown - k, width)
        below = at(span, 4)
        below[FIRST], below[END], below[NEXT] = span[END], end, neediest
    return False


@bare_step
def _fitting(
    workspace: Workspace, depth: int, first: int, end: int, to: int, too_few: int, width: int
) -> int:
    """Copy the listed rows with which `reach` stays a k-plex, and return where the copies end."""
    frame, lists = frame_at(workspace.frames, depth, width), workspace.lists
    workspace.state[STEPS] += end - first
    for i in range(first, end):
        row = at(workspace.table, (lists[i] + 1) * width)
        lists[to] = lists[i]
        to += (common(row, frame.reach, width) > too_few) & within(frame.tight, row, width)
    return to


@bare_step
def _take_neighbour(workspace: Workspace, depth: int, width: int) -> int:
    """Remove from the list a neighbour of the slot `NEXT`, or without one, of the set. -1 if none is left."""
    members, span = frame_at(workspace.frames, depth, width).reach, at(workspace.spans, 4 * depth)
    for i in range(span[FIRST], span[END]):
        taken = workspace.lists[i]
        row = at(workspace.table, (taken + 1) * width)
        if has(row, span[NEXT]) if span[NEXT] >= 0 else common(row, members, width):
            span[END] -= 1
            workspace.lists[i] = workspace.lists[span[END]]
            return int(taken)
    return -1
