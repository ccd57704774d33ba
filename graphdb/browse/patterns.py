"""Stored patterns and links: pages of them, and one with what it points to."""

from dataclasses import asdict, dataclass
from typing import NamedTuple

from graphlode.graphdb.base.errors import NotFoundError
from graphlode.graphdb.bolt.database import Database, Row
from graphlode.graphdb.bolt.expressions import KIND, LINK, NODE
from graphlode.graphdb.browse.conditions import Conditions, on_proposals
from graphlode.graphdb.browse.nodes import element_of
from graphlode.graphdb.catalog.graphs import get_graph
from graphlode.graphdb.decisions.stored import LINK_STATUS, with_current_ends
from graphlode.graphdb.model.labels import OWN_PREFIX, public_properties
from graphlode.graphdb.model.link_filter import LinkFilter
from graphlode.graphdb.model.run import Run
from graphlode.graphdb.model.values import native

_COMMON = ("id", "run", "rank", "name", "score", "detail")
_STARTED = "run.started.epochSeconds * 1000000 + run.started.microsecond"


class Place(NamedTuple):
    """A place in the order of patterns: newest run first, and by rank within a run."""

    started: int = 2**62
    rank: int = 0

    @classmethod
    def before(cls, run: Run, rank: int) -> "Place":
        return cls(int(run.started.timestamp()) * 10**6 + run.started.microsecond, rank - 1)


@dataclass(frozen=True)
class Filter:
    """Which patterns; None allows any.

    Attributes:
        procedures: Those that can have found `kinds`. It spares reading the others' runs.
        node: The id or unique name of a member, or of either end of a link.
        text: Part of the name, in any case.
        significant: Whether it is beyond chance. One that was not tested counts as such.
    """

    kinds: list[str] | None = None
    procedures: list[str] | None = None
    run: str | None = None
    node: str | None = None
    text: str | None = None
    significant: bool | None = None


_CONDITIONS = {
    "kinds": f"any(kind IN $kinds WHERE '{OWN_PREFIX}' + kind IN labels(p))",
    "text": "toLower(p.name) CONTAINS toLower($text)",
    "significant": "coalesce(p.significant, true) = $significant",
}
# What a link is now, in place of what it was when it was stored.
_NOW = f"CASE WHEN p:{LINK} THEN {with_current_ends('p', f'status: {LINK_STATUS}')} ELSE {{}} END"


def list_patterns(database: Database, graph: str, which: Filter, after: Place, limit: int) -> list[Row]:
    """Each has `place`, `kind`, the fields that all patterns have, and the rest as `properties`."""
    given = asdict(which)
    text = " AND ".join(["true", *(text for key, text in _CONDITIONS.items() if given[key] is not None)])
    if which.node is not None:
        given["node"] = element_of(database, graph, which.node)
    return _page(
        database, graph, Conditions(text, given, None if which.node is None else "node"), after, limit
    )


def list_links(
    database: Database,
    graph: str,
    which: LinkFilter,
    after: Place,
    limit: int,
    procedures: list[str] | None = None,
) -> list[Row]:
    """Like `list_patterns`, with the properties inline. They include the names of both ends.

    `procedures` are those that propose links. Naming them spares reading the others' runs.
    """
    where = on_proposals(database, graph, which)
    where = where._replace(parameters=where.parameters | {"procedures": procedures})
    return [link.pop("properties") | link for link in _page(database, graph, where, after, limit)]


def get_pattern(database: Database, graph: str, pattern: str, skip: int, limit: int) -> Row:
    """A pattern with `ties` (a page of what it points to) and `totals` (how many in all), by type."""
    found = database.read(
        f"""
        MATCH (p:GraphlodePattern {{graph: $graph, id: $id}})
        RETURN properties(p) AS p, {_NOW} AS now, {KIND} AS kind, COLLECT {{
            MATCH (p)-[r]->(x)
            WITH r, x ORDER BY r.cue_validity DESC, x.rank, x.name, elementId(r)
            WITH type(r) AS type, collect([r, x]) AS pairs
            RETURN {{type: type, total: size(pairs), ties: COLLECT {{
                UNWIND pairs[$skip..$skip + $limit] AS pair WITH pair[0] AS r, pair[1] AS x
                RETURN [{NODE}, properties(r), CASE WHEN x:GraphlodePatternPart THEN properties(x) END]
            }}}}
        }} AS groups
        """,
        graph=graph,
        id=pattern,
        skip=skip,
        limit=limit,
    )
    if not found:
        get_graph(database, graph)
        raise NotFoundError(
            f"The graph {graph!r} has no pattern {pattern!r}: its run may have been replaced."
        )
    groups = found[0]["groups"]
    return _pattern(found[0]) | {
        "ties": {group["type"]: [_related(*related) for related in group["ties"]] for group in groups},
        "totals": {group["type"]: group["total"] for group in groups},
    }


def _page(database: Database, graph: str, where: Conditions, after: Place, limit: int) -> list[Row]:
    parameters = {"run": None} | where.parameters | after._asdict() | {"graph": graph, "limit": limit}
    runs = (
        f"WITH *, {_STARTED} AS started WHERE started <= $started AND run.id = coalesce($run, run.id) "
        "AND ($procedures IS NULL OR run.procedure IN $procedures) "
        "WITH *, CASE started WHEN $started THEN $rank ELSE 0 END AS after"
    )
    if where.anchor:
        match = f"""
        MATCH (x) WHERE elementId(x) = ${where.anchor} MATCH (x)<-[:HAS_MEMBER|FROM|TO]-(p:GraphlodePattern)
        WITH DISTINCT p WHERE p.graph = $graph AND {where.text}
        MATCH (p)<-[:FOUND]-(run:GraphlodeRun) {runs} WHERE p.rank > after
        """
    else:
        # The index gives each run's patterns in order, so reading stops when the page is full.
        match = f"""
        MATCH (run:GraphlodeRun {{graph: $graph}}) {runs}
        CALL (run, after) {{
            MATCH (p:GraphlodePattern) USING INDEX SEEK p:GraphlodePattern(run, rank)
            WHERE p.run = run.id AND p.rank > after AND {where.text}
            RETURN p ORDER BY p.run, p.rank LIMIT $limit
        }}
        """
    # The driver pays by the row, so the page comes as one.
    page: list[Row] = database.read(
        f"{match} WITH p, started ORDER BY started DESC, p.rank LIMIT $limit "
        f"RETURN collect({{p: properties(p), now: {_NOW}, kind: {KIND}, started: started}}) AS page",
        **parameters,
    )[0]["page"]
    if not page:
        get_graph(database, graph)
    return [_pattern(row) for row in page]


def _pattern(row: Row) -> Row:
    properties = {key: value for key, value in _plain(row["p"] | row["now"]).items() if key != "graph"}
    pattern = {key: properties.pop(key) for key in _COMMON} | {"kind": row["kind"], "properties": properties}
    return pattern | ({"place": Place(row["started"], pattern["rank"])} if "started" in row else {})


def _related(node: Row, relationship: Row, part: Row | None) -> Row:
    own = {key: value for key, value in (part or {}).items() if key not in ("graph", "id", "run", "name")}
    return node | {"properties": _plain(own | relationship)}


def _plain(properties: Row) -> Row:
    """Somebody may have added a property of any type."""
    return {key: native(value) for key, value in public_properties(properties).items()}
