"""Patterns, decisions and accepted links as lines of JSON, CSV or N-Triples."""

import csv
import io
import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import Any
from urllib.parse import quote

from neo4j import READ_ACCESS
from pyoxigraph import NamedNode

from graphlode.graphdb.base.errors import NotFoundError, UsageError
from graphlode.graphdb.bolt.database import Database, Row
from graphlode.graphdb.bolt.expressions import KIND
from graphlode.graphdb.bolt.node_ids import NODE_ID, OWN_NAME
from graphlode.graphdb.browse.conditions import (
    DECISION_STATUS,
    STANDING,
    Conditions,
    on_decisions,
    on_proposals,
)
from graphlode.graphdb.catalog.graphs import get_graph
from graphlode.graphdb.catalog.iris import predicate_iri
from graphlode.graphdb.decisions.entries import ENTRY, check_decided_or_known, decision_map
from graphlode.graphdb.decisions.stored import DECISIONS, ENTRIES, LINK_STATUS, orphaned, with_current_ends
from graphlode.graphdb.model.constraint_exports import constraint_document
from graphlode.graphdb.model.labels import public_properties
from graphlode.graphdb.model.link_filter import LinkFilter
from graphlode.graphdb.model.own_keys import OWN

FORMATS = ("jsonl", "csv", "nt")

# A spreadsheet runs a cell that starts with one of these, also after blanks.
_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


@dataclass(frozen=True)
class _Table:
    """`query` returns a map, `row`, of which `columns` are exported.

    A filter's `conditions` take the place of `_FILTER` in the query. Without them it takes no filter.
    """

    query: str
    columns: tuple[str, ...]
    conditions: Callable[[Database, str, LinkFilter], Conditions] | None = None


_FILTER = "$filter"
_IRIS = (
    "source_iri: [(d)-[:GRAPHLODE_FROM]->(x) | x.uri][0], target_iri: [(d)-[:GRAPHLODE_TO]->(x) | x.uri][0]"
)
_LINK = ("source", "type", "target", "source_name", "target_name")
_VERDICT = ("curator", "at", "note", "run", "score", "reason")
_REPLACEMENT = ("replacement_source", "replacement_type", "replacement_target", "replacement_name")
_PATTERNS = """
MATCH (run:GraphlodeRun {graph: $graph})-[:FOUND]->(p:GraphlodePattern)
WITH run, p ORDER BY run.started DESC, p.rank
"""

TABLES = {
    "patterns": _Table(
        f"""{_PATTERNS} RETURN p {{
            .*, procedure: run.procedure, kind: {KIND}, properties: properties(p),
            ties: COLLECT {{
                MATCH (p)-[r]->(x) WITH r, x, {NODE_ID} AS target ORDER BY type(r), target
                RETURN r {{.*, tie: type(r), target: target, target_name: coalesce({OWN_NAME}, target)}}
            }}
        }} AS row""",
        ("id", "run", "procedure", "kind", "rank", "name", "score", "detail", "properties", "ties"),
    ),
    "links": _Table(
        f"{_PATTERNS} WHERE {_FILTER} "
        f"RETURN {with_current_ends('p', f'.*, kind: {KIND}, status: {LINK_STATUS}', 'p')} AS row",
        (
            *(*_LINK, "kind", "status", "run", "rank", "score", "confidence", "interestingness", "reason"),
            *(*_REPLACEMENT, "id", "probability", "group"),
        ),
        on_proposals,
    ),
    "decisions": _Table(
        f"""{STANDING} AND {_FILTER} RETURN {decision_map(f"status: {DECISION_STATUS}")} AS row
        ORDER BY d.{OWN}at""",
        (*_LINK, "kind", "verdict", *_VERDICT, "status", "replacement", "id", "survivor"),
        on_decisions,
    ),
    "history": _Table(
        f"{DECISIONS} {ENTRIES} AND e.{OWN}part_of IS NULL "
        f"AND {_FILTER} RETURN {ENTRY} AS row ORDER BY e.{OWN}at",
        (*_LINK, "kind", "verdict", "undone", *_VERDICT, "orphaned", "replacement", "survivor"),
        partial(on_decisions, verdict="e"),
    ),
    # The node of a loaded graph may come back with the next load. One of the user's own is gone for good.
    "accepted": _Table(
        f"""{DECISIONS} AND d.{OWN}verdict = 'accept' AND d.{OWN}kind <> 'SuspiciousLink'
            AND (d.{OWN}loaded OR NOT ({orphaned("d")})) AND {_FILTER}
        RETURN {decision_map(_IRIS)} AS row ORDER BY d.{OWN}at""",
        (*_LINK, *_VERDICT),
        on_decisions,
    ),
}


