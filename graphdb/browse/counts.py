"""How many patterns and links a graph has."""

from graphlode.graphdb.bolt.database import Database, Row
from graphlode.graphdb.bolt.expressions import KIND, LINK, kind_among
from graphlode.graphdb.browse.conditions import DECISION_STATUS, STANDING, on_decisions, on_proposals
from graphlode.graphdb.decisions.stored import LINK_STATUS
from graphlode.graphdb.model.link_filter import LinkFilter
from graphlode.graphdb.model.own_keys import OWN


def count_kinds(database: Database, graph: str) -> list[Row]:
    """`run`, `kind`, `count` and how many are `significant`; the newest run first, and its kinds by rank."""
    # Grouping by `KIND` would sift the labels of every pattern, and not of every group.
    return database.read(
        f"""
        MATCH (run:GraphlodeRun {{graph: $graph}})-[:FOUND]->(p:GraphlodePattern)
        WITH run AS r, labels(p) AS labels, count(*) AS count, min(p.rank) AS first,
            count(nullIf(coalesce(p.significant, true), false)) AS significant
        RETURN r.id AS run, {kind_among("labels")} AS kind, count, significant
        ORDER BY r.started DESC, first
        """,
        graph=graph,
    )


def count_proposals(database: Database, graph: str, which: LinkFilter) -> list[Row]:
    """The `count` of proposed links for each `kind`, `type` and `status`."""
    where = on_proposals(database, graph, which)
    if where.anchor:
        match = (
            f"MATCH (x) WHERE elementId(x) = ${where.anchor} "
            f"MATCH (x)<-[:FROM|TO]-(p:{LINK} {{graph: $graph}}) WITH DISTINCT p"
        )
    else:
        match = f"MATCH (:GraphlodeRun {{graph: $graph}})-[:FOUND]->(p:{LINK})"
    return database.read(
        f"{match} WHERE {where.text} "
        f"RETURN {KIND} AS kind, p.type AS type, {LINK_STATUS} AS status, count(*) AS count",
        graph=graph,
        **where.parameters,
    )


def count_verdicts(database: Database, graph: str, which: LinkFilter) -> list[Row]:
    """The `count` of standing verdicts for each `kind`, `type`, `status` and `curator`, of any run."""
    where = on_decisions(database, graph, which)
    return database.read(
        f"{STANDING} AND {where.text} RETURN d.{OWN}kind AS kind, d.{OWN}type AS type, "
        f"{DECISION_STATUS} AS status, d.{OWN}curator AS curator, count(*) AS count",
        graph=graph,
        **where.parameters,
    )
