"""The simple undirected graph, its cores, and degeneracy order."""

from typing import NamedTuple

import numpy as np

from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.shared.rows import Rows, from_pairs, sizes
from graphlode.procedures.shared.types import Bools, Ints, Longs
from graphlode.procedures.shared.unsafe.bare import bare_kernel, bare_step

# Asking whether two vertices are `adjacent` costs about as much as scanning this many edges.
LOOKUP_COST = 12


class Cores(NamedTuple):
    """A graph with its vertices in degeneracy order, their core numbers in that order, and the highest."""

    adjacency: Rows
    order: Ints
    core: Ints
    degeneracy: int


class Ordered(NamedTuple):
    """A graph whose vertices are numbered in degeneracy order, so that each has few later neighbours.

    Attributes:
        starts: With `neighbours`, the ascending adjacency lists, laid out as in `Rows`.
        later: For each vertex, where its later neighbours start.
        core: Its core number, which never falls along the order.
        node: Its number in the subgraph.
    """

    starts: Longs
    neighbours: Ints
    later: Longs
    core: Ints
    node: Ints


def simple_graph(graph: Subgraph, edges: Bools | bool = True) -> Rows:
    """Adjacency lists of the chosen edges, without directions, types, repeats and self-links."""
    proper = edges & (graph.source != graph.target)
    source, target = graph.source[proper], graph.target[proper]
    return from_pairs(np.concatenate((source, target)), np.concatenate((target, source)), graph.node_count)


def cores_of(adjacency: Rows) -> Cores:
    """The core decomposition of a simple undirected graph."""
    degree = sizes(adjacency).astype(np.int32)
    order = np.argsort(degree, kind="stable").astype(np.int32)
    first = np.searchsorted(degree[order], np.arange(degree.max(initial=0) + 1))
    place = np.empty(len(order), np.int64)
    place[order] = np.arange(len(order))
    _peel(adjacency, degree, order, place, first)
    return Cores(adjacency, order, degree[order], int(degree.max(initial=0)))


def ordered_core(cores: Cores, least_degree: int) -> Ordered:
    """The largest subgraph in which every vertex has `least_degree` neighbours."""
    first = np.searchsorted(cores.core, least_degree)
    node = cores.order[first:]
    number = np.full(len(cores.order), -1, np.int32)
    number[node] = np.arange(len(node))
    starts = np.zeros(len(node) + 1, np.int64)
    _count_within(cores.adjacency, number, node, starts)
    ordered = Ordered(starts, np.empty(starts[-1], np.int32), starts[:-1].copy(), cores.core[first:], node)
    _renumber(cores.adjacency, number, ordered, starts[:-1].copy())
    return ordered


def inner_core(graph: Ordered, least_degree: int) -> Ordered:
    """As `ordered_core`, but from a lower core. That is quicker, since it is the end of the same order."""
    first = int(np.searchsorted(graph.core, least_degree))
    if not first:
        return graph
    offset = graph.starts[first]
    neighbours = graph.neighbours[offset:] - np.int32(first)
    kept = np.zeros(len(neighbours) + 1, np.int64)
    np.cumsum(neighbours >= 0, out=kept[1:])
    starts, later = kept[graph.starts[first:] - offset], kept[graph.later[first:] - offset]
    return Ordered(starts, neighbours[neighbours >= 0], later, graph.core[first:], graph.node[first:])


@bare_kernel
def _peel(adjacency: Rows, degree: Ints, order: Ints, place: Longs, first: Longs) -> None:
    """Batagelj and Zaversnik's bucket peeling: `degree` becomes core numbers and `order` the order.

    `order` comes sorted by degree, and `first[d]` is the place in it of the first vertex of degree d.
    """
    starts, neighbours = adjacency
    for i in range(len(order)):
        vertex = order[i]
        for edge in range(starts[vertex], starts[vertex + 1]):
            other = neighbours[edge]
            if degree[other] > degree[vertex]:
                front = first[degree[other]]
                order[place[other]], place[order[front]] = order[front], place[other]
                order[front], place[other] = other, front
                first[degree[other]] += 1
                degree[other] -= 1


@bare_kernel
def _count_within(adjacency: Rows, number: Ints, nodes: Ints, starts: Longs) -> None:
    """Set the `starts` of the lists that `nodes` have among the vertices whose `number` is not -1."""
    total = 0
    for vertex in range(len(nodes)):
        for edge in range(adjacency.starts[nodes[vertex]], adjacency.starts[nodes[vertex] + 1]):
            total += number[adjacency.values[edge]] >= 0
        starts[vertex + 1] = total


@bare_kernel
def _renumber(adjacency: Rows, number: Ints, ordered: Ordered, filled: Longs) -> None:
    """Each vertex in turn joins its neighbours' lists, which therefore need no sorting."""
    starts, neighbours = adjacency
    for vertex in range(len(ordered.node)):
        ordered.later[vertex] = filled[vertex]
        node = ordered.node[vertex]
        for edge in range(starts[node], starts[node + 1]):
            other = number[neighbours[edge]]
            if other >= 0:
                ordered.neighbours[filled[other]] = vertex
                filled[other] += 1


@bare_step
def adjacent(graph: Ordered, a: int, b: int) -> bool:
    """By bisecting the later neighbours of the earlier vertex, which are few even for a hub."""
    a, b = min(a, b), max(a, b)
    low, left = graph.later[a], graph.starts[a + 1] - graph.later[a]
    while left > 1:
        half = left >> 1
        low += half * (graph.neighbours[low + half] <= b)
        left -= half
    return bool(left == 1 and graph.neighbours[low] == b)
