"""Laying out the surroundings of a seed as slots and outsiders."""

from procedures.plexes.pruning import count_row
from procedures.plexes.room import (
    END,
    FAR,
    FIRST,
    FRAME_WORDS,
    ROWS,
    SPARE,
    STEPS,
    WIDTH,
    Limits,
    Room,
    frame_at,
    mark,
)
from procedures.shared.bitsets import clear, put
from procedures.shared.jit import bare_step
from procedures.shared.pointers import at
from procedures.shared.undirected import Ordered


@bare_step
def lay_out(graph: Ordered, room: Room, limits: Limits, seed: int) -> bool:
    """Fill the table and the first frame. False if the seed is plainly the earliest vertex of no set."""
    k, j, _ = limits
    place, vertex, state = room.place, room.vertex, room.state
    for row in range(state[ROWS]):
        place[vertex[row]] = -1
    state[ROWS], state[STEPS] = 0, state[STEPS] + 1
    spare = _give_slots(graph, room, limits, seed)
    if spare <= j:
        return False

    # Spare slots are for picks, and for the vertices tried when a small set may have an extension.
    slots = spare + k - 1
    width = (slots + 63) >> 6
    rows, neighbours = at(room.table, width), graph.neighbours
    frame = frame_at(room.frames, 0, width)
    clear(frame.chosen, FRAME_WORDS * width)
    clear(rows, slots * width)
    for slot in range(spare):
        place[vertex[slot]] = slot
        put(frame.reach, slot, True)
        put(frame.counted, slot, True)
    for slot in range(spare, slots):
        vertex[slot] = seed

    # A non-neighbour is adjacent to at least `needed` of the seed's neighbours in the set, so it is met
    # without scanning the last few of them, which are the hubs.
    needed = j - k + 2
    scanned = 1 if k == 1 else min(spare, spare - needed + 1)
    count = far = slots
    for slot in range(scanned):
        start, end = graph.starts[vertex[slot]], graph.starts[vertex[slot] + 1]
        state[STEPS] += end - start
        for edge in range(start, end):
            other = neighbours[edge]
            if place[other] < 0:
                place[other], vertex[count] = count, other
                clear(at(rows, count * width), width)
                count += 1
            put(at(rows, place[other] * width), slot, True)
        if slot == 0:
            far = count
    if needed < 1:
        count = _widen(graph, room, k, slots, count, width)

    listed = room.lists
    for row in range(count):
        listed[row] = row
    for slot in range(scanned, spare):
        mark(graph, room, slot, listed, count, width)
    for slot in range(spare):
        count_row(frame.degree, at(rows, slot * width), 1, width)
    room.spans[FIRST], room.spans[FAR], room.spans[END] = slots, far, count
    state[WIDTH], state[SPARE], state[ROWS] = width, spare, count
    return True


@bare_step
def _give_slots(graph: Ordered, room: Room, limits: Limits, seed: int) -> int:
    """List the seed and those later neighbours that share j - k with it; return how many that makes."""
    # One place before `shared` takes the counts of other vertices.
    place, vertex, shared = room.place, room.vertex, at(room.lists, 1)
    neighbours = graph.neighbours
    near, count = at(neighbours, graph.later[seed]), graph.starts[seed + 1] - graph.later[seed]
    if count < limits.j:
        return 0
    for i in range(count):
        place[near[i]], shared[i] = i, 0
    if limits.j > limits.k:
        for i in range(count):
            start, end = graph.later[near[i]], graph.starts[near[i] + 1]
            room.state[STEPS] += end - start
            found = 0
            for edge in range(start, end):
                other = place[neighbours[edge]]
                shared[other] += 1
                found += other >= 0
            shared[i] += found
    vertex[0], slots = seed, 1
    for i in range(count):
        place[near[i]], vertex[slots] = -1, near[i]
        slots += shared[i] >= limits.j - limits.k
    return slots


@bare_step
def _widen(graph: Ordered, room: Room, k: int, first: int, count: int, width: int) -> int:
    """Where j < k - 1, a set's diameter can reach k: give rows to all vertices that near."""
    for _ in range(k - 1):
        layer, first = range(first, count), count
        for row in layer:
            start, end = graph.starts[room.vertex[row]], graph.starts[room.vertex[row] + 1]
            room.state[STEPS] += end - start
            for edge in range(start, end):
                other = graph.neighbours[edge]
                if room.place[other] < 0:
                    room.place[other], room.vertex[count] = count, other
                    clear(at(room.table, (count + 1) * width), width)
                    count += 1
    return count
