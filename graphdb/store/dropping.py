"""Deleting a graph, or all that graphlode put into a database. Only force takes what was added."""

from collections.abc import Sequence
from typing import Any

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.bolt.batching import BY_IDS, Batching
from graphlode.graphdb.bolt.database import Database, Transaction, rows
from graphlode.graphdb.bolt.expressions import RESULT, is_ours
from graphlode.graphdb.catalog import schema
from graphlode.graphdb.catalog.additions import (
    FROM_LOAD,
    GAINED,
    IN_GRAPH,
    LEAVE,
    POINTS_TO_DATA,
    WAS_LEFT,
)
from graphlode.graphdb.catalog.graphs import exclusively
from graphlode.graphdb.catalog.sweeps import recover_from_sweeps
from graphlode.graphdb.decisions import decision_counts, forget_decisions
from graphlode.graphdb.decisions.element_ids import forget_element_ids
from graphlode.graphdb.decisions.reloading import merges_in_force, set_merges_aside
from graphlode.graphdb.model.own_keys import OWN
from graphlode.graphdb.pull.cache import forget_pulls
from graphlode.graphdb.store.footprint import check_known, known_of_loaded, stored_graphs
from graphlode.graphdb.store.retiring import left_note, sweep_hidden
from graphlode.graphdb.store.runs import list_runs, remove_run

_RELATED = "EXISTS { (n)--() }"


def drop_graph(
    database: Database, name: str, control: Control, *, with_decisions: bool = False, force: bool = False
) -> int:
    """Delete a graph's runs and the nodes that were loaded into it. Returns how many decisions stay."""
    recover_from_sweeps(database)
    check_known(database, name, with_decisions=with_decisions, force=force)
    with exclusively(database, name, control):
        if with_decisions:
            forget_decisions(database, name, control, force=force)
        _drop(database, name, control, force=force)
    if force:
        Batching(database, control).detach_delete(f"{WAS_LEFT} AND n.graph = $graph", graph=name)
    return decision_counts(database, name).decisions


def uninstall(database: Database, control: Control, *, force: bool = False) -> None:
    """Delete every graph with its decisions, and then graphlode's record, constraints and indexes.

    The user's data is put back first, so that no result is deleted if that is refused.
    """
    recover_from_sweeps(database)
    for name in (names := stored_graphs(database)):
        with exclusively(database, name, control):
            forget_decisions(database, name, control, force=force)
    for name in names:
        with exclusively(database, name, control):
            _drop(database, name, control, force=force)
    if force:
        Batching(database, control).detach_delete(f"(({WAS_LEFT}) OR {is_ours('n')} OR n:GraphlodeEntity)")
    control.stage("Dropping the constraints and indexes")
    _delete_records(database, "MATCH (n:GraphlodeFormat)")
    schema.drop(database, [found for found in schema.read_schema(database) if schema.made_by_us(*found)])


def _drop(database: Database, name: str, control: Control, *, force: bool) -> None:
    control.stage(f"Dropping {name}")
    database.write(
        "MATCH (g:GraphlodeGraph {name: $graph}) "
        "SET g.unfinished = ['(dropped in part)'], g.revision = randomUUID()",
        graph=name,
    )
    set_merges_aside(database, name, merges_in_force(database, name))
    database.writing(lambda tx: forget_element_ids(tx, name))
    known = known_of_loaded(database, name)
    if force:
        results = f"n:{RESULT} AND n.{OWN}graph = $graph"
        for condition in (results, IN_GRAPH, "n:GraphlodeGraph AND n.name = $graph"):
            Batching(database, control).detach_delete(condition, **known)
    else:
        if left := _delete_results(database, name, control):
            control.say(left_note(left, "result"))
        if left := _delete_loaded(database, known, control):
            control.say(left_note(left, "loaded node"))
        _delete_records(database, "MATCH (n:GraphlodeGraph {name: $graph})", graph=name)
    forget_pulls(database.address)


def _delete_results(database: Database, graph: str, control: Control) -> int:
    left = sum(remove_run(database, graph, run.id, control) for run in list_runs(database, graph))
    return left + sweep_hidden(database, graph, control)


def _delete_loaded(database: Database, known: dict[str, Any], control: Control) -> int:
    """Our relationships go first. A node that still has one then is held by a relationship of the user's."""
    batching = Batching(database, control)
    ids = batching.ids(f"MATCH (n) WHERE {IN_GRAPH}", **known)
    nodes = f"{BY_IDS} AND {IN_GRAPH}"
    for ours in (f"-[r]->(m) WHERE {FROM_LOAD}", f"<-[r]-() WHERE {POINTS_TO_DATA}"):
        batching.change_relationships(ids, f"{nodes} MATCH (n){ours}", "DELETE r", **known)

    def delete(tx: Transaction, some: Sequence[int]) -> int:
        return _delete_or_leave(tx, nodes, f"{GAINED} OR {_RELATED}", ids=some, **known)

    return sum(batching.each(ids, delete))


def _delete_records(database: Database, match: str, **parameters: Any) -> None:
    database.writing(lambda tx: _delete_or_leave(tx, match, _RELATED, **parameters))


def _delete_or_leave(tx: Transaction, match: str, added: str, **parameters: Any) -> int:
    """Returns how many of the nodes `n` were left. The first SET takes their locks."""
    query = f"{match} SET n.id = n.id WITH n WHERE {added} {LEAVE} RETURN count(n) AS n"
    left = rows(tx, query, **parameters)[0]["n"]
    rows(tx, f"{match} DELETE n", **parameters)
    return int(left)
