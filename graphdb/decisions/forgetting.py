"""Deleting a graph's decisions without losing anything that they hold of the user's."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.bolt.batching import Batching
from graphlode.graphdb.bolt.database import Database, Transaction, rows
from graphlode.graphdb.catalog.additions import LEAVE, Additions, reasons
from graphlode.graphdb.catalog.labels import read_labels
from graphlode.graphdb.decisions.enforcing import enforce, take_back
from graphlode.graphdb.decisions.kinds.cases import ADDITION, MERGE, Purpose, RefusedError, read_cases
from graphlode.graphdb.decisions.kinds.merge import without_decision
from graphlode.graphdb.decisions.kinds.relationships import MARK
from graphlode.graphdb.decisions.stored import DECISIONS, ENTRIES, LOCK_GRAPH, STATE, decision, orphaned
from graphlode.graphdb.model.labels import BOOKKEEPING, own
from graphlode.graphdb.model.own_keys import OWN, OWN_TYPE_PREFIX

BATCH = 2000

_OURS = f"""(startNode(r):GraphlodeDecision AND (
    type(r) IN ['FROM', 'TO', 'HAS_ENTRY', 'REMOVED', 'REMOVED_MIRROR']
        OR type(r) STARTS WITH '{OWN_TYPE_PREFIX}'
))"""
_ITS_NODES = f"UNWIND [d] + COLLECT {{ {ENTRIES} RETURN e }} AS n"
_ADDED = reasons(
    labels="NOT label IN $own",
    keys=f"NOT key STARTS WITH '{BOOKKEEPING}' AND NOT coalesce(n[key] = n['{OWN}' + key], false)",
    relationships=f"NOT {_OURS}",
)
_DELETE = f"""
UNWIND $ids AS id {decision("id")} {_ITS_NODES}
WITH collect([n, [(n)-[r]-() WHERE {_OURS} | r], NOT $force AND {_ADDED} <> []]) AS found UNWIND found AS one
WITH one[0] AS n, one[1] AS ours, one[2] AS theirs
FOREACH (r IN ours | DELETE r)
FOREACH (_ IN CASE WHEN theirs THEN [] ELSE [1] END | DETACH DELETE n)
WITH n WHERE theirs {LEAVE}
"""
# Merges go first, so that links are at the nodes that they were decided on. A replacement gives back what it
# took over before the removed link returns.
_IN_ORDER = f"""
{DECISIONS} RETURN d.{OWN}id AS id
ORDER BY CASE d.{STATE}applied WHEN '{MERGE}' THEN 0 WHEN '{ADDITION}' THEN 1 ELSE 2 END, d.{OWN}at DESC
"""


class DecisionCounts(NamedTuple):
    """What a graph's decisions hold.

    Attributes:
        accepted: The relationships that they created, and that still exist.
        removed: The relationships that they removed, and of which they have the only copy.
        stranded: Those of `removed` that cannot be put back, since one of their nodes is gone.
        merged: The nodes that they merged into others.
    """

    decisions: int
    accepted: int
    removed: int
    stranded: int
    merged: int


def decided_graphs(database: Database) -> list[str]:
    """The names of the graphs that have decisions, dropped or not."""
    query = f"MATCH (d:GraphlodeDecision) RETURN DISTINCT d.{OWN}graph AS name ORDER BY name"
    return [row["name"] for row in database.read(query) if row["name"]]


def decision_counts(database: Database, graph: str) -> DecisionCounts:
    query = f"""
    {DECISIONS} WITH d, d.{STATE}applied AS applied
    WITH *, COUNT {{ (d)-[:GRAPHLODE_SAVED]->(s) WHERE applied <> '{MERGE}' AND s.{OWN}outgoing }} AS removed
    RETURN count(CASE WHEN d.{OWN}part_of IS NULL THEN d END) AS decisions, sum(removed) AS removed,
        sum(COUNT {{
            MATCH (d)-[:GRAPHLODE_FROM]->()-[:GRAPHLODE_MERGED_INTO*0..]->()-[r]->()
                <-[:GRAPHLODE_MERGED_INTO*0..]-()<-[:GRAPHLODE_TO]-(d)
            WHERE r.{MARK} = d.{OWN}id
        }}) AS accepted,
        sum(CASE WHEN {orphaned("d")} THEN removed ELSE 0 END) AS stranded,
        count(CASE WHEN applied = '{MERGE}' AND d.{STATE}redundant IS NULL THEN d END) AS merged
    """
    return DecisionCounts(**database.read(query, graph=graph)[0])


def added_to_decisions(database: Database, graph: str) -> Additions:
    """What somebody has added to a graph's decisions and their entries."""
    query = f"{DECISIONS} {_ITS_NODES} WITH {_ADDED} AS added WHERE added <> [] RETURN added, count(*) AS n"
    found = database.read(query, graph=graph, own=_own_labels(database))
    return Counter({tuple(row["added"]): row["n"] for row in found})


def forget_decisions(database: Database, graph: str, control: Control, *, force: bool = False) -> None:
    """Undo the merges and removals, leave the accepted links to the user, and delete the decisions.

    A decision or entry that somebody has added to is left to them, and a constraint of theirs that refuses
    what is put back is an error. With `force`, the first is deleted and the second is given up.
    """
    ours = _own_labels(database)
    ids = [row["id"] for row in database.read(_IN_ORDER, graph=graph)]
    give_up: set[str] = set()

    def forget(tx: Transaction, part: slice) -> None:
        rows(tx, LOCK_GRAPH, graph=graph)
        _withdraw(tx, ids[part], give_up)
        rows(tx, _DELETE, ids=ids[part], own=ours, force=force)

    while True:
        try:
            Batching(database, control, BATCH).slices(len(ids), forget)
            # Somebody may have deleted a decision, whose merged node is still the only copy.
            database.writing(lambda tx: take_back(tx, without_decision(tx, graph), give_up=give_up))
            break
        except RefusedError as error:
            if not force or error.case is None or error.case.id in give_up:
                raise RefusedError(
                    f"{error} Or add --force, which gives up what cannot be put back."
                ) from None
            give_up.add(error.case.id)
            control.say(f"Gave up undoing the verdict on {error.case}, which a constraint does not allow.")
    # These are left where somebody has deleted a decision, or the relationships that it had.
    lost = "GraphlodeDecisionEntry|GraphlodeSaved"
    database.write(f"MATCH (n:{lost}) WHERE n.{OWN}graph = $graph DETACH DELETE n", graph=graph)


def _withdraw(tx: Transaction, ids: Sequence[str], give_up: set[str]) -> None:
    for merges in (True, False):
        cases = [x for x in read_cases(tx, ids, Purpose.HOUSEKEEPING) if (x.applied == MERGE) == merges]
        for case in cases:
            case.wanted = None
        enforce(tx, cases, give_up=give_up)


def _own_labels(database: Database) -> list[str]:
    labels = read_labels(database)
    names = ("Decision", "DecisionEntry")
    return [x for name in names for x in (own(name), labels[name], labels.former.get(name, ""))]
