"""Named graphs: their records, and the lock that loads and drops take."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import NotFoundError
from graphlode.graphdb.bolt.database import Database, Transaction, rows
from graphlode.graphdb.bolt.locks import holding
from graphlode.graphdb.model.own_keys import OWN, under
from graphlode.graphdb.model.selection import WHOLE_DATABASE

_RECORD = "MATCH (g:GraphlodeGraph {name: $name}) RETURN properties(g) AS g"


@dataclass(frozen=True)
class GraphInfo:
    """The record of a graph.

    Attributes:
        loaded: False if it only files results on data that graphlode did not load.
        nodes: The count by label, as of the last finished load. A small load adds to it, and so misses what
            was changed in Cypher.
        edges: Likewise, by type.
        unfinished: The sources of loads that began and have not ended.
        revision: Changes with every transaction of a load.
        last_run: The id of the run that was written last.
    """

    name: str
    loaded: bool
    nodes: dict[str, int]
    edges: dict[str, int]
    unfinished: list[str]
    revision: str
    last_run: str | None

    @property
    def status(self) -> str:
        return "incomplete" if self.unfinished else "ready"


def list_graphs(database: Database) -> list[GraphInfo]:
    found = database.read("MATCH (g:GraphlodeGraph) RETURN properties(g) AS g ORDER BY g.name")
    return [graph_info(row["g"]) for row in found]


def find_graph(tx: Transaction, name: str) -> GraphInfo | None:
    found = rows(tx, _RECORD, name=name)
    return graph_info(found[0]["g"]) if found else None


def get_graph(database: Database, name: str) -> GraphInfo:
    """The user's own database is a graph before its first run has made a record."""
    if found := database.read(_RECORD, name=name):
        return graph_info(found[0]["g"])
    if name == WHOLE_DATABASE:
        return graph_info({"name": name})
    raise unknown_graph(database, name)


def unknown_graph(database: Database, name: str) -> NotFoundError:
    near = get_close_matches(name, [info.name for info in list_graphs(database)], n=1)
    hint = f"did you mean {near[0]!r}?" if near else "`graphlode graphs` lists those that there are."
    return NotFoundError(f"There is no graph {name!r}: {hint}")


@contextmanager
def exclusively(database: Database, name: str, control: Control) -> Iterator[None]:
    """Keep other loads and drops of a graph waiting, by the lock of a uniqueness constraint."""
    control.stage(f"Waiting for other commands on {name}")
    with holding(database, "MERGE (:GraphlodeLock {name: $name})", name=name):
        yield


def graph_info(record: Mapping[str, Any]) -> GraphInfo:
    """From the properties of a `GraphlodeGraph`."""
    record = {**record, **under(OWN, record)}

    def counts(names: str, numbers: str) -> dict[str, int]:
        return dict(zip(record[names], record[numbers], strict=True)) if numbers in record else {}

    return GraphInfo(
        name=record["name"],
        loaded=record.get("loaded", False),
        nodes=counts("labels", "label_counts"),
        edges=counts("types", "type_counts"),
        unfinished=record.get("unfinished", []),
        revision=record.get("revision", ""),
        last_run=record.get("last_run"),
    )
