"""Recovering from a sweep: a query of the user's, such as `MATCH (n) SET n.tenant = 1`, that names no label.

It was meant for their data, but reaches graphlode's nodes too. What it took from those is put back, and what
it gave them does not count as somebody's addition. A sweep shows in that it has changed graphlode's record of
the format or of a graph, which nobody edits on purpose, or every relationship of a run.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import DatabaseError
from graphlode.graphdb.bolt.batching import BY_IDS, Batching
from graphlode.graphdb.bolt.database import Database, Row, Transaction, rows
from graphlode.graphdb.bolt.expressions import RESULT
from graphlode.graphdb.catalog.additions import KEY_COUNT, OF_RUN, SEAL, chunks, seal
from graphlode.graphdb.catalog.public_shape import (
    LOST_KEYS,
    LOST_RELATIONSHIPS,
    RESTORE_KEYS,
    RESTORE_RELATIONSHIPS,
)
from graphlode.graphdb.catalog.record import read_labels
from graphlode.graphdb.catalog.written import entries_of, record_written
from graphlode.graphdb.model.labels import BOOKKEEPING, OWN_PREFIX, public_properties
from graphlode.graphdb.model.own_keys import OWN

_LOG = "GraphlodeDecision|GraphlodeDecisionEntry"
_FOREIGN = f"NOT key STARTS WITH '{BOOKKEEPING}' AND n['{OWN}' + key] IS NULL"
_GAINED_KEYS = f"""[key IN coalesce(COLLECT {{ MATCH (run)-[r:FOUND]->() RETURN keys(r) LIMIT 1 }}[0], [])
    WHERE NOT key STARTS WITH '{BOOKKEEPING}']"""
_SWEPT_RELATIONSHIPS = f"""
MATCH (run:GraphlodeRun) WHERE EXISTS {{
    MATCH (run)-[r:FOUND]->() WITH r LIMIT 1 WHERE size(keys(r)) > r.{KEY_COUNT}
}}"""

# A sweep reaches all decisions, so a few of them tell.
_SWEPT = f"""
RETURN EXISTS {{
    MATCH (n:GraphlodeFormat) WHERE size(labels(n)) > 1 OR any(key IN keys(n) WHERE {_FOREIGN})
}} OR EXISTS {{
    MATCH (n:GraphlodeFormat|GraphlodeGraph|GraphlodeRun) WHERE {LOST_KEYS}
}} OR EXISTS {{
    MATCH (n:GraphlodeDecision) WITH n, n AS d LIMIT 20 WHERE {LOST_KEYS} OR {LOST_RELATIONSHIPS}
}} OR EXISTS {{
    MATCH (n:GraphlodeEntity) WITH n LIMIT 1 WHERE n.graph IS NULL
}} OR EXISTS {{ {_SWEPT_RELATIONSHIPS} }} AS swept
"""


@dataclass(frozen=True)
class Sweep:
    """What was set on every node.

    Attributes:
        values: By key, the value that they all got; None if each got its own.
    """

    values: dict[str, Any]
    labels: list[str]

    def explains(self, key: str, value: Any) -> bool:
        return key in self.values and self.values[key] in (None, value)


def recover_from_sweeps(database: Database) -> None:
    """It costs one query if there was none. A user who may not write reads what is there."""
    if database.read(_SWEPT, swept=[])[0]["swept"]:
        with suppress(DatabaseError):
            _recover(database)


def read_sweep(database: Database) -> Sweep:
    query = "MATCH (n:GraphlodeFormat|GraphlodeGraph) RETURN labels(n) AS labels, properties(n) AS properties"
    found = database.read(f"{query} ORDER BY n:GraphlodeGraph")
    formats, graphs = (
        [row for row in found if label in row["labels"]] for label in ("GraphlodeFormat", "GraphlodeGraph")
    )
    values = {}
    for row in formats:
        for key, value in public_properties(row["properties"]).items():
            if value != row["properties"].get(OWN + key):
                same = all(graph["properties"].get(key, value) == value for graph in graphs)
                values[key] = value if same else None
    if any(x["properties"].get("name") not in (None, x["properties"].get(OWN + "name")) for x in graphs):
        values.setdefault("name", None)
    return Sweep(values, [x for row in formats for x in row["labels"] if not x.startswith(OWN_PREFIX)])


def _recover(database: Database) -> None:
    """The records go last, so that an interrupted recovery is taken up again."""
    sweep, batching = read_sweep(database), Batching(database, Control(), 10_000)
    swept = list(sweep.values)
    _recover_loaded(batching, sweep, _recover_relationships(batching))
    if sweep.values:
        batching.each(batching.ids(f"MATCH (n:{RESULT}|{_LOG})"), lambda tx, ids: _accept(tx, ids, sweep))
    labels = read_labels(database)
    for label in sweep.labels:  # A node keeps it if it is the public label of one of its own.
        its_own = [OWN_PREFIX + name for name, public in labels.taken.items() if public == label]
        has = f"n:{RESULT}|{_LOG} AND $label IN labels(n) AND none(x IN labels(n) WHERE x IN $its_own)"
        more: Row = {"label": label, "its_own": its_own}
        batching.write(
            batching.ids(f"MATCH (n) WHERE {has}", **more), f"{BY_IDS} AND {has} REMOVE n:$($label)", **more
        )
    lost = f"n:GraphlodeDecision WITH n, n AS d WHERE {LOST_RELATIONSHIPS}"
    batching.write(batching.ids(f"MATCH (n) WHERE {lost}"), f"{BY_IDS} AND {lost} {RESTORE_RELATIONSHIPS}")
    for some in (
        "GraphlodePattern|GraphlodePatternPart|GraphlodeDecisionEntry",
        "GraphlodeDecision|GraphlodeRun",
    ):
        ids = batching.ids(f"MATCH (n:{some}) WHERE {LOST_KEYS}", swept=swept)
        batching.write(ids, f"{BY_IDS} AND n:{some} {RESTORE_KEYS}", swept=swept)
    database.write(
        f"MATCH (n:GraphlodeFormat|GraphlodeGraph) REMOVE n:$($labels) "
        f"FOREACH (key IN $swept | SET n[key] = null) {RESTORE_KEYS}",
        labels=sweep.labels,
        swept=swept,
    )


def _accept(tx: Transaction, ids: Sequence[int], sweep: Sweep) -> None:
    """A result's seal takes the swept values in. The log has no seal, and drops them."""
    read = f"""
    {BY_IDS} AND n:{RESULT}|{_LOG}
    RETURN collect([id(n), n.{SEAL}, [key IN $keys WHERE n[key] IS NOT NULL | [key, n[key]]]]) AS nodes
    """
    for some in chunks(ids):
        changes = []
        for node, sealed, pairs in rows(tx, read, ids=some, keys=list(sweep.values))[0]["nodes"]:
            values = {key: value for key, value in pairs if sweep.explains(key, value)}
            new = " ".join(dict.fromkeys([*(sealed or "").split(), *seal(values).split()]))
            changes.append([node, dict.fromkeys(values) if sealed is None else {SEAL: new}])
        rows(tx, "UNWIND $changes AS x MATCH (n) WHERE id(n) = x[0] SET n += x[1]", changes=changes)


