"""The edge-swap Markov chain, which draws random simple graphs with given degrees."""

from typing import NamedTuple

import numpy as np

from graphlode.procedures.shared.jit import kernel, step, stopped
from graphlode.procedures.shared.types import Bools, Flag, Ints, Longs

# In a sweep each edge begins one swap, and takes part in about one more.
SWEEPS = 6
# A few edges allow few swaps, so they need more sweeps to forget where they began.
LEAST_SWAPS = 2000
EMPTY = -1


class Edges(NamedTuple):
    """Edges in blocks. Swaps stay within a block, and no two edges join the same two nodes, either way.

    Attributes:
        starts: Block `b` has the edges from `starts[b]` up to `starts[b + 1]`.
        undirected: For each block, whether the two ends of an edge may change places.
    """

    source: Ints
    target: Ints
    starts: Longs
    undirected: Bools


def swapped(edges: Edges, random: np.random.Generator, stop: Flag) -> Edges:
    """Random edges in which each node has its in-degree and out-degree, or its degree, in every block.

    Each step is as likely as its reverse, so the chain tends to the uniform distribution over the graphs
    that it can reach. The input may have no self-link, and the result has none.
    """
    count = len(edges.source)
    result = edges._replace(source=edges.source.copy(), target=edges.target.copy())
    table = np.full(1 << (3 * count).bit_length(), EMPTY, np.int64)
    _swap(result, table, max(SWEEPS, LEAST_SWAPS // max(count, 1)), int(random.integers(2**62)), stop)
    return result


@kernel
def _swap(edges: Edges, table: Longs, sweeps: int, state: int, stop: Flag) -> None:
    """Pass the targets of two edges around, or now and then of three, if the graph stays simple.

    Two alone could not reverse a directed triangle. `table` is an empty hash set whose size is a power of
    two, and `state` seeds a linear congruential generator.
    """
    source, target, starts, undirected = edges
    for i in range(len(source)):
        table[_slot(table, _key(source[i], target[i]))] = _key(source[i], target[i])
    for _ in range(sweeps):
        for block in range(len(undirected)):
            first, size = starts[block], starts[block + 1] - starts[block]
            for i in range(first, first + size):
                if stopped(stop):
                    return
                state = _next(state)
                j = first + ((state >> 33 & 0x7FFFFFFF) * size >> 31)
                state = _next(state)
                if undirected[block] and state < 0:
                    source[j], target[j] = target[j], source[j]
                k = j
                if not undirected[block] and state >> 61 == 0:
                    k = first + ((state >> 30 & 0x7FFFFFFF) * size >> 31)
                if i != j and i != k:
                    _rotate(source, target, table, i, j, k)


@step
def _rotate(source: Ints, target: Ints, table: Longs, i: int, j: int, k: int) -> None:
    """Edge `i` takes the target of `j`, `j` that of `k`, and `k` that of `i`. For two edges, `k` is `j`."""
    at_i, at_j, at_k = target[j], target[i] if j == k else target[k], target[i]
    if source[i] == at_i or source[j] == at_j or source[k] == at_k:
        return
    old = _key(source[i], target[i]), _key(source[j], target[j]), _key(source[k], target[k])
    new = _key(source[i], at_i), _key(source[j], at_j), _key(source[k], at_k)
    if new[0] == new[1] or new[0] == new[2] or (j != k and new[1] == new[2]):
        return
    count = 2 if j == k else 3
    for n in range(count):
        if table[_slot(table, new[n])] != EMPTY and new[n] not in old:
            return
    for n in range(count):
        _remove(table, old[n])
    for n in range(count):
        table[_slot(table, new[n])] = new[n]
    target[i], target[j], target[k] = at_i, at_j, at_k


@step
def _next(state: int) -> int:
    """Knuth's generator modulo 2⁶⁴, whose high bits are the good ones."""
    return state * 6364136223846793005 + 1442695040888963407


@step
def _key(a: int, b: int) -> int:
    return min(a, b) << 32 | max(a, b)


@step
def _home(table: Longs, key: int) -> int:
    return (key ^ key >> 29) * 0x2545F4914F6CDD1D >> 32 & len(table) - 1


@step
def _slot(table: Longs, key: int) -> int:
    """Where the key is, or the empty slot where it would go."""
    slot = _home(table, key)
    while table[slot] != EMPTY and table[slot] != key:
        slot = slot + 1 & len(table) - 1
    return slot


@step
def _remove(table: Longs, key: int) -> None:
    """Later keys move back into the gap, so that linear probing still finds them."""
    mask, gap = len(table) - 1, _slot(table, key)
    slot = gap + 1 & mask
    while table[slot] != EMPTY:
        if slot - _home(table, table[slot]) & mask >= slot - gap & mask:
            table[gap], gap = table[slot], slot
        slot = slot + 1 & mask
    table[gap] = EMPTY
