"""Known links, and the adjacency lists that all evidence is read from."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphlode.graphdb.base.errors import UsageError
from graphlode.graphdb.base.wording import listing
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.shared.jit import kernel, wide
from graphlode.procedures.shared.rows import Rows, from_sizes, owners, row_of, sizes, taken
from graphlode.procedures.shared.types import Bools, Ints, Longs
from graphlode.procedures.shared.unsafe.bare import bare_step

Numbers = NDArray[np.integer]
Table = NDArray[np.float32]


class Links(NamedTuple):
    source: Ints
    type: Ints
    target: Ints


class Adjacency(NamedTuple):
    """The links in groups. A group holds the links of one node and one relation.

    A relation is a type with a direction: `2 * type` leads from source to target and `2 * type + 1`
    back. The ends of a group have something in common, so a group is also an aspect of each of them.

    Attributes:
        first: Each node's first group. Groups are numbered by node, then by relation.
        node: For each group.
        relation: For each group.
        ends: For each group, the nodes that its links lead to, ascending.
        aspects: For each node, the groups that it is an end of: the rarest first, and the unshared last.
        weight: For each group. It falls with the group's size, and is 1 on average.
        mass: For each node, the weight of its aspects.
    """

    first: Longs
    node: Ints
    relation: Ints
    ends: Rows
    aspects: Rows
    weight: Table
    mass: Table


@dataclass(frozen=True, eq=False)
class Triples:
    """Distinct links among the nodes of a graph, as ascending keys."""

    graph: Subgraph
    keys: Longs

    def key(self, source: Numbers, edge_type: Numbers, target: Numbers) -> Longs:
        return (source.astype(np.int64) * self.type_count + edge_type) * self.graph.node_count + target

    def unpack(self, keys: Longs) -> Links:
        rest, target = np.divmod(keys, self.graph.node_count)
        source, edge_type = np.divmod(rest, self.type_count)
        return Links(source.astype(np.int32), edge_type.astype(np.int32), target.astype(np.int32))

    def has(self, keys: Longs) -> Bools:
        return places(self.keys, keys) >= 0

    def reverse(self, rows: Numbers) -> Longs:
        """For the links at some places, the place of the link in the other direction, or -1."""
        source, edge_type, target = self.unpack(self.keys[rows])
        return places(self.keys, self.key(target, edge_type, source))

    def mirrored(self, types: Bools) -> "Triples":
        """With both directions of the links of the marked types."""
        if not types.any():
            return self
        source, edge_type, target = self.unpack(self.keys[types[self.links.type]])
        return Triples(self.graph, distinct(np.append(self.keys, self.key(target, edge_type, source))))

    @property
    def type_count(self) -> int:
        return len(self.graph.type_names)

    @cached_property
    def links(self) -> Links:
        return self.unpack(self.keys)

    @cached_property
    def adjacency(self) -> Adjacency:
        count, relations = self.graph.node_count, 2 * self.type_count
        source, edge_type, target = self.links
        cells = np.concatenate(
            [
                (node.astype(np.int64) * relations + 2 * edge_type + back) * count + end
                for back, (node, end) in enumerate(((source, target), (target, source)))
            ]
        )
        cells.sort()
        starts = np.flatnonzero(np.diff(cells // count, prepend=-1))
        node, relation = np.divmod(cells[starts] // count, relations)
        ends = Rows(np.append(starts, len(cells)), (cells % count).astype(np.int32))
        del cells
        size, group = sizes(ends), owners(ends)
        by_rarity = np.argsort(np.where(size == 1, count, size), kind="stable").astype(np.int32)
        held = ends.values.astype(np.int64) << 32 | np.argsort(by_rarity).astype(np.int32)[group]
        held.sort()
        weight = np.log1p(count / size)
        weight /= np.average(weight, weights=size) if len(size) else 1
        return Adjacency(
            np.searchsorted(node, np.arange(count + 1)),
            node.astype(np.int32),
            relation.astype(np.int32),
            ends,
            from_sizes(np.bincount(ends.values, minlength=count), by_rarity[held & 0xFFFFFFFF]),
            weight.astype(np.float32),
            np.bincount(ends.values, weight[group], count).astype(np.float32),
        )

    @cached_property
    def sizes(self) -> Ints:
        """The size of each group, and a last 0 for the group -1."""
        return np.append(sizes(self.adjacency.ends), 0).astype(np.int32)

    @cached_property
    def by_relation(self) -> Rows:
        """For each relation its groups, the largest first."""
        relation = self.adjacency.relation
        order = np.lexsort((-self.sizes[:-1], relation))
        return from_sizes(np.bincount(relation, minlength=2 * self.type_count), order)

    def group(self, node: Numbers, relation: Numbers | int) -> Longs:
        """-1 where the node has no link of the relation."""
        node, relation = (np.array(x, np.int32) for x in np.broadcast_arrays(node, relation))
        groups = _groups(self.adjacency.first, self.adjacency.relation, node.ravel(), relation.ravel())
        return groups.reshape(node.shape)

    def degree(self, node: Numbers, relation: Numbers | int) -> Ints:
        """How many links of a relation each node has."""
        return self.sizes[self.group(node, relation)]

    def ends(self, node: int, relation: int) -> Ints:
        group = self.group(np.array([node]), relation)[0]
        return row_of(self.adjacency.ends, group) if group >= 0 else np.empty(0, np.int32)

    def answers(self, node: Ints, relation: Ints) -> Rows:
        """The ends of each node's links of a relation."""
        group, (starts, values) = self.group(node, relation), self.adjacency.ends
        return taken(Rows(np.append(starts, starts[-1]), values), np.where(group < 0, len(starts) - 1, group))


