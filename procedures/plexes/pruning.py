"""What follows at one node of the search tree. A vertex always misses itself, as its row lacks its bit."""

from graphlode.procedures.plexes.workspace import Frame
from graphlode.procedures.shared.types import Ints
from graphlode.procedures.shared.unsafe.bare import inlined
from graphlode.procedures.shared.unsafe.bitsets import Bits, common, lowest, missing, put, within
from graphlode.procedures.shared.unsafe.counters import BLOCK, MOST, add, below, least, move
from graphlode.procedures.shared.unsafe.pointers import at


@inlined
def count_row(counters: Bits, row: Bits, amount: int, width: int) -> None:
    """Add `amount` to the counter of each slot in `row`, a bitset of `width` words."""
    for word in range(width):
        add(at(counters, BLOCK * word), row[word], amount)


@inlined
def _discount(rows: Bits, counters: Bits, a: Bits, b: Bits, width: int) -> None:
    """Take the rows of the slots that are in `a` but not in `b` off the counters."""
    for word in range(width):
        left = a[word] & ~b[word]
        while left:
            count_row(counters, at(rows, (64 * word + lowest(left)) * width), -1, width)
            left &= left - 1


@inlined
def choose(rows: Bits, frame: Frame, slot: int, k: int, width: int) -> None:
    """Add a slot to the chosen, and drop those with which they would be no k-plex."""
    chosen, reach, excluded = frame.chosen, frame.reach, frame.excluded
    put(chosen, slot, True)
    for word in range(width):
        missed = at(frame.missed, BLOCK * word)
        add(missed, ~rows[slot * width + word], 1)
        at_limit = ~below(missed, k)
        reach[word] &= chosen[word] | ~at_limit
        excluded[word] &= ~at_limit
        left = chosen[word] & at_limit & ~frame.full[word]
        frame.full[word] |= left
        while left:
            row = at(rows, (64 * word + lowest(left)) * width)
            left &= left - 1
            for i in range(width):
                reach[i] &= row[i] | chosen[i]
                excluded[i] &= row[i]


@inlined
def peel(rows: Bits, frame: Frame, j: int, q: int, keep: bool, width: int) -> int:
    """Shrink `reach` to its j-core, and return its size, or 0 for a dead end.

    With `keep`, what is peeled is excluded rather than forgotten.
    """
    reach = frame.reach
    while True:
        size = common(reach, reach, width)
        if size < q or not within(frame.chosen, reach, width):
            return 0
        _discount(rows, frame.degree, frame.counted, reach, width)
        peeled = 0
        for word in range(width):
            weak = reach[word] & below(at(frame.degree, BLOCK * word), j)
            frame.counted[word] = reach[word]
            reach[word] ^= weak
            frame.excluded[word] |= weak & -int(keep)
            peeled |= weak
        if not peeled:
            return size


@inlined
def narrow(rows: Bits, frame: Frame, slot: int, k: int, j: int, keep: bool, spare: Frame, width: int) -> None:
    """Drop those that reach j neighbours only by more non-neighbours of a chosen slot than it can bear."""
    own = at(rows, slot * width)
    slack = k - missing(frame.chosen, own, width)
    if slack == 0 or missing(frame.reach, own, width) <= k:
        return
    for word in range(width):
        spare.reach[word] = frame.chosen[word] | frame.reach[word] & own[word]
        move(at(frame.degree, BLOCK * word), at(spare.degree, BLOCK * word))
    _discount(rows, spare.degree, frame.counted, spare.reach, width)
    for word in range(width):
        degree = at(spare.degree, BLOCK * word)
        # A non-neighbour itself uses up one of the slack.
        weak = frame.reach[word] & (
            below(degree, j - slack) | below(degree, j - slack + 1) & ~spare.reach[word]
        )
        frame.reach[word] ^= weak
        frame.excluded[word] |= weak & -int(keep)


@inlined
def find_strained(frame: Frame, least_degree: int, width: int) -> bool:
    """Set `tight` and `over`, and tell whether any is over."""
    any_over = 0
    for word in range(width):
        degree = at(frame.degree, BLOCK * word)
        frame.tight[word] = frame.reach[word] & below(degree, least_degree + 1)
        frame.over[word] = frame.reach[word] & below(degree, least_degree)
        any_over |= frame.over[word]
    return any_over != 0


@inlined
def branching_slot(rows: Bits, frame: Frame, among: Bits, width: int) -> int:
    """The weakest non-neighbour of the weakest chosen vertex that is over; without one, the weakest of all.

    A chosen vertex can bear fewer than k more, so the first kind of branching soon ends.
    """
    urgent = common(frame.over, frame.chosen, width) > 0
    for word in range(width):
        among[word] = frame.over[word] & (frame.chosen[word] if urgent else -1)
    slot = _weakest(frame.degree, among, width)
    if not urgent:
        return slot
    for word in range(width):
        among[word] = frame.reach[word] & ~frame.chosen[word] & ~rows[slot * width + word]
    return _weakest(frame.degree, among, width)


@inlined
def _weakest(degree: Bits, among: Bits, width: int) -> int:
    """The slot of least degree in a set that is not empty."""
    fewest, slot = MOST, 0
    for word in range(width):
        block = at(degree, BLOCK * word)
        own = least(block, among[word])
        if width == 1 or own < fewest:
            fewest, slot = own, 64 * word + lowest(among[word] & below(block, own + 1))
    return slot


@inlined
def sift(rows: Bits, frame: Frame, listed: Ints, count: int, k: int, q: int, enough: int, width: int) -> int:
    """Move the outsiders that might still extend a set to the front, and return their number.

    Returns -1 if one of them or of the excluded extends every set of the frame: it has `enough`
    neighbours in `reach`, and all the tight are among them.
    """
    for word in range(width):
        left = frame.excluded[word] & ~below(at(frame.degree, BLOCK * word), enough)
        while left:
            if within(frame.tight, at(rows, (64 * word + lowest(left)) * width), width):
                return -1
            left &= left - 1
    kept = 0
    for i in range(count):
        outsider = listed[i]
        row = at(rows, outsider * width)
        neighbours = common(row, frame.reach, width)
        if (neighbours >= enough) & within(frame.tight, row, width):
            return -1
        listed[i], listed[kept] = listed[kept], outsider
        kept += (
            (neighbours > q - k) & within(frame.full, row, width) & (missing(frame.chosen, row, width) < k)
        )
    return kept
