"""A node of the search for clique sets, and what follows at it."""

from typing import NamedTuple

from graphlode.procedures.clique_sets.partners import (
    SLOTS,
    STEPS,
    Problem,
    Workspace,
)
from graphlode.procedures.shared.jit import stopped
from graphlode.procedures.shared.types import Flag, Longs
from graphlode.procedures.shared.unsafe.bare import bare_step, inlined
from graphlode.procedures.shared.unsafe.bitsets import Bits, common, copy, has, lowest, missing, ones, within
from graphlode.procedures.shared.unsafe.pointers import at

# Where the frame below is, or 0; the number of entries; of chosen cliques; and of those chosen, how many
# the entries are known to be bonded to.
BELOW, LENGTH, CHOSEN, CHECKED = range(4)
HEAD = 4
BITSETS = 5


class Frame(NamedTuple):
    """A node of the search tree.

    Attributes:
        required: The vertices that the union must have.
        covered: The union of the chosen cliques.
        reach: That of the chosen and the candidates.
        safe: Those in `reach` that can be added to any k-plex between `required` and `reach`.
        shared: The vertices that all candidates have.
        entries: Twice the place of each partner that still fits, plus 1 if it is excluded.
    """

    head: Longs
    required: Bits
    covered: Bits
    reach: Bits
    safe: Bits
    shared: Bits
    entries: Longs


@inlined
def frame_at(workspace: Workspace, place: int, width: int) -> Frame:
    """The frame that begins at `place` in the arena, and whose bitsets have `width` words."""
    bits = at(workspace.arena, place + HEAD)
    required, covered, reach = bits, at(bits, width), at(bits, 2 * width)
    safe, shared, entries = at(bits, 3 * width), at(bits, 4 * width), at(bits, BITSETS * width)
    return Frame(at(workspace.arena, place), required, covered, reach, safe, shared, entries)


@inlined
def bits_of(workspace: Workspace, partner: int, width: int) -> Bits:
    """The members of the seed's partner with that number, as a bitset of `width` words."""
    return at(workspace.arena, (workspace.state[SLOTS] + partner) * width)


@inlined
def choose(workspace: Workspace, frame: Frame, partner: int, width: int) -> None:
    """Add the partner with that number to the frame's cliques, and its members to their union."""
    workspace.chosen[frame.head[CHOSEN]] = partner
    frame.head[CHOSEN] += 1
    for word in range(width):
        frame.covered[word] |= bits_of(workspace, partner, width)[word]
        frame.required[word] |= frame.covered[word]


@bare_step
def sift(problem: Problem, workspace: Workspace, frame: Frame, stop: Flag, width: int) -> int:
    """Keep the entries that still fit, set `reach` and `shared`, and count the candidates."""
    head, kept, candidates = frame.head, 0, 0
    copy(frame.covered, frame.reach, width)
    for word in range(width):
        frame.shared[word] = -1
    for i in range(head[LENGTH]):
        entry = frame.entries[i]
        clique = bits_of(workspace, entry >> 1, width)
        fits, chosen = _keeps_plex(workspace.arena, frame, clique, problem.k, width), head[CHECKED]
        while fits and chosen < head[CHOSEN] and not stopped(stop):
            fits = _bonded(
                clique, bits_of(workspace, workspace.chosen[chosen], width), problem.min_bond, width
            )
            chosen += 1
        workspace.state[STEPS] += 8 + 2 * (chosen - head[CHECKED])
        frame.entries[kept] = entry
        kept += fits
        if fits and not entry & 1:
            candidates += 1
            for word in range(width):
                frame.reach[word] |= clique[word]
                frame.shared[word] &= clique[word]
    head[LENGTH], head[CHECKED] = kept, head[CHOSEN]
    workspace.state[STEPS] += 8 + workspace.state[SLOTS]
    return candidates


@inlined
def _keeps_plex(rows: Bits, frame: Frame, clique: Bits, k: int, width: int) -> bool:
    """Whether the required vertices and a clique are a k-plex. Uses `safe` as scratch."""
    if within(clique, frame.required, width):
        return True
    union = frame.safe
    for word in range(width):
        union[word] = frame.required[word] | clique[word]
    for word in range(width):
        # A vertex of the clique that is required already misses no more than it did.
        left = frame.required[word] ^ clique[word]
        while left:
            if missing(union, at(rows, (64 * word + lowest(left)) * width), width) > k:
                return False
            left &= left - 1
    return True


@inlined
def _bonded(a: Bits, b: Bits, min_bond: float, width: int) -> bool:
    both = either = 0
    for word in range(width):
        both, either = both + ones(a[word] & b[word]), either + ones(a[word] | b[word])
    return both / either > min_bond


@bare_step
def find_safe(problem: Problem, workspace: Workspace, frame: Frame, width: int) -> int:
    """Set `safe`, and return the unsafe vertex that misses most, or -1 if `reach` is a k-plex."""
    copy(frame.reach, frame.safe, width)
    for slot in range(workspace.state[SLOTS]):
        row = at(workspace.arena, slot * width)
        if has(frame.reach, slot) and missing(frame.reach, row, width) > problem.k:
            for word in range(width):
                frame.safe[word] &= row[word] | frame.required[word]
    worst, most = -1, 0
    for word in range(width):
        left = frame.reach[word] & ~frame.safe[word]
        while left:
            slot = 64 * word + lowest(left)
            left &= left - 1
            missed = missing(frame.reach, at(workspace.arena, slot * width), width)
            if missed > most:
                worst, most = slot, missed
    return worst


@bare_step
def find_rival(problem: Problem, workspace: Workspace, frame: Frame, partner: int, width: int) -> int:
    """The place of a candidate that a clique within `reach` is not bonded to, or -1."""
    clique = bits_of(workspace, partner, width)
    if common(clique, frame.shared, width) / common(frame.reach, frame.reach, width) > problem.min_bond:
        return -1
    for i in range(frame.head[LENGTH]):
        other = bits_of(workspace, frame.entries[i] >> 1, width)
        if not frame.entries[i] & 1 and not _bonded(clique, other, problem.min_bond, width):
            workspace.state[STEPS] += 2 * i
            return i
    workspace.state[STEPS] += 2 * frame.head[LENGTH]
    return -1


@bare_step
def absorb(problem: Problem, workspace: Workspace, frame: Frame, stop: Flag, width: int) -> bool:
    """Choose the candidates that have no rival, which every set of the frame holds. False if none."""
    before = frame.head[CHOSEN]
    for i in range(frame.head[LENGTH] - 1, -1, -1):
        entry = frame.entries[i]
        if (
            not entry & 1
            and not stopped(stop)
            and find_rival(problem, workspace, frame, entry >> 1, width) < 0
        ):
            choose(workspace, frame, entry >> 1, width)
            frame.head[LENGTH] -= 1
            frame.entries[i] = frame.entries[frame.head[LENGTH]]
    return bool(frame.head[CHOSEN] > before)
