"""Uniting matches without listing them, in the terms of `kernel.py`.

A core with one arm is a link: an edge at size 3, and a path of two edges at size 4. Matches that share a
link are neighbours, so a match unites its links.
"""

from typing import NamedTuple

import numpy as np

from graphlode.procedures.shared.jit import kernel, step, wide, with_capacity
from graphlode.procedures.shared.rows import row
from graphlode.procedures.shared.types import Ints, Longs
from graphlode.procedures.topics.kernel import FIELD, SLOT, SLOT_BITS, Arms, gather, is_core, pattern_key
from graphlode.procedures.topics.network import Network

UNMATCHED = -1


class Forest(NamedTuple):
    """Union-find over the links. `first_path[v]` numbers the first path of two edges whose middle is v."""

    parent: Ints
    first_path: Longs


@step
def _root(parent: Ints, link: int) -> int:
    while parent[link] != link:
        parent[link] = parent[parent[link]]
        link = wide(parent[link])
    return link


@step
def _path(network: Network, forest: Forest, middle: int, slot: int, other: int) -> int:
    start = network.neighbours.starts[middle]
    low, high = min(slot, other) - start, max(slot, other) - start
    return int(forest.first_path[middle] + high * (high - 1) // 2 + low)


@step
def _matched_root(network: Network, forest: Forest, size: int, b: int, slot: int, arm: int) -> int:
    """The root of the link that a packed arm makes with the core. The link counts as matched from now on."""
    if size == 3:
        link = min(arm & SLOT, network.back[arm & SLOT])
    elif arm >> SLOT_BITS + FIELD:
        link = _path(network, forest, wide(network.neighbours.values[slot]), network.back[slot], arm & SLOT)
    else:
        link = _path(network, forest, b, slot, arm & SLOT)
    if forest.parent[link] == UNMATCHED:
        forest.parent[link] = link
    return _root(forest.parent, link)


@step
def _place(keys: Longs, key: int) -> int:
    low, high = 0, len(keys) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
    return low if keys[low] == key else -1


@step
def _unite_bundles(
    network: Network, forest: Forest, core: tuple[int, int, int], one: Longs, other: Longs, roots: Longs
) -> int:
    """Unite what the matches of two bundles would. Returns the number of components, put into `roots`.

    Two arms to the same instance make no match. That leaves all matches connected unless there are just
    two, and they stay so if only those are taken that use one of either bundle's first two arms.
    """
    size, b, slot = core
    ends, matches = network.neighbours.values, 0
    for i in range(len(one)):
        for j in range(len(other) if i < 2 else min(2, len(other))):
            if ends[one[i] & SLOT] != ends[other[j] & SLOT]:
                x = _matched_root(network, forest, size, b, slot, one[i])
                y = _matched_root(network, forest, size, b, slot, other[j])
                forest.parent[max(x, y)] = roots[min(matches, 1)] = min(x, y)
                matches += 1
    return min(matches, 2)


@kernel
def unite_matches(
    network: Network, forest: Forest, size: int, keys: Longs, arms: Arms, first: int, last: int
) -> Longs:
    """Unite the matches of the sorted `keys` at the cores of some instances.

    Returns pairs of a link and a pattern, flat: at least one for each pattern of each component.

    Args:
        network: The instances with their classes.
        forest: Union-find over the links, which is changed.
        size: The vertices of a pattern, 3 or 4.
        keys: The patterns, ascending.
        arms: Scratch from `arms_for`.
        first: The first of the instances.
        last: The instance after the last.
    """
    neighbours, _, classes = network
    found, used = np.empty(1024, np.int64), 0
    last_link, roots = np.full(len(keys), -1, np.int64), np.empty(2, np.int64)
    # How many arms of a bundle need a look: two stand for all, once all are known to be united.
    needed = np.empty(len(arms.starts), np.int64)
    for b in range(first, last):
        for slot in range(neighbours.starts[b], neighbours.starts[b + 1]):
            if not is_core(network, size, b, slot):
                continue
            bundles = gather(network, size, b, slot, arms)
            near, far = row(classes, b), row(classes, neighbours.values[slot])
            for i in range(bundles):
                needed[i] = arms.starts[i + 1] - arms.starts[i]
            for i in range(bundles):
                for j in range(i, bundles):
                    one = arms.packed[arms.starts[i] : arms.starts[i] + needed[i]]
                    other = arms.packed[arms.starts[j] : arms.starts[j] + needed[j]]
                    components = -1
                    for k in range(len(near) * (1 if size == 3 else len(far))):
                        at_b, at_c = wide(near[k % len(near)]), wide(far[k // len(near)])
                        pattern = _place(keys, pattern_key(size, at_b, at_c, one[0], other[0]))
                        if pattern < 0:
                            continue
                        if components < 0:
                            components = _unite_bundles(network, forest, (size, b, slot), one, other, roots)
                            if len(one) + len(other) > 4 and min(len(one), len(other)) >= 2:
                                needed[i] = needed[j] = 2
                        for link in roots[:components]:
                            seen = last_link[pattern]
                            if seen < 0 or _root(forest.parent, seen) != _root(forest.parent, link):
                                found = with_capacity(found, used + 2)
                                found[used], found[used + 1], last_link[pattern] = link, pattern, link
                                used += 2
    return found[:used]


@kernel
def number_components(parent: Ints) -> int:
    """Replace each matched link's parent, which never comes after it, by the number of its component."""
    count = 0
    for link in range(len(parent)):
        if parent[link] == link:
            parent[link] = count
            count += 1
        elif parent[link] != UNMATCHED:
            parent[link] = parent[parent[link]]
    return count


@kernel
def edges_of_paths(network: Network, numbered: Forest, count: int) -> Longs:
    """Pairs of a component and the slot of an edge in one of its paths, flat.

    Args:
        network: The instances with their classes.
        numbered: The forest after `number_components`.
        count: The number of components.
    """
    neighbours = network.neighbours
    found, used = np.empty(1024, np.int64), 0
    last_slot = np.full(count, -1, np.int64)
    for middle in range(len(neighbours.starts) - 1):
        for slot in range(neighbours.starts[middle], neighbours.starts[middle + 1]):
            for other in range(neighbours.starts[middle], neighbours.starts[middle + 1]):
                if other != slot:
                    component = numbered.parent[_path(network, numbered, middle, slot, other)]
                    if component != UNMATCHED and last_slot[component] != slot:
                        found = with_capacity(found, used + 2)
                        found[used], found[used + 1], last_slot[component] = component, slot, slot
                        used += 2
    return found[:used]
