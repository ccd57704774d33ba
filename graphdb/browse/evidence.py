"""The nodes behind proposed links, and how they are joined to the links' ends."""

from graphlode.graphdb.bolt.database import Database, Row
from graphlode.graphdb.bolt.expressions import NODE, data_labels
from graphlode.graphdb.bolt.node_ids import node_map
from graphlode.graphdb.browse.link_states import state_map
from graphlode.graphdb.model.identity import Identity
from graphlode.graphdb.model.own_keys import OWN
from graphlode.graphdb.pull.named_graph import NamedGraph, named_graph
from graphlode.graphdb.pull.node_names import identified

# Enough of a large group to find good examples in it.
MEMBERS_READ = 120

_GROUP = "GraphlodePattern|GraphlodePatternPart"


def _evidence(named: NamedGraph, node: str) -> str:
    """From a link's `id`, its ends `a` and `b`, and what `supports` it, in order. `node` describes an `x`."""
    return f"""
WITH *, CASE WHEN any(s IN supports WHERE s:{_GROUP}) THEN [(a)-->(y) | y] ELSE [] END AS targets
RETURN id, ordered, [x IN [a, b] | {data_labels("x")}] AS labels,
    {named.links_between("a", "b")} AS between,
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
            node: {node}, side: side, shared: shared, element: elementId(x),
            source: {named.links_between("a", "x")},
            target: {named.links_between("x", "b")},
            others: COLLECT {{
                UNWIND CASE WHEN side IS NULL THEN supports ELSE [] END AS y
                UNWIND {named.links_between("x", "y")} AS link RETURN DISTINCT [elementId(y)] + link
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
    query = _STORED + _evidence(named_graph(database, graph), NODE)
    found = database.read(query, graph=graph, links=links, members=MEMBERS_READ)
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
    named = identified(database, named_graph(database, graph))
    query = start + _evidence(named, node_map(data_labels("x"), "$identity")) + states
    identity = (named.identity or Identity()).record()
    found = database.read(query, graph=graph, identity=identity, links=links, members=MEMBERS_READ)
    return {row["id"]: row for row in found}
