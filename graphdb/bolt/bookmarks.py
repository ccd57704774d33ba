"""Making a read on a cluster's follower see every write that was acknowledged before it.

A follower waits until it has caught up with the bookmarks that a transaction brings. Before each read, the
leader is asked for its latest one. That covers the writes of other processes and machines, and nothing is
kept on disk that a restore could make wrong. This process's own bookmarks are sent too, since for a while
after a failure there is no leader to ask.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import neo4j
from neo4j import exceptions

from graphlode.graphdb.bolt.failures import FAILURES, code_of


class CausalSessions:
    """Sessions on one database of a cluster, each of which sees what came before it."""

    def __init__(self, driver: neo4j.Driver, database: str | None) -> None:
        self._driver = driver
        self._database = database
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()

    @contextmanager
    def open(self, mode: str) -> Iterator[neo4j.Session]:
        if mode == neo4j.READ_ACCESS:
            self._ask_leader()
        with self._session(mode) as session:
            yield session

    def _ask_leader(self) -> None:
        # The access mode only chooses the member: this needs no right to write.
        try:
            with self._session(neo4j.WRITE_ACCESS) as session:
                session.run("RETURN 1").consume()
        except (exceptions.SessionExpired, exceptions.TransientError) as error:
            if not isinstance(error.__cause__, exceptions.WriteServiceUnavailable):
                raise  # The next attempt finds the new leader, or that there is none to ask.

    @contextmanager
    def _session(self, mode: str) -> Iterator[neo4j.Session]:
        try:
            with self._driver.session(
                database=self._database, default_access_mode=mode, bookmark_manager=self._bookmarks
            ) as session:
                yield session
        except FAILURES as error:
            code = code_of(error)
            if code.startswith("InvalidBookmark") or (
                code == "BookmarkTimeout" and mode == neo4j.WRITE_ACCESS
            ):
                # Not even the leader knows them, so the database has been restored or replaced.
                self._bookmarks = neo4j.GraphDatabase.bookmark_manager()
                raise exceptions.SessionExpired("The database has been replaced.") from error
            raise
