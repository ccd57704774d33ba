"""Keeping a loaded graph's decisions in force through later loads and drops."""

from collections.abc import Callable, Sequence
from itertools import groupby

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.bolt.batching import Batching
from graphlode.graphdb.bolt.database import Database, Transaction, rows
from graphlode.graphdb.decisions.enforcing import enforce, take_back
from graphlode.graphdb.decisions.kinds.cases import MERGE, Purpose, read_cases
from graphlode.graphdb.decisions.stored import DECISIONS, LOCK_GRAPH, STATE
from graphlode.graphdb.model.own_keys import OWN

BATCH = 1000


def merges_in_force(database: Database, graph: str) -> list[str]:
    """The ids of a loaded graph's merges, newest first."""
    query = f"{DECISIONS} AND d.{OWN}loaded AND d.{STATE}applied = '{MERGE}' "
    return [
        row["id"]
        for row in database.read(f"{query} RETURN d.{OWN}id AS id ORDER BY d.{OWN}at DESC", graph=graph)
    ]


def set_merges_aside(database: Database, graph: str, merges: Sequence[str]) -> None:
    """Show a load or a drop the nodes as they were loaded. The verdicts stand, for the next load."""
    _in_batches(
        database, graph, merges, lambda tx, ids: take_back(tx, read_cases(tx, ids, Purpose.HOUSEKEEPING))
    )


def reapply_decisions(database: Database, graph: str) -> bool:
    """Make a loaded graph agree with its decisions, in the order in which they were taken.

    A decision whose ends are not in the graph waits for a later load. False if there are none.
    """

    def attach(tx: Transaction) -> list[str]:
        rows(tx, f"{LOCK_GRAPH}, g.decided = coalesce(g.decided, 0) + 1", graph=graph)
        loaded = f"{DECISIONS} AND d.{OWN}loaded"
        rows(tx, f"{loaded} {_attach('FROM', 'source')} {_attach('TO', 'target')}", graph=graph)
        ordered = f"{loaded} AND d.{OWN}effect IS NOT NULL WITH d ORDER BY d.{OWN}at"
        query = f"{ordered} RETURN collect(d.{OWN}id) AS ids"
        return list(rows(tx, query, graph=graph)[0]["ids"])

    def replay(tx: Transaction, ids: Sequence[str]) -> None:
        for _, group in groupby(read_cases(tx, ids, Purpose.HOUSEKEEPING), lambda x: x.wanted == MERGE):
            # The merges before them have changed which nodes are merged.
            enforce(tx, read_cases(tx, [case.id for case in group], Purpose.HOUSEKEEPING))

    if decided := bool(database.read(f"{DECISIONS} RETURN 1 LIMIT 1", graph=graph)):
        _in_batches(database, graph, database.writing(attach), replay)
    return decided


def _attach(relationship: str, end: str) -> str:
    """In a loaded graph the id is the node, so an end that a drop deleted or gave away is found again."""
    return f"""
    CALL (d) {{
        MATCH (x:GraphlodeEntity {{graph: d.{OWN}graph, id: d.{OWN}{end}}})
        USING INDEX SEEK x:GraphlodeEntity(graph, id)
        WHERE NOT EXISTS {{
            (d)-[:GRAPHLODE_{relationship}]->(now)
            WHERE now:GraphlodeMerged OR (now:GraphlodeEntity AND now.graph = x.graph AND now.id IS NOT NULL)
        }}
        FOREACH (r IN [(d)-[r:{relationship}|GRAPHLODE_{relationship}]->() | r] | DELETE r)
        CREATE (d)-[:{relationship}]->(x), (d)-[:GRAPHLODE_{relationship}]->(x)
    }}
    CALL (d) {{
        MATCH (d)-[r:{relationship}|GRAPHLODE_{relationship}]->(x:!GraphlodeEntity&!GraphlodeMerged) DELETE r
    }}"""


def _in_batches(
    database: Database, graph: str, ids: Sequence[str], work: Callable[[Transaction, Sequence[str]], object]
) -> None:
    def locked(tx: Transaction, part: slice) -> None:
        rows(tx, LOCK_GRAPH, graph=graph)
        work(tx, ids[part])

    Batching(database, Control(), BATCH).slices(len(ids), locked)
