"""The sets kept so far, indexed for asking whether another overlaps one of them too much.

Two sets with a high Jaccard must share one of their first few vertices, so only those are indexed and
probed. In degeneracy order the first are the rarest. A signature of 128 bits spares most comparisons.
"""

from typing import NamedTuple

import numpy as np

from graphlode.procedures.dense_sets.batches import grown
from graphlode.procedures.shared.rows import Rows
from graphlode.procedures.shared.types import Bools, Ints, Longs
from graphlode.procedures.shared.unsafe.bare import bare_kernel, bare_step, inlined
from graphlode.procedures.shared.unsafe.bitsets import ones
from graphlode.procedures.shared.unsafe.pointers import at, pointers

# Sets that come one after another are mostly blocked by the same few.
RECENT = 16
# An entry of the index.
LOW, HIGH, SIZE, KEPT, NEXT = range(5)
ENTRY = 5


class OverlapIndex(NamedTuple):
    """Sets are added to it largest first.

    Attributes:
        head: For each vertex, the start in `entries` of a linked list of sets; 0 ends it.
        used: The number of sets, and the end of the entries.
    """

    sets: Rows
    head: Longs
    entries: Longs
    used: Longs
    max_overlap: float


def empty_index(vertices: int, max_overlap: float) -> OverlapIndex:
    """An index of no sets, over so many vertices, that admits a Jaccard of up to `max_overlap`."""
    sets = Rows(np.zeros(1, np.int64), np.empty(0, np.int32))
    used = np.array([0, ENTRY], np.int64)
    return OverlapIndex(
        sets, np.zeros(vertices, np.int64), np.zeros(ENTRY, np.int64), used, float(max_overlap)
    )


def novel(index: OverlapIndex, sets: Rows) -> Longs:
    """The places of the sets that have no Jaccard above the limit with a kept one at least as large."""
    fresh = np.zeros(len(sets.starts) - 1, np.bool_)
    _screen(index, sets, 0, fresh, np.zeros(RECENT, np.int64))
    return np.flatnonzero(fresh)


def with_sets(index: OverlapIndex, sets: Rows, most: int) -> tuple[OverlapIndex, Longs]:
    """The index with each set that is novel when it is reached, until it holds `most`; and their places."""
    count, end = index.used
    index = index._replace(
        sets=Rows(
            grown(index.sets.starts, count + len(sets.starts)),
            grown(index.sets.values, index.sets.starts[count] + len(sets.values)),
        ),
        entries=grown(index.entries, end + ENTRY * len(sets.values)),
    )
    fresh = np.zeros(len(sets.starts) - 1, np.bool_)
    _screen(index, sets, most, fresh, np.zeros(RECENT, np.int64))
    return index, np.flatnonzero(fresh)


@bare_kernel
def _screen(index: OverlapIndex, sets: Rows, most: int, fresh: Bools, recent: Longs) -> None:
    """With `most` above 0, novel sets are kept."""
    index, sets = pointers(index), pointers(sets)
    limit, blocks = index.max_overlap, 0
    for i in range(len(fresh)):
        if 0 < most == index.used[0]:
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
            blocked = _resembles(index, recent[back % RECENT], members, size, low, high)
        place, probed = 0, _prefix(size, 2 * limit / (1 + limit))
        while place < probed and not blocked:
            entry = index.head[members[place]]
            while entry and not blocked:
                blocked = _resembles(index, entry, members, size, low, high)
                if blocked:
                    recent[blocks % RECENT] = entry
                    blocks += 1
                entry = index.entries[entry + NEXT]
            place += 1
        fresh[i] = not blocked
        if most and not blocked:
            _keep(index, members, size, low, high)


@bare_step
def _prefix(size: int, share: float) -> int:
    """Whatever has more than this share of a set's vertices has one of its first so many."""
    return size - int(size * share * (1 - 1e-9))


@inlined
def _resembles(index: OverlapIndex, entry: int, members: Ints, size: int, low: int, high: int) -> bool:
    found = at(index.entries, entry)
    both = size + found[SIZE]
    at_most = min(size - ones(low & ~found[LOW]) - ones(high & ~found[HIGH]), found[SIZE])
    if at_most * (1 + 1e-9) <= index.max_overlap * (both - at_most):
        return False
    others = at(index.sets.values, index.sets.starts[found[KEPT]])
    shared = a = b = 0
    while a < size and b < found[SIZE]:
        mine, theirs = members[a], others[b]
        shared, a, b = shared + (mine == theirs), a + (mine <= theirs), b + (theirs <= mine)
    return bool(shared / (both - shared) > index.max_overlap)


@bare_step
def _keep(index: OverlapIndex, members: Ints, size: int, low: int, high: int) -> None:
    count, end = index.used[0], index.used[1]
    start = index.sets.starts[count]
    index.sets.starts[count + 1] = start + size
    for place in range(size):
        index.sets.values[start + place] = members[place]
    for place in range(_prefix(size, index.max_overlap)):
        entry = at(index.entries, end)
        entry[LOW], entry[HIGH], entry[SIZE], entry[KEPT] = low, high, size, count
        entry[NEXT], index.head[members[place]] = index.head[members[place]], end
        end += ENTRY
    index.used[0], index.used[1] = count + 1, end