@bare_step
def find_group(first: Longs, relations: Ints, node: int, relation: int) -> int:
    """The node's group of a relation, or -1."""
    low, high = first[node], first[node + 1]
    while low < high:
        middle = (low + high) // 2
        if relations[middle] == relation:
            return int(middle)
        if relations[middle] < relation:
            low = middle + 1
        else:
            high = middle
    return -1


@kernel
def _groups(first: Longs, relations: Ints, nodes: Ints, asked: Ints) -> Longs:
    groups = np.full(len(nodes), -1)
    for i in range(len(nodes)):
        if nodes[i] >= 0:
            groups[i] = find_group(first, relations, wide(nodes[i]), asked[i])
    return groups


def triples_of(graph: Subgraph) -> Triples:
    """Self-links say nothing of other links, and are left out."""
    keys = Triples(graph, np.empty(0, np.int64)).key(graph.source, graph.edge_type, graph.target)
    return Triples(graph, distinct(keys[graph.source != graph.target]))


def type_numbers(graph: Subgraph, names: Sequence[str], flag: str) -> list[int]:
    """The numbers of some types. `flag` is named in the error if the graph lacks one."""
    for name in names:
        if name not in graph.type_names:
            raise UsageError(f"{flag}: the data has no type {name!r}. It has {listing(graph.type_names, 8)}.")
    return [graph.type_names.index(name) for name in names]


def links_of(node: Ints, relation: Ints, end: Ints) -> Links:
    back = relation % 2 == 1
    return Links(np.where(back, end, node), relation // 2, np.where(back, node, end))


def distinct(keys: Longs) -> Longs:
    ordered = np.sort(keys)
    first: Bools = np.diff(ordered, prepend=-1) != 0
    return ordered[first]


def places(ascending: Longs, keys: Longs) -> Longs:
    """Where each key is, or -1."""
    if not len(ascending):
        return np.full(keys.shape, -1)
    place = np.searchsorted(ascending, keys)
    return np.where(ascending.take(place, mode="clip") == keys, place, -1)
