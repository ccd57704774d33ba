"""How large a selection is, and reading only a sample of a large one."""

from collections.abc import Iterable
from dataclasses import replace

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.bolt.cypher import any_of
from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.catalog.graphs import GraphInfo, find_graph
from graphlode.graphdb.model.selection import Selection, View
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.graphdb.pull import completed, pull

# A profile reads about this many nodes and relationships together, at most.
PROFILED = 1_000_000
PROFILE_VIEW = View(node_attributes=True, edge_attributes=True, reach=0)


def size_at_most(database: Database, graph: GraphInfo | None, selection: Selection) -> tuple[int, int]:
    """Bounds on the nodes and edges of a selection, from counts that are stored, and so at once."""
    if graph and graph.loaded:
        edges = sum(graph.edges.get(name, 0) for name in selection.types or graph.edges)
        return sum(graph.nodes.values()), edges
    nodes = [f"(x{any_of([label])})" for label in selection.labels] or ["(x)"]
    types = [f"()-[x{any_of([name])}]->()" for name in selection.types] or ["()-[x]->()"]
    return _stored_count(database, nodes), _stored_count(database, types)


def pull_for_profile(
    database: Database, selection: Selection, control: Control, most: int = PROFILED
) -> Subgraph:
    """The selection with all its properties, or a sample if it has more than `most` nodes and edges."""
    selection = completed(database, selection)
    info = database.reading(lambda tx: find_graph(tx, selection.graph))
    size = sum(size_at_most(database, info, selection))
    # A node that is drawn brings the edges at both its ends, and its neighbours.
    view = replace(PROFILE_VIEW, sample=most / size / 4 if size > most else None)
    return pull(database, selection, view, control)


def _stored_count(database: Database, patterns: Iterable[str]) -> int:
    query = " UNION ALL ".join(f"MATCH {pattern} RETURN count(x) AS count" for pattern in patterns)
    return sum(row["count"] for row in database.read(query))
