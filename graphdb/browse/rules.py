"""The cases that a stored rule holds in, and those that it fails in."""

from graphlode.graphdb.bolt.database import Database, Row
from graphlode.graphdb.bolt.expressions import NODE
from graphlode.graphdb.pull.named_graph import named_graph


def rule_cases(database: Database, graph: str, rule: Row) -> list[Row]:
    """Each has its `source` and `target`, whether it was an `example`, and whether they are `linked` now.

    For a rule about paths, `via` has the inner nodes of one path between them, if that is still there.
    """
    forward = rule["properties"]["forward"]
    inner = [f"m{i}" for i in range(len(forward) - 1)]
    path = "".join(
        f"-[s{i}]->({node})" if onward else f"<-[s{i}]-({node})"
        for i, (onward, node) in enumerate(zip(forward, [*inner, "b"], strict=True))
    )
    typed = " AND ".join(f"type(s{i}) = p.body[{i}]" for i in range(len(forward)))
    simple = "all(x IN way WHERE single(y IN way WHERE y = x))"
    links = named_graph(database, graph).links_between("a", "b")
    return database.read(
        f"""
        MATCH (p:GraphlodePattern {{graph: $graph, id: $id}})-[tie:EXAMPLE|EXCEPTION]->(c)
        MATCH (a)<-[:FROM]-(c)-[:TO]->(b)
        RETURN type(tie) = 'EXAMPLE' AS example,
            [x IN [a] | {NODE}][0] AS source, [x IN [b] | {NODE}][0] AS target,
            [p.type, true] IN {links} AS linked,
            COLLECT {{
                MATCH (a){path} WHERE p.form = 'path' AND {typed}
                WITH [{", ".join(["a", *inner, "b"])}] AS way WHERE {simple}
                RETURN [x IN way[1..-1] | {NODE}] LIMIT 1
            }}[0] AS via
        ORDER BY c.name
        """,
        graph=graph,
        id=rule["id"],
    )
