"""Holding a lock in Neo4j for as long as some work takes."""

import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any

from graphlode.graphdb.bolt.database import Database

# Firewalls drop a connection that has been idle for some minutes, and tell neither end.
PING_SECONDS = 30.0
RELEASE_SECONDS = 5.0


@contextmanager
def holding(database: Database, query: str, /, **parameters: Any) -> Iterator[None]:
    """Keep the locks that a query takes, in a transaction that is never committed.

    Neo4j releases them if this process dies. A thread of its own keeps the connection in use. If that
    breaks all the same, the work that was done meanwhile has not failed, and nothing is raised.
    """
    taken, done = Future[None](), threading.Event()

    def hold() -> None:
        try:
            with database.session() as session, session.begin_transaction(timeout=0) as tx:
                tx.run(query, parameters).consume()
                taken.set_result(None)
                while not done.wait(PING_SECONDS):
                    tx.run("RETURN 1").consume()
                tx.close()
        except Exception as error:
            if not taken.done():
                taken.set_exception(error)

    holder = threading.Thread(target=hold, name="lock", daemon=True)
    holder.start()
    try:
        taken.result()
        yield
    finally:
        done.set()
        if taken.done():
            holder.join(RELEASE_SECONDS)
