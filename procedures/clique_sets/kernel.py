"""The search for maximal clique sets, from each seed clique to the sets in which it is the first.

While the candidate cliques together are no k-plex, the search branches on whether a vertex is in the
union, which settles many cliques at once. After that only the bonds matter, and it branches on cliques.
"""

from procedures.clique_sets.frames import (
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
from procedures.clique_sets.partners import (
    SEED,
    SLOTS,
    STEPS,
    TOP,
    WANTED,
    WIDTH,
    Problem,
    Room,
    fill_bitsets,
    find_partners,
    give_slots,
)
from procedures.dense_sets.batches import FOUND, HELD, Outlet, hand_over, has_room
from procedures.shared.bitsets import clear, copy, has, put, within
from procedures.shared.jit import bare_kernel, bare_step, inlined, stopped
from procedures.shared.pointers import pointers
from procedures.shared.types import Flag


@bare_kernel
def advance(problem: Problem, room: Room, last: int, until: int, outlet: Outlet, stop: Flag) -> bool:
    """Search the seeds up to `last`, and return True. Pauses at `until` steps or when it lacks room."""
    capacity = len(room.arena)
    problem, room, outlet = pointers(problem), pointers(room), pointers(outlet)
    state = room.state
    while state[STEPS] < until and has_room(outlet) and state[WANTED] <= capacity and not stopped(stop):
        if state[TOP]:
            _step(problem, room, outlet, stop, state[WIDTH])
        elif state[SEED] == last:
            return True
        else:
            _begin(problem, room, capacity)
    return False


@bare_step
def _begin(problem: Problem, room: Room, capacity: int) -> None:
    """Make the next seed's first frame, unless the arena must grow first."""
    state, seed, steps = room.state, room.state[SEED], room.state[STEPS]
    partners = find_partners(problem, room, seed)
    slots = give_slots(problem, room, partners)
    width = (slots + 63) >> 6
    top = (slots + partners) * width
    state[WANTED] = top + 2 * (HEAD + BITSETS * width + partners)
    if state[WANTED] > capacity:
        state[STEPS] = steps
    else:
        state[SEED], state[TOP], state[WIDTH], state[SLOTS] = seed + 1, top, width, slots
        fill_bitsets(problem, room, partners, slots, width)
        frame = frame_at(room, top, width)
        clear(frame.head, HEAD + 2 * width)
        for partner in range(1, partners):
            frame.entries[partner - 1] = 2 * partner + (room.partners[partner] < seed)
        frame.head[LENGTH], frame.head[CHECKED] = partners - 1, 1
        choose(room, frame, frame.head[CHOSEN], width)
    for slot in range(slots):
        room.slot[room.vertex[slot]] = -1


@inlined
def _step(problem: Problem, room: Room, outlet: Outlet, stop: Flag, width: int) -> None:
    """Bring the top frame up to date, and then end it, settle some of its cliques, or branch."""
    state, top = room.state, room.state[TOP]
    frame = frame_at(room, top, width)
    state[TOP] = frame.head[BELOW]
    candidates = sift(problem, room, frame, stop, width)
    if stopped(stop):
        return
    if not within(frame.required, frame.reach, width) or (frame.head[LENGTH] and not candidates):
        return
    if not candidates:
        outlet.tally[FOUND] += 1
        if outlet.collect:
            _report(room, frame, outlet, width)
        return
    slot, rival = find_safe(problem, room, frame, width), -1
    for i in range(frame.head[LENGTH]):
        if frame.entries[i] & 1 and within(bits_of(room, frame.entries[i] >> 1, width), frame.safe, width):
            rival = find_rival(problem, room, frame, frame.entries[i] >> 1, width)
            if rival < 0 or stopped(stop):  # This excluded clique extends every set of the frame.
                return
    state[TOP] = top
    if slot < 0 and absorb(problem, room, frame, stop, width):
        return

    size = HEAD + BITSETS * width + frame.head[LENGTH]
    child = frame_at(room, top + size, width)
    copy(frame.head, child.head, size)
    child.head[BELOW], state[TOP], state[WANTED] = top, top + size, top + 3 * size
    if slot >= 0:
        put(child.required, slot, True)
        for i in range(frame.head[LENGTH]):
            frame.entries[i] |= has(bits_of(room, frame.entries[i] >> 1, width), slot)
    else:
        while rival < 0 or frame.entries[rival] & 1:
            rival += 1
        choose(room, child, frame.entries[rival] >> 1, width)
        child.head[LENGTH] -= 1
        child.entries[rival] = child.entries[child.head[LENGTH]]
        frame.entries[rival] |= 1


@bare_step
def _report(room: Room, frame: Frame, outlet: Outlet, width: int) -> None:
    held = outlet.tally[HELD]
    start = outlet.part_starts[held]
    for i in range(frame.head[CHOSEN]):
        outlet.parts[start + i] = room.partners[room.chosen[i]]
    outlet.part_starts[held + 1] = start + frame.head[CHOSEN]
    hand_over(outlet, frame.covered, room.arena, room.vertex, width)
