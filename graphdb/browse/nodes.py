"""Nodes as people see them, and finding them by name."""

import polars as pl

from graphlode.graphdb.bolt.database import Database, Row
from graphlode.graphdb.bolt.expressions import NODE
from graphlode.graphdb.model.subgraph import NODE_COLUMNS
from graphlode.graphdb.pull.named_graph import NamedGraph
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
    own = {
        key: x for row in held for key, x in row["properties"].items() if key not in ("graph", "id", "name")
    }
    return {"id": found.id, "name": found.name, "labels": list(found.labels), "properties": own}


class NameIndex:
    """A graph's names in memory. Neo4j would read every node for each search by part of a name."""

    def __init__(self, database: Database, graph: NamedGraph) -> None:
        groups = database.read(
            f"{graph.match_nodes()} WITH {NODE} AS node "
            "RETURN node.labels AS labels, collect(node.id) AS id, collect(node.name) AS name",
            graph=graph.name,
        )
        tables = [
            pl.DataFrame({"id": row["id"], "name": row["name"]}).with_columns(
                labels=pl.lit(row["labels"], pl.List(pl.String))
            )
            for row in groups
        ]
        table = pl.concat([NODE_COLUMNS.to_frame(), *tables]).rechunk()
        self._nodes = table.sort(pl.col("name").str.len_chars(), "name", "id")
        self._names = self._nodes["name"].str.to_lowercase()
        self._place = dict(zip(self._nodes["id"], range(table.height), strict=True))

    def search(self, text: str, skip: int, limit: int) -> list[Row]:
        """The node with that id, then those whose name holds the text in any case, shortest first."""
        places = self._names.str.contains(text.lower(), literal=True).arg_true()[: skip + limit].to_list()
        if text in self._place:
            places = list(dict.fromkeys([self._place[text], *places]))
        return self._nodes[places[skip : skip + limit]].to_dicts() if places[skip:] else []
