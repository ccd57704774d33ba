"""What drawings need beyond a pattern's own relationships."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from graphlode.graphdb.bolt.cypher import any_of, literal
from graphlode.graphdb.bolt.database import Database, Row
from graphlode.graphdb.bolt.expressions import ENTITIES, NODE, NODE_ID
from graphlode.graphdb.model.paths import Path
from graphlode.graphdb.pull.named_graph import path_pattern

_PATTERN = "MATCH (p:GraphlodePattern {graph: $graph, id: $id})"
_KEYS = f"[x IN [a, b] | {NODE_ID}]"
# Null unless both are plausible degrees.
_POSITION = """[
    at IN [[toFloatOrNull(coalesce(x.longitude, x.lon, x.lng)), toFloatOrNull(coalesce(x.latitude, x.lat))]]
    WHERE abs(at[0]) <= 180 AND abs(at[1]) <= 90
][0]"""


class Mined(NamedTuple):
    """The links that a run read: the edges of some `types`, or of any, and the `paths` of `--through`."""

    types: Sequence[str]
    paths: Mapping[str, Path]

    @property
    def match(self) -> str:
        """Cypher that adds the `type` and the end `b` of each link from `a`."""
        matches = [f"MATCH (a)-[r{any_of(self.types)}]->(b) RETURN type(r) AS type, b"]
        matches += [
            f"MATCH {path_pattern(path, 'a', 'b')} WHERE a <> b RETURN {literal(name)} AS type, b"
            for name, path in self.paths.items()
        ]
        return f"CALL (a) {{ {' UNION '.join(matches)} }}"


def edges_within(
    database: Database, graph: str, pattern: str, sources: list[str], targets: list[str], links: Mined
) -> set[tuple[str, str, str]]:
    """The edges (source, type, target) between some of the nodes that a pattern points to."""
    found = database.read(
        f"""
        {_PATTERN}-->(x) WITH DISTINCT x WITH x, {NODE_ID} AS key
        WITH collect(CASE WHEN key IN $sources THEN x END) AS sources,
            collect(CASE WHEN key IN $targets THEN x END) AS targets
        UNWIND sources AS a {links.match}
        WITH * WHERE b IN targets WITH DISTINCT a, type, b RETURN {_KEYS} AS ends, type
        """,
        graph=graph,
        id=pattern,
        sources=sources,
        targets=targets,
    )
    return {(row["ends"][0], row["type"], row["ends"][1]) for row in found}


def proposed_links(database: Database, graph: str, sources: list[str]) -> dict[tuple[str, str, str], str]:
    """By (source, type, target), the ids of the open missing links that start at some nodes."""
    found = database.read(
        "UNWIND $sources AS source MATCH (p:GraphlodeMissingLink {graph: $graph, source: source}) "
        "WHERE p.status = 'open' RETURN source, p.type AS type, p.target AS target, p.id AS id",
        graph=graph,
        sources=sources,
    )
    return {(row["source"], row["type"], row["target"]): row["id"] for row in found}


def coclusters(database: Database, graph: str, run: str) -> list[Row]:
    """The groups of a run in the order of the matrix. `connects` pairs a group's id with a density."""
    found = database.read(
        """
        MATCH (:GraphlodeRun {graph: $graph, id: $run})-[:FOUND]->(p:GraphlodeCoCluster)
        RETURN p {
            .id, .name, .side, .size, .score, .position, .densities,
            connects: [(p)-[c:CONNECTS]->(other) | [other.id, c.density]]
        } AS group ORDER BY p.position
        """,
        graph=graph,
        run=run,
    )
    return [row["group"] for row in found]


def cocluster_cells(database: Database, graph: str, run: str, links: Mined) -> list[Row]:
    """Every member of a run's groups: its `group`, `id` and `name`, and for a source its `targets`' ids."""
    return database.read(
        f"""
        MATCH (:GraphlodeRun {{graph: $graph, id: $run}})-[:FOUND]->(p:GraphlodeCoCluster)-[:HAS_MEMBER]->(x)
        WITH p, x AS a, {NODE} AS node ORDER BY node.name
        RETURN p.id AS group, node.id AS id, node.name AS name, COLLECT {{
            MATCH (a) WHERE p.side = 'source' {links.match} WITH DISTINCT b RETURN {_KEYS}[1]
        }} AS targets
        """,
        graph=graph,
        run=run,
    )


def context_edges(database: Database, graph: str, pattern: str, limit: int) -> list[Row]:
    """The most exceptional pairs. Their `source` and `target` may have a `position`, as in `positions`."""
    ends = ", ".join(
        f"[(e)-[:{kind}]->(x) | [node IN [{NODE}] | node {{.*, position: {_POSITION}}}][0]][0] AS {end}"
        for kind, end in (("FROM", "source"), ("TO", "target"))
    )
    return database.read(
        f"{_PATTERN}-[:HAS_EDGE]->(e) WITH e ORDER BY e.wracc DESC, e.id LIMIT $limit "
        f"RETURN {ends}, e.weight AS weight, e.chi2 AS chi2, e.wracc AS wracc",
        graph=graph,
        id=pattern,
        limit=limit,
    )


def positions(database: Database, graph: str, limit: int) -> list[list[float]]:
    """The longitude and latitude of those nodes of a loaded graph that have both."""
    found = database.read(
        f"{ENTITIES} WITH n AS x WITH {_POSITION} AS position "
        "WHERE position IS NOT NULL RETURN position LIMIT $limit",
        graph=graph,
        limit=limit,
    )
    return [row["position"] for row in found]
