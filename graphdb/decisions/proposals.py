"""Showing the state of a link's decision on its proposals, so that lists of proposals need no join."""

from collections.abc import Collection

from graphlode.graphdb.bolt.database import Transaction, rows
from graphlode.graphdb.decisions.stored import DECISIONS, ENDS, decision, decisions_on, proposals_on
from graphlode.graphdb.model.own_keys import OWN

_OF_D, _OF_P = (f"d.{OWN}graph", f"d.{OWN}type"), (f"p.{OWN}graph", "p.type")

# A link that was accepted as missing cannot also be open as suspicious, nor the other way round.
_SHOW = f"""
SET p.version = d.{OWN}version, p.entry = d.{OWN}entry, p.status = CASE
    WHEN 'Graphlode' + d.{OWN}kind IN labels(p) THEN d.{OWN}status
    WHEN d.{OWN}verdict IN ['accept', 'merge'] THEN 'rejected' ELSE 'open' END
"""
# A pair of duplicates is the same pair in either direction.
_ON_ITS_PROPOSALS = f"""
{ENDS} UNWIND {proposals_on("a", "b", *_OF_D)}
    + CASE d.{OWN}kind WHEN 'Duplicate' THEN {proposals_on("b", "a", *_OF_D)} ELSE [] END AS p
{_SHOW}
"""


def show_statuses(tx: Transaction, graph: str) -> None:
    """Give the links of a new run the status that curators gave them before."""
    rows(tx, f"{DECISIONS} {_ON_ITS_PROPOSALS}", graph=graph)


def show_decisions(tx: Transaction, ids: Collection[str]) -> None:
    """After some decisions have changed."""
    rows(tx, f"UNWIND $ids AS id {decision('id')} {_ON_ITS_PROPOSALS}", ids=list(ids))


def show_on_moved(tx: Transaction, proposals: Collection[str]) -> None:
    """After a merge, or its undo, has moved an end of some proposals. They go by their element ids."""
    query = f"""
    UNWIND $proposals AS element MATCH (p) WHERE elementId(p) = element MATCH (a)<-[:FROM]-(p)-[:TO]->(b)
    WITH p, ({decisions_on("a", "b", *_OF_P)}
        + CASE WHEN p:GraphlodeDuplicate THEN {decisions_on("b", "a", *_OF_P)} ELSE [] END)[0] AS d
    {_SHOW}
    """
    if proposals:
        rows(tx, query, proposals=list(proposals))
