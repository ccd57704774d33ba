"""The nodes behind proposed links, and how they are joined to the links' ends."""

from graphlode.graphdb.bolt.database import Database, Row
from graphlode.graphdb.bolt.expressions import NODE, data_labels
from graphlode.graphdb.browse.link_states import state_map
from graphlode.graphdb.model.own_keys import OWN

# Enough of a large group to find good examples in it.
MEMBERS_READ = 120

_GROUP = "GraphlodePattern|GraphlodePatternPart"

# From a link's `id`, its ends `a` and `b`, and what `supports` it, in order.
_EVIDENCE = f"""
WITH *, CASE WHEN any(s IN supports WHERE s:{_GROUP}) THEN [(a)-->(y) | y] ELSE [] END AS targets
RETURN id, ordered, [x IN [a, b] | {data_labels("x")}] AS labels,
    [(a)-[r]-(b) | [type(r), startNode(r) = a]] AS between,
    [s IN supports WHERE s:{_GROUP} AND s.name IS NOT NULL
        | s {{.id, .name, has_page: s:GraphlodePattern}}] AS groups,
    COLLECT {{
        UNWIND range(0, size(supports) - 1) AS position WITH position, supports[position] AS s
        WITH position, s, CASE
            WHEN NOT s:{_GROUP} THEN null
            WHEN s.side IN ['source', 'target'] THEN s.side
            WHEN EXISTS {{ (s)-[:HAS_MEMBER]->(a) }} THEN 'source'
            WHEN EXISTS {{ (s)-[:HAS_MEMBER]->(b) }} THEN 'target'
        END AS side
        UNWIND CASE WHEN s:{_GROUP}
            THEN COLLECT {{ MATCH (s)-[:HAS_MEMBER]->(x) RETURN x LIMIT $members }} ELSE [s] END AS x
        WITH position, x, side WHERE x <> a AND x <> b
        WITH position, x, side,
            CASE side WHEN 'source' THEN COUNT {{ (x)-->(y) WHERE y IN targets }} ELSE 0 END AS shared
        ORDER BY position, toFloat(shared) / (size(targets) + COUNT {{ (x)-->() }} + 1) DESC, x.name
        RETURN {{
            node: {NODE}, side: side, shared: shared, element: elementId(x),
            source: COLLECT {{ MATCH (a)-[r]-(x) RETURN DISTINCT [type(r), startNode(r) = a] }},
            target: COLLECT {{ MATCH (x)-[r]-(b) RETURN DISTINCT [type(r), startNode(r) = x] }},
            others: COLLECT {{
                UNWIND CASE WHEN side IS NULL THEN supports ELSE [] END AS y MATCH (x)-[r]-(y)
                RETURN DISTINCT [elementId(y), type(r), startNode(r) = x]
            }}
        }}
    }} AS witnesses
"""

_STORED = """
UNWIND $links AS id
MATCH (p:GraphlodePattern {graph: $graph, id: id}) MATCH (a)<-[:FROM]-(p)-[:TO]->(b)
WITH id, a, b, EXISTS { (p)-[r:SUPPORTED_BY]->() WHERE r.position IS NOT NULL } AS ordered,
    COLLECT { MATCH (p)-[r:SUPPORTED_BY]->(s) RETURN s ORDER BY r.position, s.name } AS supports
"""


def link_evidence(database: Database, graph: str, links: list[str]) -> dict[str, Row]:
    """By a stored link's id: the `groups` and `witnesses` that support it, and the edges `between` its ends.

    `labels` are those of the two ends, and `ordered` says whether the witnesses' order has a meaning.
    A witness has its `node`, the `side` whose group it is in (if any), and its edges with the `source`
    and the `target`. An edge is a type, and whether it points from the source's side to the target's.
    The source's peers also have the number of targets `shared` with it; the most alike come first.
    One outside any group has its edges with the `others`: their `element`, the type, and whether outgoing.
    """
    found = database.read(_STORED + _EVIDENCE, graph=graph, links=links, members=MEMBERS_READ)
    return {row["id"]: row for row in found}


def answer_evidence(
    database: Database, graph: str, links: list[list[str]], *, loaded: bool
) -> dict[int, Row]:
    """Like `link_evidence`, by place, for links that no run has stored.

    Each is the `Subgraph.handles` of its source, its target and its witnesses. One with a deleted node has
    no evidence. `states` has the type and the state of each decided link between the two ends.
    """
    match = "(x:GraphlodeEntity {graph: $graph, id: handle})" if loaded else "(x) WHERE elementId(x) = handle"
    start = f"""
    UNWIND range(0, size($links) - 1) AS id
    WITH id, COLLECT {{ UNWIND $links[id] AS handle MATCH {match} RETURN x }} AS nodes
    WHERE size(nodes) = size($links[id])
    WITH id, nodes[0] AS a, nodes[1] AS b, nodes[2..] AS supports, true AS ordered
    """
    state = state_map(f"d.{OWN}status", "'MissingLink'")
    states = f""", COLLECT {{
        MATCH (a)<-[:GRAPHLODE_FROM]-(d {{{OWN}graph: $graph}}) WHERE (d)-[:GRAPHLODE_TO]->(b)
        RETURN [d.{OWN}type, {state}]
    }} AS states
    """
    found = database.read(start + _EVIDENCE + states, graph=graph, links=links, members=MEMBERS_READ)
    return {row["id"]: row for row in found}
