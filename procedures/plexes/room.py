"""The state of the search around one seed, which is the earliest vertex of the sets that it finds.

Vertices that may be in the set have a *slot*, which is their bit: the seed, its later neighbours, and
spare slots for the few non-neighbours that are picked. Other vertices nearby are *outsiders*. Slots and
outsiders alike have a *row* that says which slots they are adjacent to. So bitsets are as wide as the
graph's degeneracy, which is mostly one word, however many vertices lie within two hops.
"""

from typing import NamedTuple

import numpy as np

from procedures.shared.bitsets import Bits, copy, has, lowest, put, words_for
from procedures.shared.counters import BLOCK, move
from procedures.shared.jit import bare_step, inlined
from procedures.shared.pointers import at
from procedures.shared.types import Ints, Longs
from procedures.shared.undirected import LOOKUP_COST, Ordered, adjacent


class Limits(NamedTuple):
    """With j ≥ max(1, q - k) and q > j."""

    k: int
    j: int
    q: int


class Room(NamedTuple):
    """All that a search remembers, so that it can pause and resume.

    Attributes:
        table: The rows, after one that takes the marks meant for vertices that have none.
        place: For each vertex its row, or -1.
        vertex: For each row its vertex.
        frames: The `Frame` at each depth.
        lists: The outsiders' rows, list after list.
        spans: For each depth, the places named below in `lists`.
        state: The numbers named below.
    """

    table: Longs
    place: Ints
    vertex: Ints
    frames: Longs
    lists: Ints
    spans: Longs
    state: Longs


# A list runs from FIRST to END. Those from FAR on are not adjacent to the seed; NEXT is the one to try.
FIRST, FAR, END, NEXT = range(4)
# The next seed; the non-neighbours picked, or -1; the depth of branching, or -1 before it; words in a
# bitset; the first spare slot; rows in use; and a measure of the work done.
SEED, LEVEL, DEPTH, WIDTH, SPARE, ROWS, STEPS = range(7)
# For each word of width, a frame has seven bitsets, a gap and two blocks of counters.
FRAME_WORDS = 8 + 2 * BLOCK


class Frame(NamedTuple):
    """A node of the search tree. It stands for the sets that hold `chosen` and lie within `reach`.

    Attributes:
        excluded: Slots outside `reach` that might extend such a set.
        full: The chosen that already miss k of the chosen.
        counted: What `reach` was when `degree` was last brought up to date.
        tight: Those in `reach` that miss k or more of it.
        over: Those that miss more than k.
        degree: Counters of each slot's neighbours in `counted`.
        missed: Counters of the chosen that each slot misses.
    """

    chosen: Bits
    reach: Bits
    excluded: Bits
    full: Bits
    counted: Bits
    tight: Bits
    over: Bits
    degree: Bits
    missed: Bits


def make_room(graph: Ordered, limits: Limits) -> Room:
    """Sized for the worst seed. The pages that are never touched cost nothing."""
    slots = int(graph.core[-1]) + limits.k
    rows, depths, width = len(graph.node) + slots, slots + 6, words_for(slots)
    state = np.zeros(STEPS + 1, np.int64)
    state[LEVEL] = -1
    # Counters are faster when they begin at a cache line.
    frames = np.empty(depths * FRAME_WORDS * width + 8, np.int64)
    return Room(
        table=np.empty((rows + 1) * width, np.int64),
        place=np.full(len(graph.node), -1, np.int32),
        vertex=np.empty(rows, np.int32),
        frames=frames[-frames.ctypes.data // 8 % 8 :],
        lists=np.empty((2 * limits.k + 2) * rows, np.int32),
        spans=np.empty(4 * depths, np.int64),
        state=state,
    )


@inlined
def frame_at(frames: Longs, depth: int, width: int) -> Frame:
    bits = at(frames, FRAME_WORDS * depth * width)
    return Frame(
        bits,
        at(bits, width),
        at(bits, 2 * width),
        at(bits, 3 * width),
        at(bits, 4 * width),
        at(bits, 5 * width),
        at(bits, 6 * width),
        at(bits, 8 * width),
        at(bits, (8 + BLOCK) * width),
    )


@inlined
def copy_frame(source: Frame, target: Frame, width: int) -> None:
    copy(source.chosen, target.chosen, 5 * width)
    for block in range(2 * width):
        move(at(source.degree, BLOCK * block), at(target.degree, BLOCK * block))


@bare_step
def seat(room: Room, row: int, slot: int, among: Frame, width: int) -> None:
    """Give the vertex of `row` a spare slot, and tell the slots of a frame whether they are adjacent."""
    rows, room.vertex[slot] = at(room.table, width), room.vertex[row]
    seated = at(rows, slot * width)
    copy(at(rows, row * width), seated, width)
    put(seated, slot, False)
    for word in range(width):
        left = among.reach[word] | among.excluded[word]
        while left:
            other = 64 * word + lowest(left)
            left &= left - 1
            put(at(rows, other * width), slot, has(seated, other))


@bare_step
def mark(graph: Ordered, room: Room, slot: int, listed: Ints, count: int, width: int) -> None:
    """Tell `count` listed rows whether they are adjacent to a slot."""
    rows, vertex = at(room.table, width), room.vertex[slot]
    start, end = graph.starts[vertex], graph.starts[vertex + 1]
    if end - start > LOOKUP_COST * count:
        for i in range(count):
            put(at(rows, listed[i] * width), slot, adjacent(graph, vertex, room.vertex[listed[i]]))
    else:
        for i in range(count):
            put(at(rows, listed[i] * width), slot, False)
        for edge in range(start, end):
            put(at(rows, room.place[graph.neighbours[edge]] * width), slot, True)
    room.state[STEPS] += min(end - start, LOOKUP_COST * count)
