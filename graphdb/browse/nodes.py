"""Nodes as people see them."""

from graphlode.graphdb.bolt.database import Database, Row
from graphlode.graphdb.pull.resolver import node_candidates, resolve_node

# Binds `x` to the node whose element id is `$node`.
THE_NODE = "MATCH (x) WHERE elementId(x) = $node"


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
    found = resolve_node(database, graph, node)
    held = database.read(f"{THE_NODE} RETURN x {{.*}} AS properties", node=found.element)
    shown = {"id": found.id, "name": found.name, "graph": graph}
    properties = (item for row in held for item in row["properties"].items())
    own = {key: x for key, x in properties if key not in shown or shown[key] != str(x)}
    return {"id": found.id, "name": found.name, "labels": list(found.labels), "properties": own}
