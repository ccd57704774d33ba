"""What is decided on some links right now, as a page needs it to send verdicts that overwrite nothing."""

from graphlode.graphdb.bolt.database import Database, Row
from graphlode.graphdb.bolt.expressions import KIND, LINK
from graphlode.graphdb.browse.conditions import DECISION_OF_PROPOSAL, DECISION_STATUS
from graphlode.graphdb.decisions.stored import ENTRIES, LINK_STATUS, decision
from graphlode.graphdb.model.own_keys import OWN

UNDECIDED: Row = {"status": "open", "version": 0, "entry": None, "entries": []}


def state_map(status: str, kind: str, ends: str = "null") -> str:
    """Cypher for the state of a link whose decision is `d`, which may be null.

    A verdict on adding a link says nothing on removing it, so it stands only for its own `kind`.
    """
    return f"""{{
        status: {status}, version: coalesce(d.{OWN}version, 0), decision: d.{OWN}id, curator: d.{OWN}curator,
        entry: CASE d.{OWN}kind WHEN {kind} THEN d.{OWN}entry END, replaced: d.{OWN}replacement IS NOT NULL,
        entries: COLLECT {{ {ENTRIES} RETURN e.{OWN}id }}, ends: {ends}
    }}"""


_ENDS = "[[(p)-[:FROM]->(x) | elementId(x)][0], [(p)-[:TO]->(x) | elementId(x)][0]]"
_STATES = f"""
UNWIND $ids AS id MATCH (p:GraphlodePattern {{graph: $graph, id: id}}) WHERE p:{LINK}
WITH id, p, {DECISION_OF_PROPOSAL} AS d
RETURN id, {state_map(LINK_STATUS, KIND, _ENDS)} AS state
UNION ALL
UNWIND $ids AS id {decision("id")} AND d.{OWN}graph = $graph
RETURN id, {state_map(DECISION_STATUS, f"d.{OWN}kind")} AS state
"""


def link_states(database: Database, graph: str, ids: list[str]) -> dict[str, Row]:
    """By the id of a proposal or decision that still exists, its `status` and `version`.

    `entry` and `curator` are those of the standing verdict, and `replaced` says whether that put another link
    in its place. `entries` are the ids of all its verdicts and undos, and `decision` is their shared id.
    For a proposal, `ends` has the element ids of its nodes, which a merge can change.
    """
    return {row["id"]: row["state"] for row in database.read(_STATES, graph=graph, ids=ids)} if ids else {}
