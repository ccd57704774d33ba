"""The history of verdicts, a page at a time."""

from dataclasses import fields

from graphlode.graphdb.bolt.database import Database, Row
from graphlode.graphdb.browse.conditions import on_decisions
from graphlode.graphdb.catalog.graphs import find_graph
from graphlode.graphdb.decisions.entries import ENTRY, Entry, check_decided_or_known
from graphlode.graphdb.decisions.stored import DECISIONS, ENTRIES, decision
from graphlode.graphdb.model.link_filter import LinkFilter
from graphlode.graphdb.model.own_keys import OWN
from graphlode.graphdb.pull.resolver import node_candidates

# The accept that adds a replacement is a part of another verdict, and no entry of its own.
# The index gives the entries in order, so reading stops when the page is full.
_OF_GRAPH = f"""
MATCH (e:GraphlodeDecisionEntry)
    WHERE e.{OWN}graph = $graph AND e.{OWN}at IS NOT NULL AND e.{OWN}part_of IS NULL
WITH e ORDER BY e.{OWN}graph DESC, e.{OWN}at DESC
{decision(f"e.{OWN}decision")}
"""
_OF_LINK = f"""
{DECISIONS} AND d.{OWN}type = $link[1]
    AND (d.{OWN}source = $link[0] OR EXISTS {{ (d)-[:GRAPHLODE_FROM]->(x) WHERE elementId(x) IN $nodes[0] }})
    AND (d.{OWN}target = $link[2] OR EXISTS {{ (d)-[:GRAPHLODE_TO]->(x) WHERE elementId(x) IN $nodes[1] }})
{ENTRIES}
"""


def history(
    database: Database,
    graph: str,
    which: LinkFilter,
    *,
    link: tuple[str, str, str] | None = None,
    skip: int = 0,
    limit: int = 100,
) -> list[Entry]:
    """The entries of a graph, or of one (source, type, target), that pass a filter; newest first."""
    where = on_decisions(database, graph, which, verdict="e")
    order = f"e.{OWN}at DESC, e.{OWN}number DESC" if link else f"e.{OWN}graph DESC, e.{OWN}at DESC"
    found = database.read(
        f"{_OF_LINK if link else _OF_GRAPH} AND {where.text} "
        f"WITH d, e ORDER BY {order} SKIP $skip LIMIT $limit RETURN {ENTRY} AS entry",
        graph=graph,
        skip=max(skip, 0),
        limit=max(limit, 0),
        **where.parameters,
        **_link_parameters(database, graph, link) if link else {},
    )
    if not found:
        check_decided_or_known(database, graph)
    return [_entry(row["entry"]) for row in found]


def _link_parameters(database: Database, graph: str, link: tuple[str, str, str]) -> Row:
    known = database.reading(lambda tx: find_graph(tx, graph))
    nodes = [node_candidates(database, graph, end).nodes if known else () for end in (link[0], link[2])]
    return {"link": list(link), "nodes": [[node.element for node in fits] for fits in nodes]}


def _entry(record: Row) -> Entry:
    values = {field.name: record[field.name] for field in fields(Entry) if field.name in record}
    return Entry(**values | {"at": record["at"].to_native()})
