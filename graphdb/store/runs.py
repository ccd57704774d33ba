"""Runs: each appears, is replaced and disappears in one transaction, so nobody sees half of one."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from datetime import UTC, datetime
from functools import partial
from typing import Any

import polars as pl

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import GraphlodeError, NotFoundError, TransactionTooLargeError
from graphlode.graphdb.base.wording import counted, listing
from graphlode.graphdb.bolt.batching import Batching
from graphlode.graphdb.bolt.database import WRITE_TIMEOUT, Database, Transaction, rows
from graphlode.graphdb.catalog.additions import IN_RUN, SEAL, added_results, marked, seal, sealed
from graphlode.graphdb.catalog.graphs import exclusively
from graphlode.graphdb.catalog.labels import claim_labels
from graphlode.graphdb.catalog.sweeps import recover_from_sweeps
from graphlode.graphdb.decisions.element_ids import note_element_ids
from graphlode.graphdb.decisions.proposals import show_statuses
from graphlode.graphdb.model.batches import Edges, Nodes
from graphlode.graphdb.model.own_keys import OWN, under, with_own
from graphlode.graphdb.model.patterns import LINK_KINDS, Pattern, to_batches
from graphlode.graphdb.model.run import Run
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.graphdb.model.values import native
from graphlode.graphdb.pull.identities import find_again
from graphlode.graphdb.store.retiring import HIDDEN, left_note, nodes_of_run, retire, strictest, sweep_hidden
from graphlode.graphdb.store.staging import Stage
from graphlode.graphdb.store.writer import Writer

# A transaction that writes fewer rows a second than this is taken to be stuck.
SLOWEST_RATE = 2000
# An earlier run with more results that somebody has added to is kept whole, and they do not become data.
MOST_LEFT = 100

_JSON_FIELDS = ("parameters", "selection", "summary")
_LOST: dict[str, Any] = {
    **dict.fromkeys(_JSON_FIELDS, "{}"),
    **dict.fromkeys(("seconds", "found", "kept"), 0),
    "procedure": "",
    "status": "complete",
    "started": datetime.fromtimestamp(0, UTC),
    "notes": [],
}
_THE_RUN = "MATCH (run:GraphlodeRun {graph: $graph, id: $id})"
_LOCK_GRAPH = f"""
MERGE (g:GraphlodeGraph {{name: $graph}})
    ON CREATE SET g.loaded = false, g.{OWN}loaded = false, g.{OWN}name = $graph
