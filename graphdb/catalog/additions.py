"""Telling what graphlode wrote from what somebody added to it.

A result carries a seal, which has a checksum of each of its properties. Each of its relationships carries the
number of its own properties. A loaded node is compared with what its graph's loads wrote (`written.py`).
"""

import datetime as dt
import zlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import polars as pl

from graphlode.graphdb.bolt.batching import BY_IDS
from graphlode.graphdb.bolt.database import Transaction, rows
from graphlode.graphdb.bolt.expressions import RESULT
from graphlode.graphdb.catalog.record import read_labels
from graphlode.graphdb.model.batches import Edges, Nodes
from graphlode.graphdb.model.labels import BOOKKEEPING, OWN_PREFIX, Labels, public_properties
from graphlode.graphdb.model.own_keys import MOVED_BY, OWN, OWN_TYPE_PREFIX
from graphlode.graphdb.model.patterns import LINK_KINDS
from graphlode.graphdb.model.values import native

SEAL = "graphlode_seal"
KEY_COUNT = "graphlode_keys"
NOTE = "graphlode_note"
# The internal id of a node that was left to the user. It tells that node from a copy.
_LEFT_AS = "graphlode_left"

_NODES_AT_ONCE = 2000
_NEVER_ADDED = {"graph", "id", "run"}
_SET_BY_VERDICTS = {"status", "version", "entry"}

# For each list of what somebody added to a node, in words, the number of such nodes.
Additions = Counter[tuple[str, ...]]

# The node `n` belongs to the run `$id`.
IN_RUN = f"""n:GraphlodeRun|GraphlodePattern|GraphlodePatternPart
AND n.{OWN}graph = $graph AND (n.{OWN}id = $id OR n.{OWN}id STARTS WITH $id + '-')"""
OF_RUN = f"MATCH (n) WHERE {IN_RUN}"

# The relationship `r` is as a run wrote it. One that was copied to a node of the user's is not.
FROM_RUN = f"""coalesce(
    r.{KEY_COUNT} >= size(keys(r)) - CASE WHEN r.{MOVED_BY} IS NULL THEN 0 ELSE 1 END
    AND (startNode(r):{RESULT} OR startNode(r).{NOTE} IS NOT NULL), false
)"""


def reasons(*, labels: str = "false", keys: str = "false", relationships: str = "false") -> str:
    """A Cypher list of what was added to `n`, in words.

    The arguments are predicates on a `label`, on a `key`, and on a relationship `r` with the node `m`.
    """
    return f"""(
        [label IN labels(n) WHERE {labels} | 'the label ' + label]
        + [key IN keys(n) WHERE {keys} | 'the property ' + key]
        + COLLECT {{
            MATCH (n)-[r]-(m) WHERE {relationships} RETURN DISTINCT 'a new or changed relationship ' + type(r)
        }}
    )"""


def _in_graph(node: str) -> str:
    return f"{node}:GraphlodeEntity AND coalesce({node}.graph = $graph, $strays)"


# These take the parameters of `loaded_parameters`. In `FROM_LOAD`, `r` joins `n` and `m`.
IN_GRAPH = _in_graph("n")
FROM_LOAD = f"""(
    {_in_graph("m")} AND (type(r) IN $types OR r.graphlode_curator IS NOT NULL)
    AND all(key IN keys(r) WHERE key IN $edge_keys OR key STARTS WITH '{BOOKKEEPING}')
)"""
POINTS_TO_DATA = f"""(
    {FROM_RUN} OR type(r) STARTS WITH '{OWN_TYPE_PREFIX}'
    OR (startNode(r):GraphlodeDecision AND type(r) IN ['FROM', 'TO'])
)"""
_NEW_LABEL, _NEW_KEY = "NOT label IN $labels", "NOT key IN $node_keys AND NOT key IN ['graph', 'id', 'name']"
GAINED = f"(any(label IN labels(n) WHERE {_NEW_LABEL}) OR any(key IN keys(n) WHERE {_NEW_KEY}))"
ADDED_TO_LOADED = reasons(
    labels=_NEW_LABEL, keys=_NEW_KEY, relationships=f"NOT ({FROM_LOAD} OR {POINTS_TO_DATA})"
)

