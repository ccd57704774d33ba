"""Uniting chains of overlapping sets."""

import numpy as np

from graphlode.procedures.dense_sets.batches import Batch, picked
from graphlode.procedures.dense_sets.inner_edges import inner_edge_counts
from graphlode.procedures.shared.rows import Rows, from_pairs, owners, sizes, transposed
from graphlode.procedures.shared.types import Longs
from graphlode.procedures.shared.undirected import Ordered
from graphlode.procedures.shared.unsafe.bare import bare_kernel
from graphlode.procedures.work import Work

SETS_A_CHUNK = 256


def communities(graph: Ordered, sets: Batch, top: int, work: Work) -> tuple[Batch, Longs, Longs]:
    """The `top` best unions of chains of some sets (0: all), how many sets each has, and its best set."""
    chain = chains(sets.members, len(graph.node), work)
    _, leaders, lengths = np.unique(chain, return_index=True, return_counts=True)
    members, parts = (from_pairs(chain[owners(rows)], rows.values, len(lengths)) for rows in sets[:2])
    merit = sizes(members) << 32 | inner_edge_counts(graph, members)
    order = np.argsort(-merit, kind="stable")[: top or None]
    return picked(Batch(members, parts, merit), order), lengths[order], leaders[order]


def chains(sets: Rows, vertices: int, work: Work) -> Longs:
    """For each set, the number of its chain. The sets come best first, and so do the chains.

    A set follows the better one with which it shares most, if that is half of it or more. As it follows
    only one, a small set between two communities cannot fuse them.
    """
    count = len(sets.starts) - 1
    holders, leader = transposed(sets, vertices), np.arange(count, dtype=np.int64)
    shared = np.zeros(count, np.int64)
    work.control.stage("Merging", count)
    for start in range(0, count, SETS_A_CHUNK):
        work.control.check()
        end = min(start + SETS_A_CHUNK, count)
        _link(sets, holders, start, end, leader, shared)
        work.control.advance(end - start)
    return np.unique(leader, return_inverse=True)[1]


@bare_kernel
def _link(sets: Rows, holders: Rows, start: int, end: int, leader: Longs, shared: Longs) -> None:
    """Give the sets from `start` up to `end` the leader of their closest better set. `shared` is zeros."""
    for smaller in range(start, end):
        first, last = sets.starts[smaller], sets.starts[smaller + 1]
        closest, most = smaller, (last - first + 1) // 2
        # The second round takes the counts of the first back to zero.
        for change in (1, -1):
            for place in range(first, last):
                held = holders.starts[sets.values[place]]
                while holders.values[held] != smaller:
                    larger = holders.values[held]
                    shared[larger] += change
                    if shared[larger] > most or (shared[larger] == most and change > 0 and larger < closest):
                        closest, most = larger, shared[larger]
                    held += 1
        leader[smaller] = leader[closest]
