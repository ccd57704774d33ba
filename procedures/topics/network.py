"""The simple undirected graph of the instances, and how strongly it connects their classes."""

from typing import NamedTuple

import numpy as np
from scipy.special import rel_entr

from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.shared.rows import Rows, from_sizes, owners, sizes
from graphlode.procedures.shared.sparse import ones_at
from graphlode.procedures.shared.types import Floats, Longs
from graphlode.procedures.shared.undirected import simple_graph
from graphlode.procedures.topics.classes import Classes

HUB_FACTOR = 10


class Network(NamedTuple):
    """An edge has a slot in `neighbours.values` at each end, and `back` leads from either to the other."""

    neighbours: Rows
    back: Longs
    classes: Rows


def instance_edges(graph: Subgraph, classes: Classes) -> Rows:
    """Each instance's neighbours among the instances."""
    typed = sizes(classes.of_node) > 0
    return simple_graph(graph, classes.relations & typed[graph.source] & typed[graph.target])


def hub_degree(neighbours: Rows) -> int:
    """The default `--max-degree`, from the mean degree of the instances that have a neighbour."""
    return HUB_FACTOR * len(neighbours.values) // max(1, int(np.count_nonzero(sizes(neighbours))))


def without_hubs(neighbours: Rows, max_degree: int) -> Rows:
    """The adjacency lists without the edges of any instance that has more than `max_degree`."""
    modest, owner = sizes(neighbours) <= max_degree, owners(neighbours)
    kept = modest[owner] & modest[neighbours.values]
    return from_sizes(np.bincount(owner[kept], minlength=len(modest)), neighbours.values[kept])


def network_of(neighbours: Rows, classes: Rows) -> Network:
    """From ascending, symmetric adjacency lists, and the classes of each instance."""
    # Slots are ordered by owner and then by neighbour, so the opposite order pairs them off.
    return Network(neighbours, np.argsort(neighbours.values, kind="stable"), classes)


def class_weights(network: Network) -> tuple[Floats, Floats]:
    """For each pair of classes p12, and the weight p12 log2(p12 / (p1 p2)) where that is positive."""
    count = int(network.classes.values.max()) + 1
    has = ones_at(network.classes, count, np.float64)
    edges = (has.T @ (ones_at(network.neighbours, has.shape[0], np.float64) @ has)).toarray()
    edges[np.diag_indices(count)] /= 2
    joint = edges / max(1, np.triu(edges).sum())
    single = has.sum(axis=0) / has.nnz
    return joint, np.maximum(rel_entr(joint, np.outer(single, single)) / np.log(2), 0)
