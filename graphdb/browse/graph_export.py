"""A graph, or the part of it that a pattern is about, as a file for other graph tools."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace

import polars as pl

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import NotFoundError, UsageError
from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.bolt.expressions import is_ours
from graphlode.graphdb.catalog.graphs import get_graph
from graphlode.graphdb.model.graph_xml import WRITERS
from graphlode.graphdb.model.selection import Selection, View
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.graphdb.pull import pull

_EVERYTHING = View(node_attributes=True, edge_attributes=True, reach=0)

_PATTERN_NODES = f"""
MATCH (run:GraphlodeRun)-[:FOUND]->(p:GraphlodePattern {{graph: $graph, id: $pattern}})
RETURN run.selection AS selection, COLLECT {{
    MATCH (p) (()-->(:GraphlodePatternPart)){{0,2}} ()-[r]->(x) WHERE NOT {is_ours("x")}
    RETURN DISTINCT {{element: elementId(x), id: toStringOrNull(x.id), tie: type(r)}}
}} AS nodes
"""


def export_graph(
    database: Database,
    graph: str,
    format: str,
    pattern: str | None,
    labels: Iterable[str],
    types: Iterable[str],
    control: Control,
) -> Iterator[str]:
    """The lines of the file. All is read before the first is given, so a failure leaves no half a file."""
    if format not in WRITERS:
        raise UsageError(f"A graph is exported as {' or '.join(WRITERS)}, not as {format}.")
    chosen = Selection(graph, labels, types)
    if pattern is not None:
        return WRITERS[format](_pattern_graph(database, chosen, pattern, control))
    return WRITERS[format](pull(database, chosen, _EVERYTHING, control))


def _pattern_graph(database: Database, chosen: Selection, pattern: str, control: Control) -> Subgraph:
    """The nodes that a pattern points to, each with its `pattern_role`, and its run's edges among them."""
    found = database.read(_PATTERN_NODES, graph=chosen.graph, pattern=pattern)
    if not found:
        get_graph(database, chosen.graph)
        raise NotFoundError(
            f"The graph {chosen.graph!r} has no pattern {pattern!r}: "
            "`graphlode export patterns` lists their ids."
        )
    if not found[0]["nodes"]:
        raise UsageError(f"The pattern {pattern!r} points to no nodes, so it has no graph to export.")
    ties = pl.DataFrame(found[0]["nodes"], dict.fromkeys(("element", "id", "tie"), pl.String))
    scope = chosen.given or json.loads(found[0]["selection"])
    scope |= {"within": None, "among": ties["element"].unique().sort().to_list()}
    graph = pull(database, Selection(chosen.graph, **scope), _EVERYTHING, control)
    role = pl.col("tie").str.strip_prefix("HAS_").str.to_lowercase().unique().sort().str.join(";")
    roles = dict(ties.group_by("id" if graph.loaded else "element").agg(role).iter_rows())
    column = pl.Series("pattern_role", map(roles.get, graph.handles), pl.String)
    others = [x for x in graph.node_attributes if x.name != column.name]
    return replace(graph, node_attributes=pl.DataFrame([*others, column]))
