"""Taking decisions: one or a thousand, in one transaction."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import GraphlodeError
from graphlode.graphdb.bolt.database import WRITE_TIMEOUT, Database, Transaction, rows
from graphlode.graphdb.catalog.graphs import get_graph, unknown_graph
from graphlode.graphdb.catalog.labels import claim_labels, read_labels
from graphlode.graphdb.catalog.sweeps import recover_from_sweeps
from graphlode.graphdb.decisions.batch import Batch
from graphlode.graphdb.decisions.enforcing import enforce
from graphlode.graphdb.decisions.kinds.cases import Purpose, RefusedError, read_cases
from graphlode.graphdb.decisions.log import write_records
from graphlode.graphdb.decisions.stored import DECISIONS, ENTRIES, LOCK_GRAPH, decision
from graphlode.graphdb.decisions.verdicts import Decision, Verdict
from graphlode.graphdb.model.identity import Identity
from graphlode.graphdb.model.own_keys import OWN, with_own
from graphlode.graphdb.pull.named_graph import MINED_ONLY, NamedGraph, read_named_graph
from graphlode.graphdb.pull.resolver import wider_identity

# A transaction that takes longer than this for each verdict is taken to be stuck.
SECONDS_A_VERDICT = 0.25

_LABELS = ("Decision", "DecisionEntry")
_NOW = "RETURN datetime.realtime('UTC') AS now"
_BEGIN = f"{LOCK_GRAPH}, g.decided = coalesce(g.decided, 0) + 1 {_NOW}"
_CREATE = f"MERGE (g:GraphlodeGraph {{name: $graph}}) ON CREATE SET g += $values {_NOW}"
_OUTLIVED = f"{DECISIONS} AND NOT d.{OWN}loaded RETURN 1 LIMIT 1"
_GIVE_BACK = "MATCH (g:GraphlodeGraph {name: $graph}) WHERE g.graphlode_borrowed DELETE g"
_RECORDED = f"{decision('$decision')} {ENTRIES} AND e.{OWN}id = $entry RETURN 1"


def decide_all(
    database: Database,
    graph: str,
    verdicts: Sequence[Verdict],
    *,
    places: Sequence[str] = (),
    skip_repeats: bool = False,
    control: Control | None = None,
) -> list[Decision]:
    """Give verdicts in their order, all or none, and return the state that each left its link in.

    Args:
        database: The database.
        graph: The graph's name.
        verdicts: Each is on a link that a run proposed or that was decided before, or on any two nodes of
            the graph with one of its types or `SAME_AS`.
        places: Where each verdict came from. An error begins with its verdict's place.
        skip_repeats: Pass over a verdict that already stands, and return nothing for it.
        control: Is told if a label has to take a prefix.
    """
    recover_from_sweeps(database)
    labels = read_labels(database)
    if not labels.taken.keys() >= set(_LABELS):
        if not database.read(_OUTLIVED, graph=graph):
            get_graph(database, graph)
        labels = claim_labels(database, _LABELS, control)
    ends = {end for verdict in verdicts if not verdict.id for end in (verdict.source, verdict.target)}
    identity = None if MINED_ONLY.get() else wider_identity(database, graph, ends)
    attempts: list[Batch] = []

    def write(tx: Transaction) -> list[Decision] | None:
        for attempt in attempts:  # One whose answer was lost may have committed, or still be committing.
            rows(tx, LOCK_GRAPH, graph=graph)
            if attempt.last and rows(tx, _RECORDED, **attempt.last):
                return attempt.decisions
        if not (begun := _begin(tx, graph, identity)):
            return None
        attempts.append(batch := Batch(tx, *begun, verdicts))
        place_of: dict[str, int] = {}
        place = None
        try:
            for place, verdict in enumerate(verdicts):
                place_of |= dict.fromkeys(batch.give(verdict, skip_repeats), place)
            place = None
            if changed := sorted(place_of, key=place_of.__getitem__):
                write_records(tx, labels, [batch.records[key] for key in changed])
                enforce(tx, read_cases(tx, changed, Purpose.VERDICT))
        except GraphlodeError as error:
            if isinstance(error, RefusedError) and error.case:
                place = place_of.get(error.case.id)
            if places:
                where = "" if place is None else f"{places[place]}: "
                raise type(error)(f"{where}{error} No verdict was stored.") from None
            raise
        batch.decisions = _with_conflicts(tx, batch.decisions)
        rows(tx, _GIVE_BACK, graph=graph)
        return batch.decisions

    timeout = WRITE_TIMEOUT + SECONDS_A_VERDICT * len(verdicts)
    if (decisions := database.writing(write, timeout, idempotent=True)) is None:
        raise unknown_graph(database, graph)
    return decisions


def _begin(tx: Transaction, graph: str, identity: Identity | None) -> tuple[NamedGraph, datetime] | None:
    """Take the lock of the graph's record, and return the graph and the server's time.

    The user's own database has no record before its first run. Decisions on the user's own nodes stay in
    force after a drop, and then borrow a record. An `identity` takes the place of the recorded one.
    """
    begun = rows(tx, _BEGIN, graph=graph)
    named = read_named_graph(tx, graph)
    if named and identity:
        named = replace(named, identity=identity)
        rows(tx, "MATCH (g:GraphlodeGraph {name: $graph}) SET g += $new", graph=graph, new=identity.record())
    if not begun:
        if named and named.identity:
            values = named.identity.record()
        elif rows(tx, _OUTLIVED, graph=graph):
            values = {"graphlode_borrowed": True}
        else:
            return None
        begun = rows(tx, _CREATE, graph=graph, values=values | with_own({"name": graph, "loaded": False}))
    return named or NamedGraph.of_record({"name": graph}), begun[0]["now"].to_native()


def _with_conflicts(tx: Transaction, decisions: list[Decision]) -> list[Decision]:
    merges = read_cases(tx, list({x.id for x in decisions if x.verdict == "merge"}), Purpose.VERDICT)
    conflicts = {case.id: tuple(case.values.get("conflicts", ())) for case in merges}
    return [replace(x, conflicts=conflicts[x.id]) if x.verdict == "merge" else x for x in decisions]