def _recover_relationships(batching: Batching) -> set[str]:
    """Returns the keys that were set on all relationships of some run."""
    database, swept = batching.database, set()
    query = (
        f"{_SWEPT_RELATIONSHIPS} RETURN run.{OWN}graph AS graph, run.{OWN}id AS id, {_GAINED_KEYS} AS keys"
    )
    for run in database.read(query):
        ours = f"MATCH (n)-[r]->() WHERE r.{KEY_COUNT} IS NOT NULL"
        lacking = f"{OF_RUN} {ours} AND r[$key] IS NULL RETURN 1 LIMIT 1"
        if keys := [key for key in run["keys"] if not database.read(lacking, key=key, **run)]:
            swept.update(keys)
            # Removing them would also remove a key of the same name that the run wrote.
            more = f"r.{KEY_COUNT} + $more"
            count = f"CASE WHEN size(keys(r)) < {more} THEN size(keys(r)) ELSE {more} END"
            batching.write(
                batching.ids(OF_RUN, **run), f"{BY_IDS} {ours} SET r.{KEY_COUNT} = {count}", more=len(keys)
            )
    return swept


def _recover_loaded(batching: Batching, sweep: Sweep, edge_keys: set[str]) -> None:
    """Loaded nodes keep what they got, as if a load had written it. A single graph is easily told again."""
    database = batching.database
    query = f"MATCH (g:GraphlodeGraph) WHERE g.{OWN}loaded RETURN g.{OWN}name AS name"
    graphs = [row["name"] for row in database.read(query)]
    entries = entries_of(labels=sweep.labels, node_keys=list(sweep.values), edge_keys=edge_keys)
    for graph in graphs if entries else ():
        database.writing(partial(record_written, graph=graph, entries=entries))
    if len(graphs) == 1:
        lost = f"n:GraphlodeEntity AND (n.graph IS NULL{' OR n.graph <> $graph' * ('graph' in sweep.values)})"
        ids = batching.ids(f"MATCH (n) WHERE {lost}", graph=graphs[0])
        batching.write(ids, f"{BY_IDS} AND {lost} SET n.graph = $graph", graph=graphs[0])