SET g.last_run = $id
"""
_NOT_AT_ONCE = (
    "Neo4j had too little memory to label all these patterns in one transaction. They appeared at once only "
    "to queries that start from their run: ask for a lower --top if that matters."
)


def write_run(
    database: Database,
    run: Run,
    patterns: Sequence[Pattern],
    graph: Subgraph,
    control: Control,
    *,
    keep: bool,
) -> Run:
    """Store a run in place of the procedure's earlier runs on that graph, or with `keep` beside them.

    Returns the run with the notes that storing it gave rise to.
    """
    recover_from_sweeps(database)
    database = database.for_results()
    nodes, edges = to_batches(run.id, patterns, graph)
    notes = _Notes(control)
    labels = claim_labels(database, ["Run", *(label for batch in nodes for label in batch.labels)], notes)
    if patterns and not graph.loaded and not list_runs(database, run.graph):
        notes.say(_what_is_added(sorted({labels[pattern.kind] for pattern in patterns}), edges))
    run = replace(run, notes=[*run.notes, *notes.said])
    nodes.insert(0, Nodes(("Run",), pl.DataFrame([_record(run)])))
    if database.read(f"{HIDDEN} RETURN 1 LIMIT 1", graph=run.graph):  # From a process that was killed.
        with exclusively(database, run.graph, control):
            sweep_hidden(database, run.graph, control)
    storing = _Storing(database, run, nodes, edges, graph, control, keep=keep)
    try:
        return storing.at_once()
    except TransactionTooLargeError:
        return storing.in_batches()


def list_runs(database: Database, graph: str | None = None) -> list[Run]:
    """Newest first."""
    found = database.read(
        f"MATCH (r:GraphlodeRun) WHERE r.{OWN}graph = coalesce($graph, r.{OWN}graph) "
        f"RETURN properties(r) AS run ORDER BY r.{OWN}started DESC",
        graph=graph,
    )
    return [_run(under(OWN, row["run"])) for row in found]


def delete_run(
    database: Database, graph: str, run: str, control: Control | None = None, *, force: bool = False
) -> None:
    """With `force`, also the results that somebody has added to."""
    recover_from_sweeps(database)
    database, control = database.for_results(), control or Control()
    if not database.read(f"{_THE_RUN} RETURN 1", graph=graph, id=run):
        raise NotFoundError(f"The graph {graph!r} has no run {run!r}: `graphlode runs` lists them.")
    with exclusively(database, graph, control):
        if force:
            Batching(database, control).detach_delete(IN_RUN, graph=graph, id=run)
        elif left := remove_run(database, graph, run, control):
            control.say(left_note(left, "result"))


def remove_run(database: Database, graph: str, run: str, control: Control) -> int:
    """For a caller that holds the graph `exclusively`. Returns how many results were left to the user."""
    with suppress(TransactionTooLargeError):
        return database.writing(lambda tx: retire(tx, graph, nodes_of_run(tx, graph, run)), timeout=0)

    def hide(apart: Sequence[str]) -> int:
        return database.writing(lambda tx: retire(tx, graph, nodes_of_run(tx, graph, run, apart), hide=True))

    return strictest(hide) + sweep_hidden(database, graph, control)


class _Notes(Control):
    """Keeps what is said for the run's notes."""

    def __init__(self, control: Control) -> None:
        super().__init__()
        self.said: list[str] = []
        self._control = control

    def stage(self, description: str, total: int | None = None) -> None:
        self._control.stage(description, total)

    def say(self, message: str) -> None:
        self.said.append(message)


