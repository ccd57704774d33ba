"""Measuring the size and the shape of data, loaded or the user's own."""

from collections import Counter
from collections.abc import Iterable, Mapping

from graphlode.graphdb.bolt.cypher import any_of
from graphlode.graphdb.bolt.database import Database, Row, Transaction, rows
from graphlode.graphdb.catalog.graphs import GraphInfo
from graphlode.graphdb.catalog.labels import read_labels
from graphlode.graphdb.model.labels import public_properties
from graphlode.graphdb.model.selection import Selection
from graphlode.graphdb.model.shape import Join, Shape
from graphlode.graphdb.pull.named_graph import NamedGraph

# Beyond about this many edges, only those of some random nodes are read.
SAMPLED_EDGES = 500_000
# Nodes beyond this many are not looked at.
MOST_NODES = 5_000_000


def size_at_most(database: Database, graph: GraphInfo | None, selection: Selection) -> tuple[int, int]:
    """Bounds on the nodes and edges of a selection, from counts that are stored, and so at once."""
    if graph and graph.loaded:
        edges = sum(graph.edges.get(name, 0) for name in selection.types or graph.edges)
        return sum(graph.nodes.values()), edges
    nodes = [f"(x{any_of([label])})" for label in selection.labels] or ["(x)"]
    types = [f"()-[x{any_of([name])}]->()" for name in selection.types] or ["()-[x]->()"]
    return _stored_count(database, nodes), _stored_count(database, types)


def read_shape(database: Database, named: NamedGraph) -> Shape:
    """The labels and types of a graph, and how they join."""
    graph = named.info
    start = f"{named.match_nodes()} WITH x AS n LIMIT {MOST_NODES}"
    node_groups = database.read(
        f"{start} RETURN labels(n) AS labels, count(*) AS count, sum(COUNT {{ (n)-->() }}) AS edges",
        graph=graph.name,
    )
    share = min(1.0, SAMPLED_EDGES / max(sum(group["edges"] for group in node_groups), 1))

    def read_edges(tx: Transaction) -> list[Row]:
        sampled = f"{start} WITH n WHERE rand() < $share MATCH (n)-[r]->(m) WHERE {named.has_edge('n', 'm')}"
        edges = [f"{sampled} WITH n, m, r, type(r) AS type"]
        edges += [
            f"{match} WITH source AS n, target AS m, null AS r, type WHERE rand() < $share"
            for match in named.match_rows(tx)
        ]
        grouped = """
            WITH labels(n) AS source, type, labels(m) AS target, count(*) AS count,
                sum(sign(COUNT { (m)-->() })) AS onward, min(r) AS example
            RETURN source, type, target, count, onward, coalesce(keys(example), []) AS attributes"""
        return [row for match in edges for row in rows(tx, match + grouped, graph=graph.name, share=share)]

    edge_groups = database.reading(read_edges)
    of_data = read_labels(database).of_data
    nodes = Counter[str]()
    for group in node_groups:
        nodes.update(dict.fromkeys(of_data(group["labels"]) or [""], group["count"]))
    total = sum(group["count"] for group in node_groups)
    for group in edge_groups:
        group |= {end: _telling_label(of_data(group[end]), nodes, total) for end in ("source", "target")}
    joins = _joins(edge_groups, share)
    edges = Counter[str]()
    for join in joins:
        edges[join.type] += join.count
    estimated = share < 1 or total == MOST_NODES
    if graph.loaded and estimated:
        nodes, edges = Counter(graph.nodes), Counter(graph.edges)
    return Shape(dict(nodes.most_common()), dict(edges.most_common()), joins, estimated)


def _stored_count(database: Database, patterns: Iterable[str]) -> int:
    query = " UNION ALL ".join(f"MATCH {pattern} RETURN count(x) AS count" for pattern in patterns)
    return sum(row["count"] for row in database.read(query))


def _telling_label(labels: list[str], nodes: Mapping[str, int], total: int) -> str:
    """The commonest, but a label that every node has tells nothing and comes last."""
    return min(labels, key=lambda label: (nodes[label] == total, -nodes[label], label), default="")


def _joins(groups: list[Row], share: float) -> list[Join]:
    alike: dict[tuple[str, str, str], list[Row]] = {}
    for group in groups:
        alike.setdefault((group["source"], group["type"], group["target"]), []).append(group)
    joins = (
        Join(
            *key,
            count=round(sum(group["count"] for group in same) / share),
            onward=round(sum(group["onward"] for group in same) / share),
            attributes=sorted(public_properties({name: None for g in same for name in g["attributes"]})),
        )
        for key, same in alike.items()
    )
    return sorted(joins, key=lambda join: (-join.count, join.source, join.type, join.target))
