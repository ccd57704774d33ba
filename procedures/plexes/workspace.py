"""The state of the search around one seed, which is the earliest vertex of the sets that it finds.

Vertices that may be in the set have a *slot*, which is their bit: the seed, its later neighbours, and
spare slots for the few non-neighbours that are picked. Other vertices nearby are *outsiders*. Slots and
outsiders alike have a *row* that says which slots they are adjacent to. So bitsets are as wide as the
graph's degeneracy, which is mostly one word, however many vertices lie within two hops.
"""

from typing import NamedTuple

import numpy as np

from graphlode.graphdb.base.errors import InputError
from graphlode.procedures.shared.types import Ints, Longs
from graphlode.procedures.shared.undirected import LOOKUP_COST, Ordered, adjacent
from graphlode.procedures.shared.unsafe.bare import bare_step, inlined
from graphlode.procedures.shared.unsafe.bitsets import Bits, copy, has, lowest, put, words_for
from graphlode.procedures.shared.unsafe.counters import BLOCK, MOST, move
from graphlode.procedures.shared.unsafe.pointers import at


class Limits(NamedTuple):
    """With j ≥ max(1, q - k) and q > j."""

    k: int
    j: int
    q: int


class Workspace(NamedTuple):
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


def most_slots(graph: Ordered, limits: Limits) -> int:
    """The most slots of any seed, and so the size of the largest set.

    They are the seed, its later neighbours, of which there are at most the degeneracy, and k - 1 spare
    ones. With n picks, a set has j + 1 + n members or more, and `extendable` stops at j + k, so it seats
    at most the k - 1 - n others.
    """
    return 1 + int(graph.core[-1]) + limits.k - 1


def make_workspace(graph: Ordered, limits: Limits) -> Workspace:
    """Sized for the worst seed. The pages that are never touched cost nothing."""
    slots = most_slots(graph, limits)
    if slots > MOST:  # A counter counts slots.
        raise InputError(f"The graph is too dense: its degeneracy and --k may add up to {MOST:,} at most.")
    # Every vertex has at most one row beside the slots.
    rows, width = len(graph.node) + slots, words_for(slots)
    # With n picks, branching starts at depth n + 1, and goes one deeper for each later neighbour that it
    # chooses. `extendable` starts one below that, and goes one deeper for each of its k - 1 - n vertices.
    # So the deepest is degeneracy + k + 1, and depths count from 0.
    depths = slots + 2
    # The seed and each of n picks have a list, branching has one, and `extendable` one for each vertex that
    # it seats: k + 1 in all. No list holds a row twice, and filtering writes one place past its end.
    listed = (limits.k + 1) * rows + 1
    state = np.zeros(STEPS + 1, np.int64)
    state[LEVEL] = -1
    # Counters are faster when they begin at a cache line, which has eight words.
    words = depths * FRAME_WORDS * width
    frames = np.empty(words + 7, np.int64)
    return Workspace(
        table=np.empty((rows + 1) * width, np.int64),
        place=np.full(len(graph.node), -1, np.int32),
        vertex=np.empty(rows, np.int32),
        frames=frames[-frames.ctypes.data // 8 % 8 :][:words],
        lists=np.empty(listed, np.int32),
        spans=np.empty(4 * depths, np.int64),
        state=state,
    )


@inlined
def frame_at(frames: Longs, depth: int, width: int) -> Frame:
    """The frame at some depth of the stack `frames`, whose bitsets have `width` words."""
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
    """Copy the bitsets, of `width` words each, and the counters of `source` to `target`."""
    copy(source.chosen, target.chosen, 5 * width)
    for block in range(2 * width):
        move(at(source.degree, BLOCK * block), at(target.degree, BLOCK * block))


@bare_step
def assign_slot(workspace: Workspace, row: int, slot: int, among: Frame, width: int) -> None:
    """Give the vertex of `row` a spare slot, and tell the slots of a frame whether they are adjacent."""
    rows, workspace.vertex[slot] = at(workspace.table, width), workspace.vertex[row]
    slot_row = at(rows, slot * width)
    copy(at(rows, row * width), slot_row, width)
    put(slot_row, slot, False)
    for word in range(width):
        left = among.reach[word] | among.excluded[word]
        while left:
            other = 64 * word + lowest(left)
            left &= left - 1
            put(at(rows, other * width), slot, has(slot_row, other))


@bare_step
def mark(graph: Ordered, workspace: Workspace, slot: int, listed: Ints, count: int, width: int) -> None:
    """Tell `count` listed rows whether they are adjacent to a slot."""
    rows, vertex = at(workspace.table, width), workspace.vertex[slot]
    start, end = graph.starts[vertex], graph.starts[vertex + 1]
    if end - start > LOOKUP_COST * count:
        for i in range(count):
            put(at(rows, listed[i] * width), slot, adjacent(graph, vertex, workspace.vertex[listed[i]]))
    else:
        for i in range(count):
            put(at(rows, listed[i] * width), slot, False)
        for edge in range(start, end):
            # A vertex without a row has the place -1, so its mark goes to the start of the table.
            put(at(workspace.table, (workspace.place[graph.neighbours[edge]] + 1) * width), slot, True)
    workspace.state[STEPS] += min(end - start, LOOKUP_COST * count)
