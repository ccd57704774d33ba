"""For each kind of pattern, a query that people can copy to fetch one in Cypher."""

from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.catalog.record import read_labels

_MEMBERS = """MATCH (p)-[:HAS_MEMBER]->(member)
"""
_LINK = """MATCH (source)<-[:FROM]-(p)-[:TO]->(target)
RETURN source.name, p.type, target.name, p.score, p.reason, p.status"""
_ANY = """MATCH (p)-[relationship]->(other)
RETURN p, relationship, other"""
_BY_KIND = {
    "Concept": f"""{_MEMBERS}MATCH (p)-[has:HAS_ASPECT]->(aspect)
RETURN member.name, aspect.name,
  EXISTS {{ (member)-[r]->(aspect) WHERE type(r) = has.type }} AS present""",
    "PseudoClique": f"""{_MEMBERS}MATCH (member)-[edge]->(other)<-[:HAS_MEMBER]-(p)
RETURN member, edge, other""",
    "CoCluster": f"""{_MEMBERS}RETURN p.side, collect(member.name) AS members,
  [(p)-[c:CONNECTS]-(other) | other {{.name, density: c.density}}] AS linked""",
    "Topic": f"""{_MEMBERS}RETURN p.name, collect(member.name) AS members,
  [(p)-[:HAS_CLASS]->(class) | class.name] AS classes""",
    "ContextualSubgraph": """MATCH (p)-[:HAS_EDGE]->(e), (source)<-[:FROM]-(e)-[:TO]->(target)
RETURN source.name, target.name, e.weight, e.chi2, e.wracc
ORDER BY e.wracc DESC""",
    "MissingLink": _LINK,
    "SuspiciousLink": _LINK,
    "Duplicate": _LINK,
}


def recipe(graph: str, pattern: str, kind: str, database: Database) -> str:
    label = read_labels(database)["Pattern"]
    start = f"MATCH (p:{label} {{graph: {_literal(graph)}, id: {_literal(pattern)}}})"
    return f"{start}\n{_BY_KIND.get(kind, _ANY)}"


def _literal(text: str) -> str:
    """Neo4j expands `\\uXXXX` before it parses, so an escaped backslash is itself written that way."""
    return '"' + text.replace("\\", "\\u005C\\u005C").replace('"', '\\"') + '"'