# Makes `n` the user's. A rank would put it among the results of the next run.
LEAVE = f"""
REMOVE n:$([label IN labels(n) WHERE label STARTS WITH '{OWN_PREFIX}'])
SET n.rank = CASE WHEN n.{OWN}id ENDS WITH '-' + toStringOrNull(n.rank) THEN null ELSE n.rank END
FOREACH (key IN [key IN keys(n) WHERE key STARTS WITH '{BOOKKEEPING}'] | SET n[key] = null)
SET n.{NOTE} = 'graphlode made this node, and left it to you on ' + toString(date()) + ' as it was added to.',
    n.{_LEFT_AS} = id(n)
"""
WAS_LEFT = f"n.{NOTE} IS NOT NULL AND coalesce(n.{_LEFT_AS} = id(n), true)"


def seal(properties: Mapping[str, Any]) -> str:
    """The same for the values that are written and for those that Neo4j gives back."""
    values = public_properties(properties)
    return " ".join(_checksum(key, value) for key, value in values.items() if value is not None)


def sealed(nodes: Nodes, graph: str) -> Nodes:
    """With their seals, and with their ids and graph under own keys. A run has all its values there."""
    table = nodes.table
    seals = pl.Series(SEAL, [seal(row) for row in table.iter_rows(named=True)], pl.String)
    keys = table.columns if nodes.labels == ("Run",) else ["id"]
    own = {OWN + key: pl.col(key) for key in keys} | {OWN + "graph": pl.lit(graph)}
    return replace(nodes, table=table.with_columns(seals, **own))


def marked(edges: Edges) -> Edges:
    properties = edges.table.drop("source", "target").columns
    count = pl.sum_horizontal(pl.lit(1), *(pl.col(key).is_not_null() for key in properties))
    return replace(edges, table=edges.table.with_columns(count.alias(KEY_COUNT)))


def added_results(tx: Transaction, ids: Sequence[int], *, lock: bool) -> dict[int, tuple[str, ...]]:
    """Those results among `ids` that somebody has changed or added to, with what, in words.

    `lock` keeps the answer true.
    """
    labels = read_labels(tx)
    query = f"""
        {BY_IDS} AND n:{RESULT} {f"SET n.{SEAL} = n.{SEAL}" if lock else ""}
        WITH n, {reasons(relationships=f"NOT {FROM_RUN}")} AS related
        RETURN collect([id(n), labels(n), properties(n), related]) AS x
    """
    return {
        node: added
        for some in chunks(ids)
        for node, has, properties, related in rows(tx, query, ids=some)[0]["x"]
        if (added := (*_gained_labels(has, labels), *_changed_keys(has, properties), *related))
    }


def loaded_parameters(
    graph: str, written: Mapping[str, list[str]], labels: Labels, *, strays: bool = False
) -> dict[str, Any]:
    """With `strays`, loaded nodes from which somebody has removed `graph` count as this graph's."""
    ours = ["GraphlodeEntity", labels["Entity"], labels.former.get("Entity", "")]
    return {**written, "graph": graph, "labels": written["labels"] + ours, "strays": strays}


def chunks(ids: Sequence[int]) -> Iterator[Sequence[int]]:
    """Parts that are small enough for a statement to hold in memory."""
    return (ids[start : start + _NODES_AT_ONCE] for start in range(0, len(ids), _NODES_AT_ONCE))


def _checksum(key: str, value: Any) -> str:
    items = value if isinstance(value, list) else [value]
    plain = [x if isinstance(x, str | int | float) else as_text(x) for x in items]
    return f"{zlib.crc32(ascii((key, plain)).encode()):08x}"


def _changed_keys(has: list[str], properties: Mapping[str, Any]) -> list[str]:
    """A property that was removed is no loss to anybody, and does not count."""
    # A hidden node has no label that tells its kind.
    link = any(label.removeprefix(OWN_PREFIX) in (*LINK_KINDS, "Hidden") for label in has)
    free = _NEVER_ADDED | _SET_BY_VERDICTS if link else _NEVER_ADDED
    stored = properties.get(SEAL, "")
    return [
        f"the property {key}"
        for key, value in sorted(public_properties(properties).items())
        if key not in free and _checksum(key, value) not in stored
    ]


def _gained_labels(has: list[str], labels: Labels) -> list[str]:
    names = [label.removeprefix(OWN_PREFIX) for label in has if label.startswith(OWN_PREFIX)]
    ours = {label for name in names for label in (OWN_PREFIX + name, labels[name], labels.former.get(name))}
    return [f"the label {label}" for label in has if label not in ours]


def as_text(value: Any) -> str:
    value = native(value)
    return str(value.astimezone(dt.UTC) if isinstance(value, dt.datetime) and value.tzinfo else value)
