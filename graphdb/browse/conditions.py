"""A `LinkFilter` as Cypher conditions: on a proposal `p`, or on a decision `d` and its entry `e`."""

from typing import NamedTuple

from graphlode.graphdb.bolt.database import Database, Row
from graphlode.graphdb.bolt.expressions import KIND, LINK
from graphlode.graphdb.browse.nodes import element_of
from graphlode.graphdb.catalog.graphs import find_graph
from graphlode.graphdb.decisions.stored import (
    DECISIONS,
    LINK_STATUS,
    decisions_on,
    orphaned,
    proposals_on,
)
from graphlode.graphdb.decisions.stored import ENDS as DECIDED_ENDS
from graphlode.graphdb.model.link_filter import LinkFilter
from graphlode.graphdb.model.own_keys import OWN

# The accept that adds a replacement is a part of another verdict, and does not count by itself.
STANDING = f"{DECISIONS} AND d.{OWN}verdict IS NOT NULL AND d.{OWN}part_of IS NULL"
DECISION_STATUS = f"CASE WHEN {orphaned('d')} THEN 'orphaned' ELSE d.{OWN}status END"
_OF_P = (f"p.{OWN}graph", "p.type")
# The decision on the link that `p` proposes, or null. A pair of duplicates has one for both directions.
DECISION_OF_PROPOSAL = f"""COLLECT {{
    MATCH (a)<-[:FROM]-(p)-[:TO]->(b) UNWIND {decisions_on("a", "b", *_OF_P)}
        + CASE WHEN p:GraphlodeDuplicate THEN {decisions_on("b", "a", *_OF_P)} ELSE [] END AS d
    RETURN d
}}[0]"""

# For each filter that names a node, the ends that it may be, and the relationships that lead to them.
ENDS = {"source": ("source",), "target": ("target",), "node": ("source", "target")}
_RELATIONSHIP = {"source": "FROM", "target": "TO"}

_SAME_LINK = f"""
UNWIND $ids AS id
CALL (id) {{
    MATCH (p:GraphlodePattern {{graph: $graph, id: id}}) RETURN {DECISION_OF_PROPOSAL}.{OWN}id AS other
    UNION MATCH (d:GraphlodeDecision {{{OWN}id: id}}) {DECIDED_ENDS}
    UNWIND {proposals_on("a", "b", "$graph", f"d.{OWN}type")} AS p RETURN p.id AS other
}}
RETURN collect(other) AS ids
"""


class Conditions(NamedTuple):
    """A Cypher predicate, and the parameters that it uses.

    Attributes:
        anchor: The parameter with the element id of a node that every match points to, if there is one.
            Starting from that node spares reading all links.
    """

    text: str = "true"
    parameters: Row = {}  # noqa: RUF012
    anchor: str | None = None


def on_proposals(database: Database, graph: str, which: LinkFilter) -> Conditions:
    curator = f"(p.status <> 'open' AND {DECISION_OF_PROPOSAL}.{OWN}curator = $curator)"
    texts = {
        "kind": f"{KIND} = $kind",
        "status": _has_status(which, LINK_STATUS, KIND),
        "min_score": "p.score >= $min_score",
        "run": "p.run = $run",
        "type": "p.type = $type",
        "id": "p.id IN $id",
        "curator": curator,
    }
    return _conditions(database, graph, which, texts | {key: _has_end("p", key) for key in ENDS}, f"p:{LINK}")


def on_decisions(database: Database, graph: str, which: LinkFilter, verdict: str = "d") -> Conditions:
    """`verdict` is the variable whose curator, kind, score and run count: `d`, or in a history `e`."""
    texts = {
        "kind": f"{verdict}.{OWN}kind = $kind",
        "status": _has_status(which, DECISION_STATUS, f"d.{OWN}kind"),
        "min_score": f"{verdict}.{OWN}score >= $min_score",
        "run": f"{verdict}.{OWN}run = $run",
        "type": f"d.{OWN}type = $type",
        "id": f"d.{OWN}id IN $id",
        "curator": f"{verdict}.{OWN}curator = $curator",
    }
    return _conditions(database, graph, which, texts | {key: _has_end("d", key) for key in ENDS}, "true")


def _conditions(
    database: Database, graph: str, which: LinkFilter, texts: dict[str, str], always: str
) -> Conditions:
    given = which.model_dump(exclude_none=True)
    named = [key for key in ENDS if key in given]
    # The decisions of a dropped graph can still be read, by the ids and names that they were stored with.
    known = bool(named) and database.reading(lambda tx: find_graph(tx, graph))
    elements = {f"{key}_element": element_of(database, graph, given[key]) if known else None for key in named}
    if which.id:
        given["id"] = [*which.id, *database.read(_SAME_LINK, graph=graph, ids=which.id)[0]["ids"]]
    text = " AND ".join([always, *(text for key, text in texts.items() if key in given)])
    return Conditions(text, given | elements, next((key for key, x in elements.items() if x), None))


def _has_status(which: LinkFilter, status: str, kind: str) -> str:
    if which.status == "removed":
        return f"{status} = 'accepted' AND {kind} = 'SuspiciousLink'"
    return "true" if which.status == "any" else f"{status} = $status"


def _has_end(holder: str, key: str) -> str:
    """A node that is gone or merged is found by its last id or name."""
    stored, types = (f"d.{OWN}", "GRAPHLODE_") if holder == "d" else (f"{holder}.", "")
    options = []
    for end in ENDS[key]:
        to = f"({holder})-[:{types}{_RELATIONSHIP[end]}]->(y)"
        gone = "true" if holder == "d" else f"NOT EXISTS {{ {to} WHERE NOT y:GraphlodeMerged }}"
        options.append(
            f"EXISTS {{ {to} WHERE elementId(y) = ${key}_element }} OR "
            f"(${key} IN [{stored}{end}, {stored}{end}_name] AND ${key}_element IS NULL AND {gone})"
        )
    return f"({' OR '.join(options)})"
