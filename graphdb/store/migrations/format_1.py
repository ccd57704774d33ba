"""From format 1, which did not record what was graphlode's: that is told here, once, by its shape."""

from collections import Counter

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.bolt.batching import BY_IDS, Batching
from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.catalog import schema
from graphlode.graphdb.catalog.graphs import GraphInfo, list_graphs
from graphlode.graphdb.catalog.labels import find_clash
from graphlode.graphdb.catalog.record import record, record_label
from graphlode.graphdb.catalog.written import entries_of, record_written
from graphlode.graphdb.model.labels import NAMES, own
from graphlode.graphdb.store.migrations.format_1_decisions import migrate_decisions
from graphlode.graphdb.store.migrations.format_1_runs import adopt_runs

_LIKE_LOADED = "n:Entity AND n.graph = $graph AND n.id IS :: STRING! AND n.name IS NOT NULL"
_LOADED = "MATCH (n:GraphlodeEntity) WHERE n.graph = $graph AND n.id IS NOT NULL"
_DECIDED = """
MATCH (d:Decision)-[:HAS_ENTRY]->(e:DecisionEntry)
WHERE d.kind IN ['MissingLink', 'SuspiciousLink'] AND e.number > 0
    AND [d.graph, d.source, d.type, d.target] = [e.graph, e.source, e.type, e.target]
"""


def migrate(database: Database, control: Control) -> None:
    before = schema.ensure_schema(database)
    batching = Batching(database, control)
    for graph in list_graphs(database):
        if graph.loaded:
            _adopt_loaded(batching, graph)
        adopt_runs(batching, graph.name)
    for name, variable in (("Decision", "d"), ("DecisionEntry", "e")):
        ids = batching.ids(f"{_DECIDED} WITH {variable} AS n")
        batching.write(ids, f"{BY_IDS} AND n:{name} SET n:{own(name)}")
    schema.drop_outdated(database, before)
    _keep_labels(database)
    migrate_decisions(database)


def _keep_labels(database: Database) -> None:
    """The labels in use stay as they are, even where the user's data has them too."""
    used = [name for name in NAMES if database.read(f"MATCH (n:{own(name)}) RETURN 1 LIMIT 1")]
    indexes = [item for name in used for item in schema.public_indexes(name, name)]
    schema.create(database, indexes, schema.read_schema(database))
    for name in used:
        record_label(database, name, name)
    record(database, shared=[name for name in used if find_clash(database, name, own(name), [])])


def _adopt_loaded(batching: Batching, graph: GraphInfo) -> None:
    database = batching.database
    ids = set(batching.ids(f"MATCH (n) WHERE {_LIKE_LOADED}", graph=graph.name))
    ids -= _not_loaded(database, graph)
    batching.write(sorted(ids), f"{BY_IDS} AND {_LIKE_LOADED} SET n:GraphlodeEntity", graph=graph.name)

    def distinct(query: str) -> list[str]:
        return [row["x"] for row in database.read(f"{_LOADED} {query} RETURN DISTINCT x", graph=graph.name)]

    edges = "MATCH (n)-[r]->(m:GraphlodeEntity) WHERE m.graph = $graph"
    # A load that did not finish has not counted what it wrote.
    labels = distinct("UNWIND labels(n) AS x") if graph.unfinished else list(graph.nodes)
    types = distinct(f"{edges} WITH type(r) AS x") if graph.unfinished else list(graph.edges)
    entries = entries_of(
        labels=labels,
        types=types,
        node_keys=distinct("UNWIND keys(n) AS x"),
        edge_keys=distinct(f"{edges} UNWIND keys(r) AS x"),
    )
    database.writing(lambda tx: record_written(tx, graph.name, entries))


def _not_loaded(database: Database, graph: GraphInfo) -> set[int]:
    """Nodes that look loaded, have no edge of the graph, and that the counts of its last load rule out."""
    if graph.unfinished or not graph.nodes:
        return set()
    match = f"MATCH (n) WHERE {_LIKE_LOADED}"
    apart = database.read(
        f"{match} AND NOT EXISTS {{ MATCH (n)-[r]-(m:Entity) WHERE m.graph = $graph AND type(r) IN $types }} "
        "RETURN id(n) AS id, labels(n) AS labels",
        graph=graph.name,
        types=list(graph.edges),
    )
    counts = database.read(f"{match} UNWIND labels(n) AS label RETURN label, count(*) AS n", graph=graph.name)
    surplus = {row["label"]: row["n"] - graph.nodes.get(row["label"], 0) for row in counts}
    among_apart = Counter(label for node in apart for label in node["labels"])
    return {
        node["id"]
        for node in apart
        if all(surplus[label] >= among_apart[label] for label in node["labels"] if label in graph.nodes)
    }
