"""The edges within sets of vertices."""

import numpy as np

from graphlode.procedures.shared.rows import Rows
from graphlode.procedures.shared.types import Floats, Longs
from graphlode.procedures.shared.undirected import Ordered
from graphlode.procedures.shared.unsafe.bare import bare_kernel


def inner_degrees(graph: Ordered, sets: Rows) -> Rows:
    """For each member, the number of its neighbours within its set."""
    return Rows(sets.starts, _summed(graph, sets, np.empty(0)).astype(np.int32))


def inner_edge_counts(graph: Ordered, sets: Rows) -> Longs:
    """For each set, the number of edges among its members."""
    return inner_weights(graph, sets, np.empty(0)).astype(np.int64)


def inner_weights(graph: Ordered, sets: Rows, weights: Floats) -> Floats:
    """For each set, the sum over its edges of `weights`, which runs beside `graph.neighbours`.

    Only the weight at the earlier end of an edge is read.
    """
    return np.add.reduceat(_summed(graph, sets, weights), sets.starts[:-1]) / 2


def _summed(graph: Ordered, sets: Rows, weights: Floats) -> Floats:
    sums = np.zeros(len(sets.values))
    _add_inner(graph, sets, weights, sums, np.full(len(graph.node), -1, np.int64))
    return sums


@bare_kernel
def _add_inner(graph: Ordered, sets: Rows, weights: Floats, sums: Floats, place_of: Longs) -> None:
    """Add each edge within a set to the sums of both its ends; as 1 if there are no weights."""
    for i in range(len(sets.starts) - 1):
        for place in range(sets.starts[i], sets.starts[i + 1]):
            place_of[sets.values[place]] = place
        for place in range(sets.starts[i], sets.starts[i + 1]):
            member = sets.values[place]
            for edge in range(graph.later[member], graph.starts[member + 1]):
                other = place_of[graph.neighbours[edge]]
                if other >= sets.starts[i]:
                    weight = weights[edge] if len(weights) else 1.0
                    sums[place] += weight
                    sums[other] += weight
