"""The search for maximal clique sets, from each seed clique to the sets in which it is the first.

While the candidate cliques together are no k-plex, the search branches on whether a vertex is in the
union, which settles many cliques at once. After that only the bonds matter, and it branches on cliques.
"""

from graphlode.procedures.clique_sets.frames import (
    BELOW,
    BITSETS,
    CHECKED,
    CHOSEN,
    HEAD,
    LENGTH,
    Frame,
    absorb,
    bits_of,
    choose,
    find_rival,
    find_safe,
    frame_at,
    sift,
)
from graphlode.procedures.clique_sets.partners import (
    SEED,
    SLOTS,
    STEPS,
    TOP,
    WANTED,
    WIDTH,
    Problem,
    Workspace,
    fill_bitsets,
    find_partners,
    give_slots,
)
from graphlode.procedures.dense_sets.batches import FOUND, HELD, ResultBuffer, emit, has_space
from graphlode.procedures.shared.jit import stopped
from graphlode.procedures.shared.types import Flag
from graphlode.procedures.shared.unsafe.bare import bare_kernel, bare_step, inlined
from graphlode.procedures.shared.unsafe.bitsets import clear, copy, has, put, within
from graphlode.procedures.shared.unsafe.pointers import pointers


@bare_kernel
def advance(
    problem: Problem, workspace: Workspace, last: int, until: int, buffer: ResultBuffer, stop: Flag
) -> bool:
    """Go on with the search for clique sets, and say whether it has reached its end.

    Args:
        problem: The graph, its maximal cliques, and the thresholds.
        workspace: All state, so that the next call goes on where this one pauses. It pauses when the arena
            is smaller than the state says is wanted.
        last: The clique after the last seed.
        until: It also pauses once the workspace has counted so many steps.
        buffer: Takes the sets. It also pauses when this is full.
        stop: When it is set, the kernel returns early.
    """
    capacity = len(workspace.arena)
    problem, workspace, buffer = pointers(problem), pointers(workspace), pointers(buffer)
    state = workspace.state
    while state[STEPS] < until and has_space(buffer) and state[WANTED] <= capacity and not stopped(stop):
        if state[TOP]:
            _step(problem, workspace, buffer, stop, state[WIDTH])
        elif state[SEED] == last:
            return True
        else:
            _begin(problem, workspace, capacity)
    return False


@bare_step
def _begin(problem: Problem, workspace: Workspace, capacity: int) -> None:
    """Make the next seed's first frame, unless the arena must grow first."""
    state, seed, steps = workspace.state, workspace.state[SEED], workspace.state[STEPS]
    partners = find_partners(problem, workspace, seed)
    slots = give_slots(problem, workspace, partners)
    width = (slots + 63) >> 6
    top = (slots + partners) * width
    state[WANTED] = top + 2 * (HEAD + BITSETS * width + partners)
    if state[WANTED] > capacity:
        state[STEPS] = steps
    else:
        state[SEED], state[TOP], state[WIDTH], state[SLOTS] = seed + 1, top, width, slots
        fill_bitsets(problem, workspace, partners, slots, width)
        frame = frame_at(workspace, top, width)
        clear(frame.head, HEAD + 2 * width)
        for partner in range(1, partners):
            frame.entries[partner - 1] = 2 * partner + (workspace.partners[partner] < seed)
        frame.head[LENGTH], frame.head[CHECKED] = partners - 1, 1
        choose(workspace, frame, frame.head[CHOSEN], width)
    for slot in range(slots):
        workspace.slot[workspace.vertex[slot]] = -1


@inlined
def _step(problem: Problem, workspace: Workspace, buffer: ResultBuffer, stop: Flag, width: int) -> None:
    """Bring the top frame up to date, and then end it, settle some of its cliques, or branch."""
    state, top = workspace.state, workspace.state[TOP]
    frame = frame_at(workspace, top, width)
    state[TOP] = frame.head[BELOW]
    candidates = sift(problem, workspace, frame, stop, width)
    if stopped(stop):
        return
    if not within(frame.required, frame.reach, width) or (frame.head[LENGTH] and not candidates):
        return
    if not candidates:
        buffer.counts[FOUND] += 1
        if buffer.collect:
            _report(workspace, frame, buffer, width)
        return
    slot, rival = find_safe(problem, workspace, frame, width), -1
    for i in range(frame.head[LENGTH]):
        if frame.entries[i] & 1 and within(
            bits_of(workspace, frame.entries[i] >> 1, width), frame.safe, width
        ):
            rival = find_rival(problem, workspace, frame, frame.entries[i] >> 1, width)
            if rival < 0 or stopped(stop):  # This excluded clique extends every set of the frame.
                return
    state[TOP] = top
    if slot < 0 and absorb(problem, workspace, frame, stop, width):
        return

    size = HEAD + BITSETS * width + frame.head[LENGTH]
    child = frame_at(workspace, top + size, width)
    copy(frame.head, child.head, size)
    child.head[BELOW], state[TOP], state[WANTED] = top, top + size, top + 3 * size
    if slot >= 0:
        put(child.required, slot, True)
        for i in range(frame.head[LENGTH]):
            frame.entries[i] |= has(bits_of(workspace, frame.entries[i] >> 1, width), slot)
    else:
        while rival < 0 or frame.entries[rival] & 1:
            rival += 1
        choose(workspace, child, frame.entries[rival] >> 1, width)
        child.head[LENGTH] -= 1
        child.entries[rival] = child.entries[child.head[LENGTH]]
        frame.entries[rival] |= 1


@bare_step
def _report(workspace: Workspace, frame: Frame, buffer: ResultBuffer, width: int) -> None:
    held = buffer.counts[HELD]
    start = buffer.part_starts[held]
    for i in range(frame.head[CHOSEN]):
        buffer.parts[start + i] = workspace.partners[workspace.chosen[i]]
    buffer.part_starts[held + 1] = start + frame.head[CHOSEN]
    emit(buffer, frame.covered, workspace.arena, workspace.vertex, width)