class _Storing:
    def __init__(
        self,
        database: Database,
        run: Run,
        nodes: list[Nodes],
        edges: list[Edges],
        graph: Subgraph,
        control: Control,
        *,
        keep: bool,
    ) -> None:
        self._database = database
        self._run = run
        self._nodes = [sealed(batch, run.graph) for batch in nodes]
        self._edges = [marked(batch) for batch in edges]
        self._graph = graph
        self._control = control
        self._keep = keep
        self._size = sum(x.table.height for x in self._nodes) + sum(x.table.height for x in self._edges)

    def at_once(self) -> Run:
        return self._commit(None)

    def in_batches(self) -> Run:
        """The run is written hidden. One transaction then reveals it and hides those that it replaces."""
        graph = self._run.graph
        with exclusively(self._database, graph, self._control):
            try:
                sweep_hidden(self._database, graph, self._control)
                self._control.stage("Writing the patterns in batches", self._size)
                stage = Stage(self._database, graph, self._find_data, self._control)
                for nodes in self._nodes:
                    stage.add_nodes(nodes)
                for edges in self._edges:
                    stage.add_edges(edges)
                return strictest(partial(self._switch, stage))
            finally:
                with suppress(GraphlodeError):  # The graph's next run or drop sweeps again.
                    if left := sweep_hidden(self._database, graph, Control()):
                        self._control.say(left_note(left, "earlier result"))

    def _switch(self, stage: Stage, apart: Sequence[str]) -> Run:
        stage.reveal_early(apart)
        return self._commit(stage, apart)

    def _commit(self, stage: Stage | None, apart: Sequence[str] = ()) -> Run:
        key = {"graph": self._run.graph, "id": self._run.id}

        def write(tx: Transaction) -> Run:
            if not stage:
                self._control.stage("Writing the patterns", self._size)
            # Writing to the graph's record makes runs of one graph take turns.
            rows(tx, _LOCK_GRAPH, **key)
            if stored := rows(tx, f"{_THE_RUN} RETURN run.notes AS notes", **key):
                return replace(self._run, notes=stored[0]["notes"])  # An attempt whose answer was lost.
            if stage:
                stage.reveal(tx)
            else:
                self._create(tx)
            notes = [_NOT_AT_ONCE] if "Pattern" in apart else []
            if not self._keep:
                notes += self._retire_earlier(tx, apart, hide=bool(stage))
            run = replace(self._run, notes=[*self._run.notes, *notes])
            if notes:
                values = with_own({"notes": run.notes}) | {SEAL: seal(_record(run))}
                rows(tx, f"{_THE_RUN} SET run += $values", values=values, **key)
            if any(label in LINK_KINDS for nodes in self._nodes for label in nodes.labels):
                show_statuses(tx, run.graph)
                if not self._graph.loaded:
                    note_element_ids(tx, run.graph)
            self._control.committing()
            self._control.check()
            return run

        return self._database.writing(write, WRITE_TIMEOUT + self._size / SLOWEST_RATE, idempotent=True)

    def _create(self, tx: Transaction) -> None:
        writer = Writer(tx, self._run.graph, self._control)
        writer.internal |= self._find_data(tx, self._edges)
        for nodes in self._nodes:
            writer.create(nodes)
        for edges in self._edges:
            writer.connect(edges)

    def _find_data(self, tx: Transaction, edges: Sequence[Edges]) -> dict[str, int]:
        """The internal ids of the user's own nodes that the edges lead to."""
        if self._graph.loaded or not edges:
            return {}
        return find_again(tx, self._graph, pl.concat([batch.table["target"] for batch in edges]))

    def _retire_earlier(self, tx: Transaction, apart: Sequence[str], *, hide: bool) -> list[str]:
        """Returns notes on what somebody has added to."""
        run, notes, left = self._run, [], 0
        earlier = rows(
            tx,
            f"MATCH (run:GraphlodeRun {{{OWN}graph: $graph, {OWN}procedure: $procedure}}) "
            f"WHERE run.{OWN}id <> $id RETURN run.{OWN}id AS id",
            graph=run.graph,
            procedure=run.procedure,
            id=run.id,
        )
        for other in (row["id"] for row in earlier):
            ids = nodes_of_run(tx, run.graph, other)
            added = added_results(tx, ids, lock=True)
            if len(added) > MOST_LEFT:
                notes.append(_kept_note(run.graph, other, added))
                continue
            ids = nodes_of_run(tx, run.graph, other, apart) if apart else ids
            left += retire(tx, run.graph, ids, hide=hide, added=added.keys() & set(ids))
        return [*notes, left_note(left, "earlier result")] if left else notes


def _kept_note(graph: str, run: str, added: dict[int, tuple[str, ...]]) -> str:
    what = listing(sorted({addition for some in added.values() for addition in some}))
    return (
        f"Kept the earlier run {run}, since somebody has added {what} to {counted(len(added), 'result')}. "
        f"`graphlode drop {graph} --run {run}` leaves those to you, and with --force deletes them."
    )


def _what_is_added(labels: list[str], edges: Sequence[Edges]) -> str:
    types = sorted({batch.type for batch in edges} - {"FOUND"})
    return (
        f"This run added nodes ({', '.join(labels)}) with relationships ({', '.join(types)}) to your data. "
        "Untyped patterns such as (n)--() will see them, and a plain `DELETE n` fails on a node that has "
        "one: use DETACH DELETE. `graphlode uninstall` removes all that graphlode added, and "
        "`mine --no-write` adds nothing."
    )


def _record(run: Run) -> dict[str, Any]:
    record = asdict(run)
    return record | {key: json.dumps(record[key], ensure_ascii=False) for key in _JSON_FIELDS}


def _run(stored: dict[str, Any]) -> Run:
    """A run that was migrated may have lost a value before."""
    record = _LOST | stored
    decoded = {key: json.loads(record[key]) for key in _JSON_FIELDS}
    return Run(**record | decoded | {"started": native(record["started"])})
