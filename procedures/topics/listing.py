"""Listing the matches of a pattern, for the sizes and overlaps at which they cannot be united unseen.

A *role* is an instance with one of its classes, numbered as in `Network.classes.values`.
"""

from typing import NamedTuple

import numpy as np

from graphlode.procedures.shared.jit import kernel, stopped, with_capacity
from graphlode.procedures.shared.rows import Rows, row
from graphlode.procedures.shared.types import Bools, Flag, Ints, Longs


class Roles(NamedTuple):
    """Each role's instance, class and neighbouring roles, and the roles of each class."""

    node: Ints
    kind: Ints
    neighbours: Rows
    of_class: Rows


@kernel
def connected_sets(roles: Roles, kinds: Longs, joined: Bools, most: int, stop: Flag) -> Ints:
    """The connected sets of roles that have just these classes and no instance twice, flat.

    Each set is grown from a role of the first class, as in Wernicke's ESU, so one with several such roles
    comes several times. The search gives up after more than `most` sets.

    Args:
        kinds: The classes, the rarest first. A class may repeat.
        joined: For two classes, whether an edge between them counts.
    """
    size = len(kinds)
    needed = np.zeros(len(joined), np.int64)
    for kind in kinds:
        needed[kind] += 1
    # The frontier of a set of n roles ends at `ends[n]`, and those before `tried[n]` have had their turn.
    frontier, seen = np.empty(len(roles.node) + 1, np.int32), np.zeros(len(roles.node), np.int32)
    ends, tried = np.zeros(size + 1, np.int64), np.zeros(size + 1, np.int64)
    chosen, found, used = np.empty(size, np.int32), np.empty(1024, np.int32), 0
    for root in row(roles.of_class, kinds[0]):
        frontier[0], ends[0], tried[0], depth = root, 1, 0, 0
        while used <= most * size and not stopped(stop):
            if tried[depth] == ends[depth]:
                if depth == 0:
                    break
                for place in range(ends[depth - 1], ends[depth]):
                    seen[frontier[place]] = 0
                depth -= 1
                needed[roles.kind[chosen[depth]]] += 1
                continue
            role = chosen[depth] = frontier[tried[depth]]
            tried[depth] += 1
            fits = needed[roles.kind[role]] > 0
            for earlier in chosen[:depth]:
                fits &= roles.node[earlier] != roles.node[role]
            if fits and depth + 1 == size:
                found = with_capacity(found, used + size)
                for place in range(size):
                    found[used + place] = chosen[place]
                used += size
            elif fits:
                needed[roles.kind[role]] -= 1
                depth += 1
                ends[depth], tried[depth] = ends[depth - 1], tried[depth - 1]
                for other in row(roles.neighbours, role):
                    if (
                        needed[roles.kind[other]]
                        and not seen[other]
                        and joined[roles.kind[role], roles.kind[other]]
                    ):
                        seen[other], frontier[ends[depth]] = 1, other
                        ends[depth] += 1
    return found[:used]