def export(database: Database, graph: str, what: str, format: str, which: LinkFilter) -> Iterator[str]:
    """The lines of one of `TABLES` or `constraints`, with endings. A mistake is raised before the first."""
    if what == "constraints":
        return _constraints(database, graph, format, which)
    if what not in TABLES:
        raise UsageError(f"Cannot export {what!r}: choose from {', '.join(TABLES)}, constraints.")
    if format not in FORMATS:
        raise UsageError(f"There is no format {format!r}: choose from {', '.join(FORMATS)}.")
    if format == "nt" and what != "accepted":
        raise UsageError(f"Only accepted links are triples: export {what} as jsonl or csv.")
    table = TABLES[what]
    if table.conditions is None and which != LinkFilter():
        raise UsageError(f"Filters choose among links and verdicts: export {what} without them.")
    check_decided_or_known(database, graph)
    where = table.conditions(database, graph, which) if table.conditions else Conditions()
    found = _stream(database, table.query.replace(_FILTER, where.text), where.parameters | {"graph": graph})
    if format == "nt":
        get_graph(database, graph)  # The IRIs went with a graph that was dropped.
        return _triples(database, graph, found)
    records = (_record(row, table.columns) for row in found)
    return _csv(table.columns, records) if format == "csv" else (_json(r) + "\n" for r in records)


def _constraints(database: Database, graph: str, format: str, which: LinkFilter) -> Iterator[str]:
    """Those of the latest run that hold."""
    if which != LinkFilter():
        raise UsageError("Filters choose among links and verdicts: export constraints without them.")
    check_decided_or_known(database, graph)
    found = database.read(
        "MATCH (run:GraphlodeRun {graph: $graph, procedure: 'constraints'}) "
        "WITH run ORDER BY run.started DESC LIMIT 1 MATCH (run)-[:FOUND]->(c:GraphlodeConstraint) "
        "RETURN c.violations AS violations, c.shacl AS shacl, c.create_constraint AS create_constraint "
        "ORDER BY c.rank",
        graph=graph,
    )
    if not found:
        raise NotFoundError(
            f"The graph {graph!r} has no stored constraints: run `graphlode mine constraints`."
        )
    return constraint_document(found, format, cache(lambda name: predicate_iri(database, graph, name)))


def _stream(database: Database, query: str, parameters: Row) -> Iterator[Row]:
    with database.session(READ_ACCESS) as session:
        for (row,) in session.run(query, parameters):
            yield row


def _record(row: Row, columns: tuple[str, ...]) -> Row:
    record = {key: row.get(key) for key in columns}
    if "at" in record:
        record["at"] = row["at"].to_native().isoformat()
    if "properties" in record:
        own = sorted(public_properties(row["properties"]).items())
        record["properties"] = {key: value for key, value in own if key not in ("graph", *columns)}
        record["ties"] = [public_properties(tie) for tie in row["ties"]]
    return record


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, default=str)


def _csv(columns: tuple[str, ...], records: Iterable[Row]) -> Iterator[str]:
    def line(cells: Iterable[Any]) -> str:
        text = io.StringIO()
        csv.writer(text).writerow(map(_cell, cells))
        return text.getvalue()

    yield line(columns)
    for record in records:
        yield line(record.values())


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return f"'{value}" if _is_formula(value) else value
    return _json(value) if isinstance(value, list | dict | bool) else value


def unguarded(cell: str) -> str:
    """An exported cell without the `'` that kept a spreadsheet from running it."""
    return cell[1:] if cell.startswith("'") and _is_formula(cell[1:]) else cell


def _is_formula(text: str) -> bool:
    return text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r"))


def _triples(database: Database, graph: str, links: Iterable[Row]) -> Iterator[str]:
    def term(iri: object, role: str, name: str) -> str:
        try:
            return str(NamedNode(str(iri or "")))
        except ValueError:
            return f"<urn:graphlode:{quote(graph, safe='')}:{role}:{quote(name, safe='')}>"

    def named(name: str) -> str | None:
        # `HP:0001250` would pass for an IRI too, but is none.
        return name if name.startswith(("http://", "https://", "urn:")) else None

    @cache
    def predicate(edge_type: str) -> str:
        return term(predicate_iri(database, graph, edge_type) or named(edge_type), "type", edge_type)

    for link in links:
        source, target = (
            term(link[f"{end}_iri"] or named(link[end]), "node", link[end]) for end in ("source", "target")
        )
        yield f"{source} {predicate(link['type'])} {target} .\n"
