"""The entries of the log, as people read them."""

from dataclasses import dataclass
from datetime import datetime

from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.catalog.graphs import get_graph
from graphlode.graphdb.decisions.stored import DECISIONS, orphaned, with_current_ends
from graphlode.graphdb.model.own_keys import OWN, own_entries


@dataclass(frozen=True)
class Entry:
    """One verdict or undo. The ids and names are those that its nodes have now.

    Attributes:
        kind: What was judged: a `MissingLink` to add, a `SuspiciousLink` to remove, or a `Duplicate`.
        undone: Whether a later undo took it back.
        orphaned: Whether one of its nodes is gone. It then has that node's last known id and name.
        replacement: The link that it put in place of the removed one, in words.
        decision: The id that all entries of the link share.
        version: How many entries the link has by now.
        id: Its own id.
        standing: Whether it is the verdict in force, which the next undo would take back.
        survivor: Which node a merge kept: `source` or `target`.

    Examples:
        >>> _ = lode.review("accept", "animals", "Swan", "HAS", "feathers")
        >>> [(entry.source_name, entry.undone) for entry in lode.history("animals")]
        [('Swan', False)]
    """

    graph: str
    source: str
    type: str
    target: str
    source_name: str
    target_name: str
    kind: str
    verdict: str
    curator: str
    at: datetime
    note: str
    undone: bool
    orphaned: bool = False
    replacement: str | None = None
    decision: str = ""
    version: int = 0
    id: str = ""
    standing: bool = False
    survivor: str | None = None


_VERDICT = ("graph", "id", "type", "kind", "verdict", "curator", "at", "note", "run", "score", "reason")
_MORE = ("replacement", "survivor")


def decision_map(more: str) -> str:
    """The Cypher map of a decision `d`, with some more entries."""
    return with_current_ends("d", f"{own_entries('d', (*_VERDICT, *_MORE))}, {more}")


# The map of its entry `e`.
ENTRY = with_current_ends(
    "d",
    f"""{own_entries("e", (*_VERDICT, *_MORE, "undone"))}, orphaned: {orphaned("d")},
    decision: d.{OWN}id, version: d.{OWN}version, standing: coalesce(e.{OWN}id = d.{OWN}entry, false)""",
)


def check_decided_or_known(database: Database, graph: str) -> None:
    """The decisions of a dropped graph can still be read."""
    if not database.read(f"{DECISIONS} RETURN 1 LIMIT 1", graph=graph):
        get_graph(database, graph)
