"""How much data of the user's own a database holds, from the counts that Neo4j keeps."""

from typing import NamedTuple

from graphlode.graphdb.bolt.cypher import quote
from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.bolt.expressions import OUR_LABELS, is_ours
from graphlode.graphdb.catalog.graphs import GraphInfo, graph_info, list_graphs
from graphlode.graphdb.catalog.labels import read_labels
from graphlode.graphdb.model.labels import OWN_PREFIX
from graphlode.graphdb.model.selection import WHOLE_DATABASE, Selection
from graphlode.graphdb.pull.named_graph import NamedGraph

# Each costs a query.
MOST_LABELS = 200


class OwnData(NamedTuple):
    """The numbers of nodes and edges, and of nodes by label, the commonest first."""

    node_count: int
    edge_count: int
    labels: dict[str, int]


def count_own_data(database: Database) -> OwnData:
    """All but loaded graphs and what graphlode stored. Only a label that both sides have costs a scan."""
    node_count, edge_count = (_count_theirs(database, pattern) for pattern in ("(x{})", "({})-[x]->()"))
    if node_count <= 0:
        return OwnData(0, 0, {})
    graphs, public = list_graphs(database), read_labels(database)
    shared = {*public.taken.values(), *public.former.values(), *(x for info in graphs for x in info.nodes)}
    found = database.read(
        "CALL db.labels() YIELD label WHERE NOT label STARTS WITH $ours RETURN label", ours=OWN_PREFIX
    )
    labels = {}
    for label in sorted((row["label"] for row in found), key=shared.__contains__)[:MOST_LABELS]:
        scanned = label in shared or any(info.unfinished for info in graphs)
        theirs = f"WHERE NOT {is_ours('x')} AND NOT x:GraphlodeEntity" if scanned else ""
        if count := database.read(f"MATCH (x:{quote(label)}) {theirs} RETURN count(x) AS n")[0]["n"]:
            labels[label] = count
    return OwnData(node_count, edge_count, dict(sorted(labels.items(), key=lambda x: (-x[1], x[0]))))


def mineable_names(database: Database, named: NamedGraph) -> tuple[list[str], list[str]]:
    """The labels and the types that can narrow a graph."""
    if named.identity is None:
        return sorted(named.info.nodes), sorted(named.info.edges)
    whole = Selection(named.name) in named.selections
    labels = count_own_data(database).labels if whole else named.identity.labels
    types = [name for name in database.reading(named.types) if name not in named.paths]
    return sorted(filter(None, labels)), types


def with_database_first(graphs: list[GraphInfo], own: OwnData | None) -> list[GraphInfo]:
    """The graphs as people are shown them. The user's database is one as soon as it holds any data."""
    unmined = [graph_info({"name": WHOLE_DATABASE})] if own and own.node_count else []
    first = [info for info in graphs if info.name == WHOLE_DATABASE] or unmined
    return [*first, *(info for info in graphs if info.name != WHOLE_DATABASE)]


def _count_theirs(database: Database, pattern: str) -> int:
    """The matches of a pattern, less those with one of our labels in its gap."""
    signs = {"": 1} | {f":{label}": -1 for label in ("GraphlodeEntity", *OUR_LABELS)}
    query = " UNION ALL ".join(
        f"MATCH {pattern.format(label)} WITH count(x) AS n RETURN {sign} * n AS n"
        for label, sign in signs.items()
    )
    return sum(row["n"] for row in database.read(query))
