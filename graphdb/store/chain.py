"""The transactions of one load, which commit in order.

Neo4j takes as long to commit edges as to create them, so a transaction is written while the one before
it commits, where it needs nothing of that one.

The graph's revision counts the rows that have committed. So a transaction that is retried after it did commit
is not written twice, one that is too large for the server can be cut anywhere, and a load that lost its lock
(to a restart of Neo4j, say) stops rather than write beside another.
"""

import sys
import threading
import uuid
from collections.abc import Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TypeVar

from graphlode.graphdb.base.batch_size import BatchSize
from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import ConflictError, TransactionTooLargeError
from graphlode.graphdb.bolt.database import Database, Transaction, rows
from graphlode.graphdb.catalog.iris import record_prefixes
from graphlode.graphdb.catalog.written import record_written, written_by
from graphlode.graphdb.model.batches import Edges, Nodes, Values
from graphlode.graphdb.model.deduplicator import Changes
from graphlode.graphdb.model.own_keys import OWN
from graphlode.graphdb.model.portions import nodes_first
from graphlode.graphdb.store.writer import Writer

B = TypeVar("B", Nodes, Values, Edges)

_UNLIMITED = sys.maxsize

# The first SET takes the node's lock, so the revision is read after any other writer has ended.
_LOCK = f"""
MERGE (g:GraphlodeGraph {{name: $graph}}) SET g.loaded = true, g.{OWN}loaded = true, g.{OWN}name = $graph
RETURN coalesce(g.revision, '') AS revision
"""
_ADVANCE = """
MATCH (g:GraphlodeGraph {name: $graph})
SET g.revision = $revision,
    g.unfinished = [source IN coalesce(g.unfinished, []) WHERE NOT source IN $sources] + $sources
"""


class _TooEarlyError(Exception):
    """The transaction before did not commit at its first attempt."""


@dataclass
class _Link:
    """One transaction, or several if the server has too little memory for one.

    Attributes:
        start: How many rows of the load come before it.
        early: Whether it may be written before the one ahead of it has committed.
        written: Set when it holds the graph's lock and has only its commit left, or has ended.
    """

    start: int
    changes: Changes
    early: bool
    written: threading.Event = field(default_factory=threading.Event)

    @property
    def stop(self) -> int:
        return self.start + max(self.changes.rows, 1)  # One that only brings prefixes must count too.

    def ended(self, outcome: Future[None]) -> None:
        self.written.set()


class Chain:
    """Writes to a graph whose revision is `revision`, for a caller that holds it `exclusively`."""

    def __init__(
        self, database: Database, graph: str, sources: Sequence[str], revision: str, control: Control
    ) -> None:
        self._database = database
        self._graph = graph
        self._sources = list(sources)
        self._first_revision = revision
        self._control = control
        self._prefix = f"{uuid.uuid4().hex}-"
        self._size = BatchSize(_UNLIMITED)

    def write(self, portions: Iterable[Changes]) -> None:
        """The next portion is read meanwhile."""
        link: _Link | None = None
        outcome: Future[None] | None = None
        with ThreadPoolExecutor(2) as pool:
            for changes in (part for whole in portions for part in nodes_first(whole)):
                if link and outcome:
                    link.written.wait()
                    if outcome.done():
                        outcome.result()
                # New nodes are unseen until they commit, and changing a node would block the commit ahead.
                early = bool(link and not (link.changes.created or changes.updated or changes.values))
                link = _Link(link.stop if link else 0, changes, early)
                outcome = pool.submit(self._commit, link, outcome)
                outcome.add_done_callback(link.ended)
            if outcome:
                outcome.result()

    def _commit(self, link: _Link, ahead: Future[None] | None) -> None:
        # Where memory is short, two transactions at once would take it from each other.
        if link.early and self._size.rows == _UNLIMITED:
            with suppress(_TooEarlyError, TransactionTooLargeError):
                self._database.writing(lambda tx: self._attempt_early(tx, link), idempotent=True)
                return
        if ahead:
            ahead.result()

        def commit_part(start: int, stop: int) -> None:
            self._database.writing(lambda tx: self._attempt(tx, link, start, stop), idempotent=True)

        self._size.slices(link.stop - link.start, commit_part)

    def _attempt_early(self, tx: Transaction, link: _Link) -> None:
        """It waits for the one ahead at the graph's lock, where Neo4j can see any deadlock."""
        if not link.early:  # A retry must first learn whether it did commit.
            raise _TooEarlyError
        link.early = False
        self._write(tx, link.changes)
        if self._lock(tx) != link.start:
            raise _TooEarlyError
        self._advance(tx, link, link.stop)

    def _attempt(self, tx: Transaction, link: _Link, start: int, stop: int) -> None:
        """Write those of the link's rows from `start` to `stop` that have not committed."""
        committed = self._lock(tx) - link.start
        if committed < start:
            raise ConflictError(f"Another command changed {self._graph!r} during this load: run it again.")
        if committed < stop:
            self._write(tx, _cut(link.changes, committed, stop))
            self._advance(tx, link, link.start + stop)

    def _lock(self, tx: Transaction) -> int:
        """Take the graph's lock. Returns how many rows have committed, or -1 after another's write."""
        revision: str = rows(tx, _LOCK, graph=self._graph)[0]["revision"]
        if revision.startswith(self._prefix):
            return int(revision.removeprefix(self._prefix))
        return 0 if revision == self._first_revision else -1

    def _advance(self, tx: Transaction, link: _Link, committed: int) -> None:
        rows(tx, _ADVANCE, graph=self._graph, sources=self._sources, revision=f"{self._prefix}{committed}")
        record_written(tx, self._graph, written_by(link.changes))
        if link.changes.prefixes:
            record_prefixes(tx, self._graph, link.changes.prefixes)
        if committed == link.stop:
            link.written.set()

    def _write(self, tx: Transaction, changes: Changes) -> None:
        writer = Writer(tx, self._graph, self._control)
        for nodes in changes.created:
            writer.create(replace(nodes, labels=("Entity", *nodes.labels)))
        for nodes in changes.updated:
            writer.update(replace(nodes, labels=("Entity", *nodes.labels)))
        writer.add_values(changes.values)
        for edges in changes.edges:
            writer.connect(edges)


def _cut(changes: Changes, start: int, stop: int) -> Changes:
    """The rows from `start` to `stop`, counted in the order in which they are written."""
    passed = 0

    def within(batches: list[B]) -> list[B]:
        nonlocal passed
        kept = []
        for batch in batches:
            table = batch.table[max(start - passed, 0) : max(stop - passed, 0)]
            passed += batch.table.height
            if table.height:
                kept.append(replace(batch, table=table))
        return kept

    return replace(
        changes,
        created=within(changes.created),
        updated=within(changes.updated),
        values=within(changes.values),
        edges=within(changes.edges),
    )
