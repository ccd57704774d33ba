"""Which absent links the graph's profile allows."""

from typing import NamedTuple

import numpy as np

from graphlode.graphdb.model.profile import TypeProfile
from graphlode.graphdb.model.profile.measure import main_labels
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.links.triples import Links, Triples, places
from graphlode.procedures.shared.types import Bools, Ints, Longs

# A type allows a second value if it has at least so many already, and at this share of its nodes.
MANY_EXCEPTIONS, EXCEPTION_SHARE = 100, 0.01


class Schema(NamedTuple):
    """The profile as arrays.

    Attributes:
        label: For each node, the number of its main label.
        ends: The type, source label and target label of all links, as ascending keys.
        single_valued: For each relation, whether a node has only one link of it.
        symmetric: For each type, whether its direction means nothing.
        one_way: For each type, whether it is symmetric and each pair is stored once.
    """

    label: Ints
    ends: Longs
    single_valued: Bools
    symmetric: Bools
    one_way: Bools

    def allows(self, triples: Triples, links: Links) -> Bools:
        """False where the type never joins the ends' labels, or an end already has its one such link."""
        source, edge_type, target = links
        allowed: Bools = places(self.ends, _key(edge_type, self.label[source], self.label[target])) >= 0
        for back, node in enumerate((source, target)):
            rows = np.flatnonzero(self.single_valued[2 * edge_type + back])
            allowed[rows] &= triples.degree(node[rows], 2 * edge_type[rows] + back) == 0
        return allowed

    def is_open(self, triples: Triples, node: Ints, relation: int) -> Bools:
        """For some nodes, whether any new link of a relation could be allowed."""
        labels = self.ends[self.ends >> 42 == relation // 2] >> (0 if relation % 2 else 21) & (1 << 21) - 1
        full = self.single_valued[relation] and triples.degree(node, relation) > 0
        return np.isin(self.label[node], labels) & np.logical_not(full)

    def compatible(self, links: Links) -> Bools:
        """For links in order, false for one that a better one rules out.

        That is a second value of a single-valued relation, or the reverse of a symmetric link.
        """
        source, edge_type, target = links
        kept = np.ones(len(source), np.bool_)
        for applies, *same in (
            (self.symmetric[edge_type], np.minimum(source, target), np.maximum(source, target)),
            (self.single_valued[2 * edge_type], source),
            (self.single_valued[2 * edge_type + 1], target),
        ):
            rows = np.flatnonzero(applies & kept)
            _, first = np.unique(np.stack([x[rows] for x in (edge_type, *same)]), axis=1, return_index=True)
            kept[np.delete(rows, first)] = False
        return kept


def schema_of(graph: Subgraph) -> Schema:
    types, (names, label) = [graph.profile.types[name] for name in graph.type_names], main_labels(graph)
    ends = [
        (number, *map(names.index, pair))
        for number, kind in enumerate(types)
        for end in kind.ends
        for pair in [(end.source, end.target), (end.target, end.source)][: 1 + kind.symmetric]
        if end.count
    ]
    return Schema(
        label.astype(np.int32),
        np.unique(_key(*np.array(ends, np.int32).reshape(-1, 3).T)),
        np.array([_single_valued(kind) for kind in types], np.bool_).ravel(),
        np.array([kind.symmetric for kind in types], np.bool_),
        np.array([kind.stored == "one way" for kind in types], np.bool_),
    )


def _single_valued(kind: TypeProfile) -> list[bool]:
    """At the source and at the target. Many exceptions are no faults, and the model learns from them."""
    return [
        single and (kind.symmetric or kind.pairs - nodes < max(MANY_EXCEPTIONS, EXCEPTION_SHARE * nodes))
        for single, nodes in ((kind.one_target, kind.sources), (kind.one_source, kind.targets))
    ]


def _key(edge_type: Ints, source_label: Ints, target_label: Ints) -> Longs:
    return (edge_type.astype(np.int64) << 21 | source_label) << 21 | target_label
