"""Work on many nodes, in as many transactions as the server's memory asks for."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from graphlode.graphdb.base.batch_size import BatchSize
from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import TransactionTooLargeError
from graphlode.graphdb.bolt.database import Database, Transaction, rows

T = TypeVar("T")

FIRST_SIZE = 50_000

# Internal ids are reused, so a query that starts so in a later transaction must test `n` again.
BY_IDS = "MATCH (n) WHERE id(n) IN $ids"


class Batching:
    """Transactions of up to `size` nodes or relationships, and of fewer once Neo4j finds one too large."""

    def __init__(self, database: Database, control: Control, size: int = FIRST_SIZE) -> None:
        self.database = database
        self._control = control
        self._size = BatchSize(size)

    def ids(self, match: str, **parameters: Any) -> list[int]:
        """The internal ids of the nodes `n` that a query matches."""
        try:
            found = self.database.read(f"{match} RETURN collect(id(n)) AS ids", **parameters)[0]["ids"]
        except TransactionTooLargeError:  # Rows are slower, but the server need not hold them.
            found = [row["id"] for row in self.database.read(f"{match} RETURN id(n) AS id", **parameters)]
        return sorted(set(found))

    def slices(self, count: int, work: Callable[[Transaction, slice], T]) -> list[T]:
        """Call `work` on slices that cover `range(count)`, each in a transaction of its own."""
        return self._size.slices(count, lambda *ends: self._commit(lambda tx: work(tx, slice(*ends))))

    def each(self, ids: Sequence[int], work: Callable[[Transaction, Sequence[int]], T]) -> list[T]:
        return self.slices(len(ids), lambda tx, part: work(tx, ids[part]))

    def write(self, ids: Sequence[int], query: str, **parameters: Any) -> None:
        """Run a query that begins with `BY_IDS` on all of `ids`."""
        self.each(ids, lambda tx, some: rows(tx, query, ids=some, **parameters))

    def change_relationships(self, ids: Sequence[int], match: str, change: str, **parameters: Any) -> None:
        """Change the relationships `r` that `match` finds from `BY_IDS`, until it finds none.

        One node may have more of them than a transaction can hold.
        """
        query = f"{match} WITH r LIMIT $limit {change} RETURN count(*) < $limit AS done"

        def attempt(start: int, limit: int) -> int:
            # Each round walks these nodes again, so they are few compared with the relationships.
            some = ids[start : start + max(limit // 10, 1)]
            done = self._commit(lambda tx: rows(tx, query, ids=some, limit=limit, **parameters))[0]["done"]
            return len(some) if done else 0

        start = 0
        while start < len(ids):
            start += self._size.fit(partial(attempt, start))

    def detach_delete(self, condition: str, **parameters: Any) -> None:
        """Delete the nodes `n` that meet a condition, with their relationships."""
        ids, nodes = self.ids(f"MATCH (n) WHERE {condition}", **parameters), f"{BY_IDS} AND {condition}"
        for arrow in ("-[r]->", "<-[r]-"):
            self.change_relationships(ids, f"{nodes} MATCH (n){arrow}()", "DELETE r", **parameters)
        self.write(ids, f"{nodes} DETACH DELETE n", **parameters)

    def _commit(self, work: Callable[[Transaction], T]) -> T:
        self._control.check()
        return self.database.writing(work)
