"""Noticing that Neo4j has given the element id of a deleted node to a new one.

A node without a key goes by its element id. An old export may still name it after it is deleted and its run
replaced. So one `GraphlodeElementIds` for each graph lists the ids that proposals have used, once for each
node that had the id, and points to those of the nodes that are left.
"""

from collections import Counter

from graphlode.graphdb.bolt.database import Transaction, rows
from graphlode.graphdb.bolt.expressions import LINK
from graphlode.graphdb.model.own_keys import OWN

ELEMENT_ID = r"[0-9]+:[0-9a-f-]{36}:[0-9]+"

_LIST = f"(list:GraphlodeElementIds {{{OWN}graph: $graph}})"
_NOTE = f"""
MATCH (p:{LINK} {{{OWN}graph: $graph}}) UNWIND [['FROM', p.source], ['TO', p.target]] AS end
WITH p, end WHERE toStringOrNull(end[1]) =~ $pattern
WITH DISTINCT end[1] AS id, [(p)-[r]->(x) WHERE type(r) = end[0] | x][0] AS x
WHERE x IS NULL OR (elementId(x) = id AND NOT EXISTS {{ (x)<-[:GRAPHLODE_NAMED]-({{{OWN}graph: $graph}}) }})
WITH collect([id, x]) AS new WHERE size(new) > 0
MERGE {_LIST} WITH list, new, coalesce(list.{OWN}ids, []) AS known
SET list.{OWN}ids = known + [one IN new WHERE one[1] IS NOT NULL OR NOT one[0] IN known | one[0]]
FOREACH (x IN [one IN new WHERE one[1] IS NOT NULL | one[1]] | CREATE (list)-[:GRAPHLODE_NAMED]->(x))
"""


def note_element_ids(tx: Transaction, graph: str) -> None:
    """Remember those that a graph's proposals use. The caller holds the graph's lock."""
    rows(tx, _NOTE, graph=graph, pattern=ELEMENT_ID)


def retired_element_ids(tx: Transaction, graph: str) -> set[str]:
    """Those that a proposal has used for a node that is gone."""
    query = (
        f"MATCH {_LIST} RETURN list.{OWN}ids AS ids, [(list)-[:GRAPHLODE_NAMED]->(x) | elementId(x)] AS left"
    )
    found = rows(tx, query, graph=graph)
    used: Counter[str] = Counter(key for row in found for key in row["ids"])
    return set(used - Counter(key for row in found for key in row["left"]))


def forget_element_ids(tx: Transaction, graph: str) -> None:
    rows(tx, f"MATCH {_LIST} DETACH DELETE list", graph=graph)
