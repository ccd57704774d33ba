"""Groups of duplicates. Two join only if their nodes match on average, so one pair cannot chain them."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.cluster import hierarchy
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import squareform

from graphlode.procedures.shared.types import Floats, Longs

# No single pair counts for more than these log odds. A pair that was not compared counts as `UNSEEN`.
MOST, LEAST, UNSEEN = 8.0, -12.0, -4.0
# The log odds of a pair that a curator has decided, which outweigh all others.
CERTAIN = 1e7
LARGEST_COMPONENT = 1000


def grouped(left: Longs, right: Longs, odds: Floats, origins: Longs) -> tuple[Longs, Floats]:
    """Cluster by average linkage, which stops where the mean log odds between two groups fall below 0.

    Args:
        left: One node of each pair.
        right: The other.
        odds: The pairs' log odds, or plus or minus `CERTAIN`.
        origins: A number for each node. A group has no two nodes with the same number.

    Returns:
        A group for each node, and new log odds for each pair. Within a group they are those at which the
        pair's two parts were joined, and so positive. All others are negative.
    """
    group, odds = np.arange(len(origins)), odds.copy()
    component = _components(left, right, odds, len(origins))
    sizes = np.bincount(component)
    inner = component[left] == component[right]
    odds[~inner] = np.minimum(odds[~inner], -1e-3)
    couples = inner & (sizes[component[left]] == 2)
    group[right[couples]] = left[couples]
    for pairs in _split_by(component[left], np.flatnonzero(inner & ~couples)):
        nodes, ends = np.unique([left[pairs], right[pairs]], return_inverse=True)
        one, other = ends.reshape(2, -1)
        between = np.where(origins[nodes, None] == origins[nodes], -CERTAIN, UNSEEN)
        given = np.where(np.abs(odds[pairs]) == CERTAIN, odds[pairs], np.clip(odds[pairs], LEAST, MOST))
        between[one, other] = between[other, one] = given
        tree = hierarchy.linkage(CERTAIN - squareform(between, checks=False), "average")
        joined = CERTAIN - squareform(hierarchy.cophenet(tree))
        group[nodes] = nodes[np.argmax(joined > 0, axis=1)]
        level = joined[one, other].clip(LEAST, MOST)
        odds[pairs] = np.where(level > 0, level, np.minimum(level, odds[pairs]) - 1e-3)
    return group, odds


def _components(left: Longs, right: Longs, odds: Floats, nodes: int) -> Longs:
    """The sets that likely pairs connect. One that is too large to cluster loses its weaker pairs."""
    likely = np.flatnonzero(odds > 0)
    while True:
        graph = sparse.csr_array((np.ones(len(likely)), (left[likely], right[likely])), (nodes, nodes))
        component: Longs = connected_components(graph, directed=False)[1]
        crowded = likely[np.bincount(component)[component[left[likely]]] > LARGEST_COMPONENT]
        if not len(crowded):
            return component
        likely = np.setdiff1d(likely, crowded[np.argsort(odds[crowded], kind="stable")[: len(crowded) // 4]])


def _split_by(keys: Longs, rows: Longs) -> Iterator[Longs]:
    rows = rows[np.argsort(keys[rows], kind="stable")]
    return filter(len, np.split(rows, np.flatnonzero(np.diff(keys[rows])) + 1))
