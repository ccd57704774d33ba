"""The labels, types and property keys that loads wrote into a graph.

Whatever else a loaded node or relationship has, somebody added, and a drop leaves it to them. The graph's
record lists each as `role name`, in the transaction that first writes it.
"""

from collections.abc import Collection

from graphlode.graphdb.bolt.database import Database, Transaction, rows
from graphlode.graphdb.model.deduplicator import Changes
from graphlode.graphdb.model.own_keys import OWN

_ROLES = ("labels", "node_keys", "types", "edge_keys")


def written_by(changes: Changes) -> set[str]:
    entries = set()
    for nodes in (*changes.created, *changes.updated):
        entries |= entries_of(labels=nodes.labels, node_keys=nodes.table.columns)
    for values in changes.values:
        entries |= entries_of(node_keys=values.table["key"].unique().to_list())
    for edges in changes.edges:
        entries |= entries_of(types=[edges.type], edge_keys=edges.table.drop("source", "target").columns)
    return entries


def entries_of(**names: Collection[str]) -> set[str]:
    return {f"{role} {name}" for role, listed in names.items() for name in listed}


def record_written(tx: Transaction, graph: str, entries: Collection[str]) -> None:
    rows(
        tx,
        f"""
        MATCH (g:GraphlodeGraph) WHERE coalesce(g.{OWN}name, g.name) = $graph
            WITH g, coalesce(g.written, []) AS known
        WITH g, known, [entry IN $entries WHERE NOT entry IN known] AS new WHERE size(new) > 0
        SET g.written = known + new
        """,
        graph=graph,
        entries=sorted(entries),
    )


def read_written(database: Database, graph: str) -> dict[str, list[str]]:
    """The `labels`, `node_keys`, `types` and `edge_keys`."""
    written: dict[str, list[str]] = {role: [] for role in _ROLES}
    query = "MATCH (g:GraphlodeGraph {name: $graph}) UNWIND g.written AS entry RETURN entry"
    for row in database.read(query, graph=graph):
        role, name = row["entry"].split(" ", 1)
        written[role].append(name)
    return written
