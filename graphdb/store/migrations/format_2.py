"""From format 2, whose bookkeeping had only public names, to own keys and types, and undo records.

No node or relationship of the data is changed. Each step can be repeated after a crash.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Any

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.bolt.batching import BY_IDS, Batching
from graphlode.graphdb.bolt.database import Database, Transaction, rows
from graphlode.graphdb.bolt.expressions import RESULT
from graphlode.graphdb.catalog import schema
from graphlode.graphdb.catalog.additions import SEAL, as_text, chunks, seal
from graphlode.graphdb.catalog.record import record
from graphlode.graphdb.catalog.sweeps import Sweep, read_sweep
from graphlode.graphdb.decisions.element_ids import note_element_ids
from graphlode.graphdb.decisions.proposals import show_statuses
from graphlode.graphdb.decisions.stored import STATE
from graphlode.graphdb.model.labels import NAMES, public_properties
from graphlode.graphdb.model.own_keys import OWN, SAVED

_OUTDATED = {
    "graphlode_GraphlodeDecision_graph_id",
    "graphlode_GraphlodeDecision_graph_source",
    "graphlode_GraphlodeDecisionEntry_graph_at",
}
_RUN_KEYS = "id graph procedure parameters selection status started seconds found kept summary notes"
_LOG_KEYS = (
    "graph id source type target source_name target_name loaded version status kind verdict curator at note "
    "run score reason number undone replacement replacement_decision part_of replaces"
)
_NEW = f"n.{OWN}id IS NULL"
# For what has lost its `graph` to a sweep, where the database has several.
_UNKNOWN = "recovered"
_LOST_PART = "part-lost"

_COPY = f"FOREACH (key IN $keys | SET {{0}}['{OWN}' + key] = {{0}}[key])"
_EFFECT = (
    "CASE WHEN {0}.verdict = 'accept' THEN "
    "CASE {0}.kind WHEN 'SuspiciousLink' THEN 'removal' ELSE 'addition' END END"
)
_NEW_ID = "replace(randomUUID(), '-', '')"
_DECISIONS = f"""
{BY_IDS} AND n:GraphlodeDecision AND {_NEW}
WITH n, COLLECT {{ MATCH (n)-[:HAS_ENTRY]->(e:GraphlodeDecisionEntry)
    RETURN e ORDER BY e.number, e.at }} AS entries,
    [(a)<-[:FROM]-(n)-[:TO]->(b) | [(a)-[r]->(b)
        WHERE r.graphlode_at = n.at | r.graphlode_decision][0]][0] AS mark
SET n.id = CASE WHEN $ids_hold AND n.id IS NOT NULL THEN n.id ELSE coalesce(mark, {_NEW_ID}) END,
    n.graph = coalesce(n.graph, COLLECT {{ MATCH (r:GraphlodeRun {{id: n.run}}) RETURN r.graph }}[0], $graph),
    n.version = size(entries), n.effect = {_EFFECT.format("n")}
FOREACH (key IN ['source', 'type', 'target', 'note'] | SET n[key] = coalesce(n[key], ''))
FOREACH (e IN entries |
    SET e.id = coalesce(e.id, {_NEW_ID}), e.graph = n.graph, e.decision = n.id,
        e.effect = {_EFFECT.format("e")},
        e.note = coalesce(e.note, '')
    {_COPY.format("e")})
SET n.entry = [e IN entries WHERE e.verdict <> 'undo' AND NOT e.undone][-1].id,
    n.{STATE}applied = n.effect, n.{STATE}applied_choices = CASE WHEN n.effect IS NOT NULL THEN [''] END
