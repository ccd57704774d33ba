"""The sets kept so far, indexed for asking whether another overlaps one of them too much.

Two sets with a high Jaccard must share one of their first few vertices, so only those are indexed and
probed. In degeneracy order the first are the rarest. A signature of 128 bits spares most comparisons.
"""

from typing import NamedTuple

import numpy as np

from procedures.dense_sets.batches import grown
from procedures.shared.bitsets import ones
from procedures.shared.jit import bare_kernel, bare_step, inlined
from procedures.shared.pointers import at, pointers
from procedures.shared.rows import Rows
from procedures.shared.types import Bools, Ints, Longs

# Sets that come one after another are mostly blocked by the same few.
RECENT = 16
# An entry of the index.
LOW, HIGH, SIZE, KEPT, NEXT = range(5)
ENTRY = 5


class Shelf(NamedTuple):
    """Sets are put on it largest first.

    Attributes:
        head: For each vertex, the start in `entries` of a linked list of sets; 0 ends it.
        used: The number of sets, and the end of the entries.
    """

    sets: Rows
    head: Longs
    entries: Longs
    used: Longs
    max_overlap: float


def empty_shelf(vertices: int, max_overlap: float) -> Shelf:
    sets = Rows(np.zeros(1, np.int64), np.empty(0, np.int32))
    used = np.array([0, ENTRY], np.int64)
    return Shelf(sets, np.zeros(vertices, np.int64), np.zeros(ENTRY, np.int64), used, float(max_overlap))


def novel(shelf: Shelf, sets: Rows) -> Longs:
    """The places of the sets that have no Jaccard above the limit with a kept one at least as large."""
    fresh = np.zeros(len(sets.starts) - 1, np.bool_)
    _screen(shelf, sets, 0, fresh, np.zeros(RECENT, np.int64))
    return np.flatnonzero(fresh)


def stocked(shelf: Shelf, sets: Rows, most: int) -> tuple[Shelf, Longs]:
    """The shelf with each set that is novel in its turn, until it holds `most`; and their places."""
    count, end = shelf.used
    shelf = shelf._replace(
        sets=Rows(
            grown(shelf.sets.starts, count + len(sets.starts)),
            grown(shelf.sets.values, shelf.sets.starts[count] + len(sets.values)),
        ),
        entries=grown(shelf.entries, end + ENTRY * len(sets.values)),
    )
    fresh = np.zeros(len(sets.starts) - 1, np.bool_)
    _screen(shelf, sets, most, fresh, np.zeros(RECENT, np.int64))
    return shelf, np.flatnonzero(fresh)


@bare_kernel
def _screen(shelf: Shelf, sets: Rows, most: int, fresh: Bools, recent: Longs) -> None:
    """With `most` above 0, novel sets are kept."""
    shelf, sets = pointers(shelf), pointers(sets)
    limit, blocks = shelf.max_overlap, 0
    for i in range(len(fresh)):
        if 0 < most == shelf.used[0]:
            return
        members, size = at(sets.values, sets.starts[i]), sets.starts[i + 1] - sets.starts[i]
        low = high = 0
        for place in range(size):
            upper = members[place] >> 6 & 1
            low |= 1 - upper << (members[place] & 63)
            high |= upper << (members[place] & 63)
        blocked = False
        back = blocks
        while back > max(0, blocks - RECENT) and not blocked:
            back -= 1
            blocked = _resembles(shelf, recent[back % RECENT], members, size, low, high)
        place, probed = 0, _prefix(size, 2 * limit / (1 + limit))
        while place < probed and not blocked:
            entry = shelf.head[members[place]]
            while entry and not blocked:
                blocked = _resembles(shelf, entry, members, size, low, high)
                if blocked:
                    recent[blocks % RECENT] = entry
                    blocks += 1
                entry = shelf.entries[entry + NEXT]
            place += 1
        fresh[i] = not blocked
        if most and not blocked:
            _keep(shelf, members, size, low, high)


@bare_step
def _prefix(size: int, share: float) -> int:
    """Whatever has more than this share of a set's vertices has one of its first so many."""
    return size - int(size * share * (1 - 1e-9))


@inlined
def _resembles(shelf: Shelf, entry: int, members: Ints, size: int, low: int, high: int) -> bool:
    found = at(shelf.entries, entry)
    both = size + found[SIZE]
    at_most = min(size - ones(low & ~found[LOW]) - ones(high & ~found[HIGH]), found[SIZE])
    if at_most * (1 + 1e-9) <= shelf.max_overlap * (both - at_most):
        return False
    others = at(shelf.sets.values, shelf.sets.starts[found[KEPT]])
    shared = a = b = 0
    while a < size and b < found[SIZE]:
        mine, theirs = members[a], others[b]
        shared, a, b = shared + (mine == theirs), a + (mine <= theirs), b + (theirs <= mine)
    return bool(shared / (both - shared) > shelf.max_overlap)


@bare_step
def _keep(shelf: Shelf, members: Ints, size: int, low: int, high: int) -> None:
    count, end = shelf.used[0], shelf.used[1]
    start = shelf.sets.starts[count]
    shelf.sets.starts[count + 1] = start + size
    for place in range(size):
        shelf.sets.values[start + place] = members[place]
    for place in range(_prefix(size, shelf.max_overlap)):
        entry = at(shelf.entries, end)
        entry[LOW], entry[HIGH], entry[SIZE], entry[KEPT] = low, high, size, count
        entry[NEXT], shelf.head[members[place]] = shelf.head[members[place]], end
        end += ENTRY
    shelf.used[0], shelf.used[1] = count + 1, end
