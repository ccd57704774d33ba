"""The connection to one database, and its transactions."""

import copy
import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar
from urllib.parse import urlsplit

import neo4j

from graphlode.graphdb.base.settings import Address
from graphlode.graphdb.bolt import retries
from graphlode.graphdb.bolt.bookmarks import CausalSessions
from graphlode.graphdb.bolt.failures import FAILURES, is_silence, translated

T = TypeVar("T")
Row = dict[str, Any]
Transaction = neo4j.Transaction

# Neo4j cannot see a deadlock with a Cypher caller that waits for us over HTTP, so writes give up.
WRITE_TIMEOUT = 120.0
# How long a server may take to let us in, or to show that an idle connection still works.
ANSWER_SECONDS = 10.0
# A connection that was idle for so long is checked before its use. That costs a round trip, so on this
# machine it is spared only between the queries of one request.
IDLE_SECONDS, IDLE_SECONDS_NEARBY = 1.0, 0.002
# Firewalls drop idle connections after four minutes or more. One that is closed before then needs no check.
LIFETIME_SECONDS = 200.0

# A commit may have taken place, and a cluster has other members.
_LEFT_TO_RETRIES = (neo4j.exceptions.IncompleteCommit, neo4j.exceptions.SessionExpired)

# The driver logs each lost connection; what matters reaches the user as an error.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


class State(NamedTuple):
    """What a server says of a database: a status such as `online`, and the reason for a fault."""

    status: str
    reason: str

    @property
    def online(self) -> bool:
        return self.status == "online"


