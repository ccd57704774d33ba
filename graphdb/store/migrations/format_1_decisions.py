"""From format 1, whose decisions were keyed on ids, to decisions that are bound to their two nodes.

No relationship of the data is created or deleted. Each step can be repeated after a crash.
"""

from graphlode.graphdb.bolt.database import Database, Row, Transaction, rows
from graphlode.graphdb.bolt.expressions import LINK
from graphlode.graphdb.catalog.labels import read_labels
from graphlode.graphdb.decisions.kinds.relationships import MARK
from graphlode.graphdb.decisions.verdicts import STATUSES

ENDS = "MATCH (a)<-[:FROM]-(d)-[:TO]->(b)"


def between(label: str, graph: str, link_type: str) -> str:
    """The list of a graph's proposals, or decisions, on the link of some type from `a` to `b`."""
    return (
        f"[(a)<-[:FROM]-(on) WHERE on:{label} AND on.graph = {graph} AND on.type = {link_type} "
        "AND EXISTS { (on)-[:TO]->(b) } | on]"
    )


# Format 1 marked an accepted relationship only with its verdict's curator and time.
_ACCEPTED = f"type(r) = d.type AND r.graphlode_at = d.at AND r.{MARK} IS NULL"

# Nodes that shared an id shared a decision. It stays with the pair that its last verdict answered.
_SHARED = f"""
MATCH (d:GraphlodeDecision) WHERE COUNT {{ (d)-[:FROM]->() }} > 1 OR COUNT {{ (d)-[:TO]->() }} > 1
RETURN elementId(d) AS decision, COLLECT {{
    MATCH (a)<-[from:FROM]-(d)-[to:TO]->(b)
    RETURN {{ends: [elementId(a), elementId(b)], accepted: EXISTS {{ (a)-[r]->(b) WHERE {_ACCEPTED} }}}}
    ORDER BY any(p IN {between(LINK, "d.graph", "d.type")} WHERE p.run = d.run) DESC,
        d.source_name IN [a.name, a.title] DESC, d.target_name IN [b.name, b.title] DESC,
        id(from) DESC, id(to) DESC
}} AS pairs
"""
_QUALIFY_SHARED = """
MATCH (d:GraphlodeDecision) UNWIND [['FROM', d.source], ['TO', d.target]] AS end
WITH * WHERE COUNT { (d)-[r]->() WHERE type(r) = end[0] } > 1
WITH d.graph AS graph, collect(DISTINCT end[1]) AS keys
MATCH (g:GraphlodeGraph {name: graph}) SET g.identity_shared = keys
"""
_KEEP_PAIR = """
MATCH (d)-[r:FROM|TO]->(x) WHERE elementId(d) = $decision
    AND elementId(x) <> coalesce($ends[CASE type(r) WHEN 'FROM' THEN 0 ELSE 1 END], '')
DELETE r
"""

_IDENTIFY = """
MATCH (d:GraphlodeDecision) WHERE d.id IS NULL
CALL (d) {
    WITH d, [(d)-[:FROM|TO]->(x) | x:GraphlodeEntity AND x.graph = d.graph] AS ends
    SET d.id = replace(randomUUID(), '-', ''), d.version = COUNT { (d)-[:HAS_ENTRY]->() },
        d.loaded = all(end IN ends WHERE end)
            AND NOT EXISTS { (g:GraphlodeGraph {name: d.graph}) WHERE NOT coalesce(g.loaded, false) }
} IN TRANSACTIONS OF 5000 ROWS
"""
_MARK_ACCEPTED = f"""
MATCH (d:GraphlodeDecision {{verdict: 'accept', kind: 'MissingLink'}})
CALL (d) {{ {ENDS} MATCH (a)-[r]->(b) WHERE {_ACCEPTED} SET r.{MARK} = d.id }} IN TRANSACTIONS OF 5000 ROWS
"""

# A link that was decided again after a rename had two decisions. They become one, with one history.
_MERGE = f"""
MATCH (d:GraphlodeDecision) {ENDS} WITH d, a, b ORDER BY d.at DESC
WITH d.graph AS graph, d.type AS type, a, b, collect(d) AS twins WHERE size(twins) > 1
WITH twins[0] AS d, tail(twins) AS others, a, b
CALL (d, others, a, b) {{
    UNWIND others AS other
    FOREACH (e IN [(other)-[:HAS_ENTRY]->(e) | e] | CREATE (d)-[:HAS_ENTRY]->(e))
    FOREACH (old IN [(other)-[r:REMOVED]->(other) | r] | CREATE (d)-[r:REMOVED]->(d) SET r = properties(old))
    FOREACH (r IN [(a)-[r]->(b) WHERE r.{MARK} = other.id | r] | SET r.{MARK} = d.id)
    DETACH DELETE other
}}
WITH d, COLLECT {{ MATCH (d)-[:HAS_ENTRY]->(e) RETURN e ORDER BY e.at }} AS entries
FOREACH (i IN range(1, size(entries)) | FOREACH (e IN [entries[i - 1]] | SET e.number = i))
WITH d, entries, coalesce([e IN entries WHERE e.verdict <> 'undo' AND NOT e.undone][-1], entries[-1]) AS e
SET d.version = size(entries), d += e {{
    .kind, .curator, .at, .note, .run, .score, .reason,
    verdict: nullIf(e.verdict, 'undo'), status: coalesce($statuses[e.verdict], 'open')
}}
"""

# A proposal could show the status of a decision on other nodes with the same ids.
_REOPEN = f"""
MATCH (p:{LINK}) WHERE p.status <> 'open' MATCH (a)<-[:FROM]-(p)-[:TO]->(b)
WHERE {between("GraphlodeDecision", "p.graph", "p.type")} = [] SET p.status = 'open'
"""


def migrate_decisions(database: Database) -> None:
    """Migrate the decisions of format 1, once they and the results have graphlode's own labels."""
    database.writing(_split_shared, timeout=0)
    database.run(_IDENTIFY)
    database.run(_MARK_ACCEPTED)
    database.run(_MERGE, {"statuses": STATUSES})
    database.run(_REOPEN)


def _split_shared(tx: Transaction) -> None:
    """Another pair of nodes that got a relationship by mistake gets a decision, so that it can be undone."""
    labels = read_labels(tx)
    copy = f"""
    MATCH (d), (a), (b) WHERE elementId(d) = $decision AND elementId(a) = $ends[0] AND elementId(b) = $ends[1]
    CREATE (a)<-[:FROM]-(copy{labels.of("Decision")})-[:TO]->(b),
        (copy)-[:HAS_ENTRY]->(e{labels.of("DecisionEntry")})
    SET copy = properties(d), copy.note = 'This verdict was given on a node with the same id.'
    SET e = copy {{
        .graph, .source, .type, .target, .kind, .verdict, .curator, .at, .note, .run, .score, .reason,
        id: replace(randomUUID(), '-', ''), number: 1, undone: false
    }}
    """
    rows(tx, _QUALIFY_SHARED)
    for shared in rows(tx, _SHARED):
        pairs: list[Row] = shared["pairs"]
        for pair in pairs[1:]:
            if pair["accepted"]:
                rows(tx, copy, decision=shared["decision"], ends=pair["ends"])
        rows(tx, _KEEP_PAIR, decision=shared["decision"], ends=pairs[0]["ends"] if pairs else [])
