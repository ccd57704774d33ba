"""`--through`, and the union of selections."""

from collections import Counter
from itertools import product

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphlode import InputError
from graphlode.graphdb.model import through
from graphlode.graphdb.model.assemble import assemble
from graphlode.graphdb.model.batches import Edges, Nodes
from graphlode.graphdb.model.selection import Selection, View, united

LABELS = {"c": "Customer", "o": "Order", "p": "Product", "l": "Line"}


def crossed(edges, labels=("Order",), view=None, only=()):
    """Each node's label goes by the first letter of its id. An order has a year, and an edge a place."""
    nodes = sorted({node for a, _, b in edges for node in (a, b)})
    batches = [
        Nodes((LABELS[node[0]],), pl.DataFrame({"id": [node]} | ({"year": [2020]} if node[0] == "o" else {})))
        for node in nodes
    ]
    for place, (a, name, b) in enumerate(edges):
        batches.append(Edges(name, pl.DataFrame({"source": [a], "target": [b], name.lower(): [place]})))
    return assemble(batches, Selection("file", only, through=list(labels)), view or View())


def links(graph):
    types = [graph.type_names[number] for number in graph.edge_type]
    return Counter(zip(graph.ids[graph.source], types, graph.ids[graph.target], strict=True))


def ends_of(path, edges, start):
    """Where a path leads from a node, once for each way."""
    nodes = [start]
    for step in path:
        pairs = [(a, b) if step.forward else (b, a) for a, name, b in edges if name == step.type]
        nodes = [
            b
            for node in nodes
            for a, b in pairs
            if a == node and (step.connector or LABELS[b[0]]) == LABELS[b[0]]
        ]
    return nodes


OTHERS = ["c1", "c2", "p1", "p2"]
EDGES = st.lists(
    st.tuples(st.sampled_from(["o1", "o2"]), st.sampled_from("AB"), st.sampled_from(OTHERS), st.booleans()),
    unique=True,
    max_size=8,
).map(lambda legs: [(x, name, o) if inward else (o, name, x) for o, name, x, inward in legs])


@given(EDGES)
def test_each_link_is_a_path_and_each_pair_of_unlike_edges_a_link(edges):
    edges = list(dict.fromkeys([("c1", "A", "o1"), ("o1", "B", "p1"), *edges]))
    graph = crossed(edges)
    walked = Counter(
        (a, name, b)
        for (name, path), a in product(graph.paths.items(), OTHERS)
        for b in ends_of(path, edges, a)
        if a != b
    )
    assert links(graph) == walked
    legs = [(b, a, (name, True)) if b[0] == "o" else (a, b, (name, False)) for a, name, b in edges]
    pairs = [1 for x, y in product(legs, legs) if x[0] == y[0] and x[1] != y[1] and x[2] < y[2]]
    assert graph.edge_count == len(pairs)


@pytest.mark.parametrize(
    ("edges", "expected"),
    [
        ("c1 BOUGHT o1, o1 HAS p1, o1 HAS p2, p1 LIKE p2", "c1 BOUGHT_HAS p1, c1 BOUGHT_HAS p2, p1 LIKE p2"),
        ("o1 TO c1, o1 HAS p1, o1 HAS p2", "c1 TO_HAS p1, c1 TO_HAS p2"),
        ("o1 CALLED c1, o1 CALLER c2", "c2 CALLER_CALLED c1"),
        ("o1 HAS p1, o1 HAS p2", "p1 SAME_ORDER p2, p2 SAME_ORDER p1"),
        ("c1 A o1, o1 B p1, c1 A_B p2", "c1 A_B_THROUGH_ORDER p1, c1 A_B p2"),
    ],
)
def test_the_direction_and_name_of_a_link(edges, expected):
    edges, expected = ([tuple(edge.split()) for edge in text.split(",")] for text in (edges, expected))
    assert links(crossed(edges)) == Counter(expected)


def test_a_path_may_cross_two_connectors_that_the_labels_leave_out():
    edges = [("o1", "BY", "c1"), ("l1", "IN", "o1"), ("l1", "OF", "p1")]
    for order in (["Order", "Line"], ["Line", "Order"]):
        graph = crossed(edges, order, only=["Customer", "Product"])
        [(a, name, b)] = links(graph)
        assert {a, b} == {"c1", "p1"} and ends_of(graph.paths[name], edges, a) == [b]


def test_a_link_has_the_attributes_of_its_path():
    graph = crossed([("c1", "A", "o1"), ("o1", "B", "p1")], view=View(edge_attributes=True))
    assert graph.edge_attributes.to_dicts() == [{"a": 0, "b": 1, "year": 2020}]
    assert (graph.ids.tolist(), graph.node_attributes.width) == (["c1", "p1"], 0)


def test_bad_connectors_are_refused(monkeypatch):
    edges = [("c1", "A", "o1"), ("o1", "B", "p1"), ("o1", "B", "p2")]
    with pytest.raises(InputError, match="did you mean Order"):
        crossed(edges, ["Ordre"])
    with pytest.raises(InputError, match="No path leads through Customer"):
        crossed(edges, ["Customer"])
    monkeypatch.setattr(through, "MOST_PATHS", 1)
    with pytest.raises(InputError, match="2 paths lead through Order"):
        crossed(edges)


SELECTIONS = st.builds(
    Selection,
    st.just("g"),
    st.lists(st.sampled_from("LMN"), unique=True),
    st.lists(st.sampled_from("ST"), unique=True),
)


@given(st.lists(SELECTIONS, max_size=5))
def test_a_union_takes_the_same_nodes_and_loses_no_edge(selections):
    def nodes(some):
        """A node is its label and the type of its one edge, if any."""
        return {
            (label, name)
            for x, label, name in product(some, "LMN", ["S", "T", None])
            if (label in x.labels if x.labels else not x.types or name in x.types)
        }

    def edges(some):
        return {edge for x in some for edge in product(x.labels or "LMN", x.types or "ST", x.labels or "LMN")}

    assert nodes(united(selections)) == nodes(selections)
    assert edges(united(selections)) >= edges(selections)