class Database:
    """One Neo4j database. Safe to share between threads, but not across a fork."""

    def __init__(self, address: Address) -> None:
        self.address = address
        with translated(address):
            self._driver = _driver(address)
        self._metadata: dict[str, str] | None = None
        self._use(address.database)

    def close(self) -> None:
        self._driver.close()

    def for_results(self) -> "Database":
        """The same connection, for transactions that change no loaded node and no edge between two.

        They are marked, so that the local server does not take them for a change of the data.
        """
        marked = copy.copy(self)
        marked._metadata = {"graphlode": "results"}
        return marked

    def verify(self) -> None:
        """Fail at once if the database does not answer; transactions would retry first.

        If the address names no database, it names the user's home database from then on.
        """
        query = "RETURN $name AS name" if self.address.database else "CALL db.info() YIELD name RETURN name"
        [found] = self._retrying(
            neo4j.READ_ACCESS,
            lambda session: rows(session, query, name=self.address.database),
            retries.Patience(0, 0),
        )
        if not self.address.database:
            self._use(found["name"])

    def state(self) -> State:
        """Ask the server, which answers even if the database does not. Any good copy in a cluster counts."""
        query = "SHOW DATABASES YIELD name, aliases, home, currentStatus, statusMessage"
        with (
            translated(self.address),
            self._driver.session(database="system", default_access_mode=neo4j.READ_ACCESS) as session,
        ):
            found = rows(session, query)
        if not self.address.database:
            self._use(next((row["name"] for row in found if row["home"]), ""))
        name = self.address.database.lower()
        copies = [row for row in found if name in (row["name"], *(row["aliases"] or ()))]
        states = [State(row["currentStatus"], row["statusMessage"] or "") for row in copies]
        missing = State("missing", f"Neo4j has no database {self.address.database!r}.")
        return max(states, key=lambda state: state.online, default=missing)

    def last_commit(self) -> frozenset[str]:
        """A mark that changes whenever anyone commits a change to the database."""

        def ask(session: neo4j.Session) -> frozenset[str]:
            session.run("RETURN 1").consume()
            return session.last_bookmarks().raw_values

        return self._retrying(neo4j.READ_ACCESS, ask, self._patience(0))

    def read(self, query: str, /, **parameters: Any) -> list[Row]:
        """One read-only query, outside a transaction of ours. It fails at once if the server is down."""
        return self._retrying(
            neo4j.READ_ACCESS, lambda session: rows(session, query, **parameters), self._patience(0)
        )

    def write(self, query: str, /, **parameters: Any) -> list[Row]:
        return self.writing(lambda tx: rows(tx, query, **parameters))

    def reading(self, work: Callable[[Transaction], T]) -> T:
        """Call `work` in a read-only transaction, again after a transient failure."""
        return self._transaction(neo4j.READ_ACCESS, work, None, idempotent=True)

    def writing(
        self, work: Callable[[Transaction], T], timeout: float = WRITE_TIMEOUT, *, idempotent: bool = False
    ) -> T:
        """Call `work` in one transaction. It is retried after a deadlock, so it must be repeatable.

        If the connection breaks during the commit, nobody knows whether that took place. Then only
        `idempotent` work is retried, which finds out for itself.
        """
        return self._transaction(neo4j.WRITE_ACCESS, work, timeout, idempotent=idempotent)

    def run(self, query: str, parameters: Mapping[str, Any] | None = None) -> list[Row]:
        """Run a query once, outside a transaction of ours, as `CALL … IN TRANSACTIONS` needs."""
        with self.session() as session:
            return session.run(query, dict(parameters or {})).data()

    @contextmanager
    def session(self, mode: str = neo4j.WRITE_ACCESS) -> Iterator[neo4j.Session]:
        """A session for work that cannot be repeated. It first waits for a connection that works."""
        self._retrying(mode, lambda session: rows(session, "RETURN 1"), self._patience(0))
        with translated(self.address), self._open(mode) as session:
            yield session

    def _transaction(
        self, mode: str, work: Callable[[Transaction], T], timeout: float | None, *, idempotent: bool
    ) -> T:
        def commit(session: neo4j.Session) -> T:
            with session.begin_transaction(self._metadata, timeout) as tx:
                return work(tx)

        return self._retrying(
            mode, commit, self._patience(retries.RETRY_SECONDS)._replace(idempotent=idempotent)
        )

    def _retrying(self, mode: str, work: Callable[[neo4j.Session], T], patience: retries.Patience) -> T:
        def attempt() -> T:
            while True:
                try:
                    with self._open(mode) as session:
                        return work(session)
                except FAILURES as error:
                    if not is_silence(error) or isinstance(error, _LEFT_TO_RETRIES):
                        raise
                    # Either the server is silent, or only this connection was lost on the way.
                    with translated(self.address), _driver(self.address) as fresh:
                        fresh.verify_connectivity()
                    if not isinstance(error, neo4j.exceptions.ConnectionAcquisitionTimeoutError):
                        raise

        with translated(self.address, writing=mode == neo4j.WRITE_ACCESS):
            return retries.retrying(attempt, patience)

    def _use(self, database: str) -> None:
        self.address = replace(self.address, database=database)
        self._cluster = CausalSessions(self._driver, database or None) if self.address.routed else None

    def _patience(self, seconds: float) -> retries.Patience:
        return retries.Patience(retries.ELECTION_SECONDS if self._cluster else seconds, seconds)

    def _open(self, mode: str) -> AbstractContextManager[neo4j.Session]:
        if self._cluster:
            return self._cluster.open(mode)
        # A single server sees its own writes, so it needs no bookmarks.
        return self._driver.session(database=self.address.database or None, default_access_mode=mode)


def _driver(address: Address) -> neo4j.Driver:
    nearby = urlsplit(address.uri).hostname in ("localhost", "127.0.0.1", "::1")
    return neo4j.GraphDatabase.driver(
        address.uri,
        auth=(address.username, address.password),
        connection_timeout=5,
        # A cluster's routing table may have to be asked of several members.
        connection_acquisition_timeout=ANSWER_SECONDS * (2 if address.routed else 1),
        liveness_check_timeout=IDLE_SECONDS_NEARBY if nearby else IDLE_SECONDS,
        max_connection_lifetime=LIFETIME_SECONDS,
        notifications_min_severity="OFF",
        telemetry_disabled=True,
    )


def rows(tx: Transaction | neo4j.Session, query: str, /, **parameters: Any) -> list[Row]:
    """All rows of a query. Unlike `Result.data`, it does not walk through long lists."""
    result = tx.run(query, parameters)
    return [dict(zip(result.keys(), record, strict=True)) for record in result]
