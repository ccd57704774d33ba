"""Nodes as people see them."""

from graphlode.graphdb.bolt.database import Database, Row
from graphlode.graphdb.model.identity import Candidates
from graphlode.graphdb.pull.named_graph import named_graph
from graphlode.graphdb.pull.node_names import identified
from graphlode.graphdb.pull.resolver import find_nodes

# Binds `x` to the node whose element id is `$node`.
THE_NODE = "MATCH (x) WHERE elementId(x) = $node"


def node_candidates(database: Database, graph: str, text: str) -> Candidates:
    named = identified(database, named_graph(database, graph))
    return database.reading(lambda tx: find_nodes(tx, named, [text])[text])


def element_of(database: Database, graph: str, node: str) -> str | None:
    """The element id of the node with that id or unique name, if any. An ambiguous name is a `UsageError`."""
    # The id of a loaded node always wins, and takes one round trip where the resolver takes five.
    loaded = "MATCH (x:GraphlodeEntity {graph: $graph, id: $node}) RETURN elementId(x) AS element"
    if found := database.read(loaded, graph=graph, node=node):
        return str(found[0]["element"])
    fits = node_candidates(database, graph, node)
    return fits.only(graph).element if fits.nodes else None


def get_node(database: Database, graph: str, node: str) -> Row:
    """The `id`, `name`, `labels` and other `properties` of the node with that id or unique name."""
    found = node_candidates(database, graph, node).only(graph)
    held = database.read(f"{THE_NODE} RETURN x {{.*}} AS properties", node=found.element)
    shown = {"id": found.id, "name": found.name, "graph": graph}
    properties = (item for row in held for item in row["properties"].items())
    own = {key: x for key, x in properties if key not in shown or shown[key] != str(x)}
    return {"id": found.id, "name": found.name, "labels": list(found.labels), "properties": own}
