"""How searches hand their sets over, a buffer at a time."""

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from graphlode.procedures.shared.rows import Rows, stacked
from graphlode.procedures.shared.types import Ints, Longs
from graphlode.procedures.shared.unsafe.bare import bare_kernel, bare_step, inlined
from graphlode.procedures.shared.unsafe.bitsets import Bits, common, lowest
from graphlode.procedures.shared.unsafe.pointers import at

T = TypeVar("T", bound=np.generic)

# A set's merit is its size above its number of edges, so the largest and densest compares highest. Below
# them a hash settles ties: in the order of the search, a pool would fill up with near copies of one set.
SIZE_SHIFT, EDGES_SHIFT = 48, 19
MIXER = 0x2545F4914F6CDD1D


class Batch(NamedTuple):
    """Sets of ascending vertices. `parts` holds the cliques that each is made of, if it is a clique set."""

    members: Rows
    parts: Rows
    merit: Longs


class ResultBuffer(NamedTuple):
    """A buffer that a kernel fills, and Python empties.

    Attributes:
        counts: The sets found so far, and those now in the buffer.
        collect: False if sets are only counted.
    """

    starts: Longs
    members: Ints
    part_starts: Longs
    parts: Ints
    merit: Longs
    counts: Longs
    collect: bool


FOUND, HELD = range(2)
BUFFER_SETS = 1 << 14
BUFFER_NUMBERS = 1 << 18


def make_buffer(most_members: int, most_parts: int, collect: bool) -> ResultBuffer:
    """`has_space` lets a set begin at `BUFFER_NUMBERS` at the latest, so the largest must fit behind that."""
    return ResultBuffer(
        np.zeros(BUFFER_SETS + 1, np.int64),
        np.empty(BUFFER_NUMBERS + most_members, np.int32),
        np.zeros(BUFFER_SETS + 1, np.int64),
        np.empty(BUFFER_NUMBERS + most_parts if most_parts else 0, np.int32),
        np.empty(BUFFER_SETS, np.int64),
        np.zeros(2, np.int64),
        collect,
    )


@inlined
def has_space(buffer: ResultBuffer) -> bool:
    """Whether one more set is sure to fit."""
    held = buffer.counts[HELD]
    return bool(held < BUFFER_SETS and buffer.starts[held] + buffer.part_starts[held] <= BUFFER_NUMBERS)


@bare_step
def emit(buffer: ResultBuffer, members: Bits, rows: Bits, vertex: Ints, width: int) -> None:
    """Put a set of slots into the buffer, given the slots' adjacency rows and vertices."""
    held = buffer.counts[HELD]
    out, size, ends = at(buffer.members, buffer.starts[held]), 0, 0
    for word in range(width):
        left = members[word]
        while left:
            slot, i = 64 * word + lowest(left), size
            left &= left - 1
            # Slots are mostly in the order of their vertices already.
            while i and out[i - 1] > vertex[slot]:
                out[i] = out[i - 1]
                i -= 1
            out[i] = vertex[slot]
            size, ends = size + 1, ends + common(at(rows, slot * width), members, width)
    buffer.starts[held + 1] = buffer.starts[held] + size
    mixed = 0
    for i in range(size):
        mixed = (mixed + out[i] + 1) * MIXER
        mixed ^= mixed >> 32
    buffer.merit[held] = size << SIZE_SHIFT | ends >> 1 << EDGES_SHIFT | mixed & (1 << EDGES_SHIFT) - 1
    buffer.counts[HELD] += 1


def drain(buffer: ResultBuffer) -> Batch:
    """Take all sets out of a buffer."""
    held = int(buffer.counts[HELD])
    buffer.counts[HELD] = 0
    return Batch(
        Rows(buffer.starts[: held + 1].copy(), buffer.members[: buffer.starts[held]].copy()),
        Rows(buffer.part_starts[: held + 1].copy(), buffer.parts[: buffer.part_starts[held]].copy()),
        buffer.merit[:held].copy(),
    )


def joined(batches: list[Batch]) -> Batch:
    """The sets of several batches, in their order."""
    return Batch(
        stacked(batch.members for batch in batches),
        stacked(batch.parts for batch in batches),
        np.concatenate([np.empty(0, np.int64), *(batch.merit for batch in batches)]),
    )


def picked(batch: Batch, places: Longs) -> Batch:
    """The sets at some places of a batch, in that order."""
    return Batch(gathered(batch.members, places), gathered(batch.parts, places), batch.merit[places])


def gathered(rows: Rows, places: Longs) -> Rows:
    """As `taken`, without its index arrays, which would be several times the size of a pool."""
    starts = np.zeros(len(places) + 1, np.int64)
    np.cumsum(rows.starts[places + 1] - rows.starts[places], out=starts[1:])
    result = Rows(starts, np.empty(starts[-1], np.int32))
    _gather(rows, places, result)
    return result


@bare_kernel
def _gather(rows: Rows, places: Longs, result: Rows) -> None:
    """Copy the rows at `places` into `result`, whose starts are set."""
    for i in range(len(places)):
        shift = rows.starts[places[i]] - result.starts[i]
        for place in range(result.starts[i], result.starts[i + 1]):
            result.values[place] = rows.values[place + shift]


def grown(array: NDArray[T], size: int) -> NDArray[T]:
    """As `with_capacity`, for Python to call between the chunks of a bare kernel."""
    if size <= len(array):
        return array
    larger = np.empty(2 * size, array.dtype)
    larger[: len(array)] = array
    return larger
