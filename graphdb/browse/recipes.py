"""For each kind of pattern, a query that people can copy to fetch one in Cypher."""

from graphlode.graphdb.bolt.captions import with_captions
from graphlode.graphdb.bolt.cypher import literal
from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.catalog.record import read_labels
from graphlode.graphdb.model.identity import Identity

# The labels of the nodes that a pattern or its parts point to, if they are the user's own.
_AROUND = """
MATCH (g:GraphlodeGraph {name: $graph}) WHERE g.identity_captions IS NOT NULL
MATCH (p:GraphlodePattern {graph: $graph, id: $id})
RETURN properties(g) AS record, COLLECT {
    MATCH (p)(()-->(:GraphlodePatternPart)){0,1}()-->(x) UNWIND labels(x) AS label RETURN DISTINCT label
} AS labels
"""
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
    start = f"MATCH (p:{label} {{graph: {literal(graph)}, id: {literal(pattern)}}})"
    found = database.read(_AROUND, graph=graph, id=pattern)
    identity = Identity.of_record(found[0]["record"]) if found else None
    return with_captions(
        f"{start}\n{_BY_KIND.get(kind, _ANY)}", identity, found[0]["labels"] if found else ()
    )
