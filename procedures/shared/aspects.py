"""The graph as a matrix of nodes by aspects. An aspect is an edge type with a target."""

from typing import NamedTuple

import numpy as np

from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.shared.numbering import renumbered
from graphlode.procedures.shared.rows import Rows, from_pairs, sizes, taken
from graphlode.procedures.shared.types import Ints


class Aspects(NamedTuple):
    """Aspects are numbered by rising degree, then by type and target."""

    of_node: Rows
    holders: Rows
    degree: Ints
    type: Ints
    target: Ints


def aspects_of(graph: Subgraph) -> Aspects:
    """Which nodes have which aspects. Parallel edges count once."""
    keys, aspect = renumbered(graph.edge_type.astype(np.int64) * graph.node_count + graph.target)
    holders = from_pairs(aspect, graph.source, len(keys))
    degree = sizes(holders)
    order = np.argsort(degree, kind="stable")
    place = np.empty(len(order), np.int32)
    place[order] = np.arange(len(order))
    edge_type, target = np.divmod(keys[order], graph.node_count)
    return Aspects(
        from_pairs(graph.source, place[aspect], graph.node_count),
        taken(holders, order),
        degree[order].astype(np.int32),
        edge_type.astype(np.int32),
        target.astype(np.int32),
    )