FOREACH (x IN [(n)-[:FROM]->(x) | x][..1] | CREATE (n)-[:GRAPHLODE_FROM]->(x))
FOREACH (x IN [(n)-[:TO]->(x) | x][..1] | CREATE (n)-[:GRAPHLODE_TO]->(x))
FOREACH (r IN [(n)-[r:REMOVED|REMOVED_MIRROR]->(n) | r] |
    CREATE (n)-[:GRAPHLODE_SAVED]->(s:GraphlodeSaved {{
        {OWN}graph: n.graph, {OWN}type: n.type, {OWN}outgoing: type(r) = 'REMOVED', {OWN}bound: false
    }})
    FOREACH (key IN keys(r) | SET s['{SAVED}' + key] = r[key]))
{_COPY.format("n")}
"""


def migrate(database: Database, control: Control) -> None:
    before = schema.ensure_schema(database, version=2)
    schema.drop(database, [(name, item) for name, item in before if name in _OUTDATED])
    graphs = _migrate_records(database)
    sweep, batching = read_sweep(database), Batching(database, control, 10_000)
    only = graphs[0] if len(graphs) == 1 else _UNKNOWN
    # A run finds a lost id on its patterns, and they find theirs on it.
    for labels in ("GraphlodeRun", RESULT):
        ids = batching.ids(f"MATCH (n:{labels}) WHERE {_NEW}")
        batching.each(ids, lambda tx, some: _migrate_results(tx, some, sweep, [only, *graphs]))
    batching.write(
        batching.ids(f"MATCH (n:GraphlodeDecision) WHERE {_NEW}"),
        _DECISIONS,
        keys=[*_LOG_KEYS.split(), "decision", "effect", "entry"],
        graph=only,
        ids_hold="id" not in sweep.values,
    )

    def finish(tx: Transaction) -> None:
        for graph in graphs:
            show_statuses(tx, graph)
            note_element_ids(tx, graph)

    database.writing(finish, timeout=0)


def is_unmarked(database: Database) -> bool:
    """Whether a database without a record of its format holds something of format 2."""
    return bool(database.read(f"MATCH (n:GraphlodeRun|GraphlodeDecision) WHERE {_NEW} RETURN 1 LIMIT 1"))


def _migrate_records(database: Database) -> list[str]:
    """Returns the names of the graphs."""
    ours = {"prefix", "shared", *NAMES, *(f"former_{name}" for name in NAMES)}
    for row in database.read("MATCH (f:GraphlodeFormat) RETURN properties(f) AS f"):
        record(database, **{key: value for key, value in row["f"].items() if key in ours})
    query = f"""
    MATCH (g:GraphlodeGraph) SET g.loaded = coalesce(g.loaded, false), g.name = coalesce(
        g.{OWN}name, g.name, COLLECT {{ MATCH (run:GraphlodeRun {{id: g.last_run}}) RETURN run.graph }}[0],
        '{_UNKNOWN}-' + id(g))
    {_COPY.format("g")} RETURN g.name AS name
    """
    return [row["name"] for row in database.write(query, keys=["name", "loaded", "labels", "types"])]


def _migrate_results(tx: Transaction, ids: Sequence[int], sweep: Sweep, graphs: list[str]) -> None:
    """A lost `graph` was the one of `graphs` that makes the seal whole, or else the first."""
    read = f"""
    {BY_IDS} AND n:{RESULT} AND {_NEW}
    RETURN collect([id(n), n:GraphlodeRun, properties(n), [(n)-[:FOUND]->(p) | p.run][0]]) AS nodes
    """
    write = f"""
    UNWIND $nodes AS x MATCH (n) WHERE id(n) = x[0] SET n += x[1]
    FOREACH (key IN x[2] | SET n['{OWN}' + key] = n[key])
    """
    for some in chunks(ids):
        nodes = []
        for node, is_run, properties, run in rows(tx, read, ids=some)[0]["nodes"]:
            key = (run or properties.get("id") or f"lost{node}") if is_run else _id_in_run(properties, node)
            names = list(dict.fromkeys([properties.get("graph") or graphs[0], *graphs]))
            seals = ((name, _seal(properties | {"id": key, "graph": name}, sweep)) for name in names)
            graph, new = next((found for found in seals if found[1]), (names[0], ""))
            values = {"id": key, "graph": graph, SEAL: new}
            nodes.append([node, values, _RUN_KEYS.split() if is_run else ["id", "graph"]])
        rows(tx, write, nodes=nodes)


def _id_in_run(properties: Mapping[str, Any], node: int) -> str:
    """That of a pattern or part, which begins with its run's."""
    key, run = str(properties.get("id", "")), properties.get("run")
    if run is None or key.startswith(f"{run}-"):
        return key
    return f"{run}-{properties.get('rank', f'{_LOST_PART}{node}')}"


def _seal(properties: Mapping[str, Any], sweep: Sweep) -> str:
    """Format 2 had one digest of all properties. If that is broken, any of them may be the user's."""
    old, values = str(properties.get(SEAL, "")), public_properties(properties)
    if " " in old:  # The migration from format 1 has just sealed it.
        return old
    if _LOST_PART in values["id"]:  # Without its id there is no telling.
        return seal(values)
    unswept = {key: value for key, value in values.items() if not sweep.explains(key, value)}
    for written in (values, unswept):
        for status in ({}, {"status": "*"}):
            text = json.dumps(written | status, sort_keys=True, default=as_text)
            if hashlib.blake2b(text.encode(), digest_size=8).hexdigest() == old:
                return seal(written)
    return ""
