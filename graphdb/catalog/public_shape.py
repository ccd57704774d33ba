"""Cypher that gives graphlode's nodes their documented keys and relationships back, from its own."""

from graphlode.graphdb.model.own_keys import OWN, SAVED

_PUBLIC = f"substring(key, {len(OWN)})"
# Any other value that differs may be a person's correction, and stays.
_IS_LOST = f"""key STARTS WITH '{OWN}' AND CASE
    WHEN n:GraphlodeFormat|GraphlodeGraph OR {_PUBLIC} IN ['graph', 'id'] + $swept
    THEN NOT coalesce(n[{_PUBLIC}] = n[key], false) ELSE n[{_PUBLIC}] IS NULL END"""

# These take the list `$swept`, of the keys that were set on every node.
LOST_KEYS = f"any(key IN keys(n) WHERE {_IS_LOST})"
RESTORE_KEYS = f"FOREACH (key IN [key IN keys(n) WHERE {_IS_LOST}] | SET n[{_PUBLIC}] = n[key])"

# A removed relationship is shown as a loop on its decision `d`.
SHOW_REMOVED = f"""
FOREACH (r IN [(d)-[r:REMOVED|REMOVED_MIRROR]->(d) | r] | DELETE r)
WITH d MATCH (d)-[:GRAPHLODE_SAVED]->(s)
CREATE (d)-[r:$(CASE WHEN s.{OWN}outgoing THEN 'REMOVED' ELSE 'REMOVED_MIRROR' END)]->(d)
FOREACH (key IN [key IN keys(s) WHERE key STARTS WITH '{SAVED}'] |
    SET r[substring(key, {len(SAVED)})] = s[key])
"""


def _count(link_type: str) -> str:
    """Neo4j plans counts three times as fast as patterns that are joined by OR."""
    return f"COUNT {{ (d)-[:{link_type}]->() }}"


_NO_LOOPS = f"d.{OWN}effect = 'removal' AND {_count('GRAPHLODE_SAVED')} > 0 AND {_count('REMOVED')} = 0"
LOST_RELATIONSHIPS = f"""any(lost IN [
    {_count("GRAPHLODE_FROM")} > {_count("FROM")}, {_count("GRAPHLODE_TO")} > {_count("TO")},
    {_count("HAS_ENTRY")} = 0, {_NO_LOOPS}
] WHERE lost)"""
RESTORE_RELATIONSHIPS = f"""
FOREACH (x IN [(d)-[:GRAPHLODE_FROM]->(x) | x] | MERGE (d)-[:FROM]->(x))
FOREACH (x IN [(d)-[:GRAPHLODE_TO]->(x) | x] | MERGE (d)-[:TO]->(x))
WITH d CALL (d) {{ MATCH (e:GraphlodeDecisionEntry {{{OWN}decision: d.{OWN}id}})
    MERGE (d)-[:HAS_ENTRY]->(e) }}
WITH d WHERE {_NO_LOOPS} {SHOW_REMOVED}
"""
