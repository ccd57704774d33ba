"""Counting matches without listing them.

A pattern is a tree, so a match is a core with two more edges, its arms. At size 3 the core is an instance,
and at size 4 an edge. Arms at the same end of a core that lead to the same class form a bundle, and all
matches of two bundles are dealt with at once.
"""

from typing import NamedTuple

import numpy as np
from numba import int64
from numba.typed import Dict

from graphlode.procedures.shared.jit import kernel, step, stopped, wide
from graphlode.procedures.shared.rows import owners, row, sizes
from graphlode.procedures.shared.types import Flag, Ints, Longs
from graphlode.procedures.topics.network import Network

# A pattern's key is its shape and four classes, in fields of 12 bits.
# WEDGE: 0, centre, two leaves. STAR: centre, three leaves. PATH: the classes along it.
WEDGE, STAR, PATH = 0, 1, 2
FIELD = 12
# An arm is packed as its end of the core (0 or 1), its class, and its slot.
SLOT_BITS = 40
SLOT = (1 << SLOT_BITS) - 1
CLASS = (1 << FIELD) - 1


class Arms(NamedTuple):
    """Scratch for one core. Bundle i is `packed[starts[i]:starts[i + 1]]`, in the order of the slots."""

    packed: Longs
    starts: Longs
    kinds: Longs
    filled: Longs


def arms_for(network: Network) -> Arms:
    """Scratch that is large enough for any core of the network."""
    reach = np.bincount(owners(network.neighbours), sizes(network.classes)[network.neighbours.values])
    bundles = 2 << FIELD
    lengths = 2 * int(reach.max(initial=0)), bundles + 1, bundles, bundles
    return Arms(*(np.zeros(length, np.int64) for length in lengths))


@step
def pattern_key(size: int, b: int, c: int, one: int, other: int) -> int:
    """The pattern of a core with the classes b and c, and of two packed arms, `one` not after `other`."""
    x, y = one >> SLOT_BITS & CLASS, other >> SLOT_BITS & CLASS
    x_at_c, y_at_c = one >> SLOT_BITS + FIELD, other >> SLOT_BITS + FIELD
    if size == 3:
        shape, fields = WEDGE, (0, b, x, y)
    elif x_at_c == y_at_c:
        centre, z = (c, b) if x_at_c else (b, c)
        shape, fields = STAR, (centre, min(x, z), max(x, min(y, z)), max(y, z))
    else:
        shape, fields = PATH, (x, b, c, y) if x < y or (x == y and b <= c) else (y, c, b, x)
    for field in fields:
        shape = shape << FIELD | field
    return shape


@step
def gather(network: Network, size: int, b: int, slot: int, arms: Arms) -> int:
    """Bundle the arms of the core, which is b or its edge in `slot`. Returns the number of bundles."""
    neighbours, back, classes = network
    packed, starts, kinds, filled = arms
    count = 0
    for placing in range(2):
        for end in range(size - 2):
            node, inward = (wide(neighbours.values[slot]), back[slot]) if end else (b, slot)
            for arm in range(neighbours.starts[node], neighbours.starts[node + 1]):
                if size == 4 and arm == inward:
                    continue
                for label in row(classes, neighbours.values[arm]):
                    kind = end << FIELD | label
                    if placing:
                        packed[filled[kind]] = kind << SLOT_BITS | arm
                    elif filled[kind] == 0:
                        place = count
                        while place and kinds[place - 1] > kind:
                            kinds[place] = kinds[place - 1]
                            place -= 1
                        kinds[place] = kind
                        count += 1
                    filled[kind] += 1
        for i in range(count):
            if not placing:
                starts[i + 1] = starts[i] + filled[kinds[i]]
            filled[kinds[i]] = 0 if placing else starts[i]
    return count


@step
def is_core(network: Network, size: int, b: int, slot: int) -> bool:
    """Each core is met once: an instance at its first slot, and an edge at its earlier one."""
    return bool(slot == network.neighbours.starts[b] if size == 3 else slot < network.back[slot])


@step
def _common(values: Ints, start: int, end: int, other_start: int, other_end: int) -> int:
    """How many values two ascending stretches of an array share."""
    count = 0
    while start < end and other_start < other_end:
        x, y = values[start], values[other_start]
        count += x == y
        start += x <= y
        other_start += y <= x
    return count


@kernel
def count_matches(network: Network, size: int, wanted: Longs, arms: Arms, stop: Flag) -> tuple[Longs, Longs]:
    """Keys of patterns, and their numbers of matches.

    Args:
        network: The instances with their classes.
        size: The vertices of a pattern, 3 or 4.
        wanted: The keys to count, in the order of the result. With none, all patterns are counted.
        arms: Scratch from `arms_for`.
        stop: When it is set, the kernel returns what it has.
    """
    neighbours, _, classes = network
    packed, starts = arms.packed, arms.starts
    counts = Dict.empty(int64, int64)
    for key in wanted:
        counts[key] = 0
    # Where each arm leads, and a Bloom filter of that for each bundle: few bundles share an instance.
    ends, filters = np.empty(len(packed), np.int32), np.empty(len(starts), np.int64)
    for b in range(len(neighbours.starts) - 1):
        for slot in range(neighbours.starts[b], neighbours.starts[b + 1]):
            if not is_core(network, size, b, slot) or stopped(stop):
                continue
            bundles = gather(network, size, b, slot, arms)
            for i in range(bundles):
                filters[i] = 0
                for arm in range(starts[i], starts[i + 1]):
                    ends[arm] = neighbours.values[packed[arm] & SLOT]
                    filters[i] |= 1 << ends[arm] % 63
            near, far = row(classes, b), row(classes, neighbours.values[slot])
            for i in range(bundles):
                for j in range(i, bundles):
                    # Two arms to the same instance make no match.
                    pairs = (starts[i + 1] - starts[i]) * (starts[j + 1] - starts[j])
                    if filters[i] & filters[j]:
                        pairs -= _common(ends, starts[i], starts[i + 1], starts[j], starts[j + 1])
                    for m in range(len(near) if pairs else 0):
                        for k in range(1 if size == 3 else len(far)):
                            at_b, at_c = wide(near[m]), wide(far[k])
                            key = pattern_key(size, at_b, at_c, packed[starts[i]], packed[starts[j]])
                            before = counts.get(key, -1 if len(wanted) else 0)
                            if before >= 0:
                                counts[key] = before + (pairs // 2 if i == j else pairs)
    keys, totals = np.empty(len(counts), np.int64), np.empty(len(counts), np.int64)
    for place, (key, total) in enumerate(counts.items()):
        # Each of a star's three edges has been its core.
        keys[place], totals[place] = key, total // (3 if key >> 4 * FIELD == STAR else 1)
    return keys, totals
