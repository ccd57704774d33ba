"""What lies around one node: its edges, the patterns that point to it, and its analogies."""

from graphlode.graphdb.bolt.database import Database, Row, Transaction, rows
from graphlode.graphdb.bolt.expressions import KIND, LINK, NODE, data_labels
from graphlode.graphdb.bolt.node_ids import node_caption, node_map
from graphlode.graphdb.browse.nodes import THE_NODE, element_of
from graphlode.graphdb.catalog.graphs import GraphInfo
from graphlode.graphdb.model.identity import Identity
from graphlode.graphdb.pull.named_graph import NamedGraph
from graphlode.graphdb.pull.node_names import identified


def neighbours(database: Database, named: NamedGraph, node: str, limit: int) -> list[Row]:
    """For each `type` and direction (`outgoing`), the `total` of neighbours and the first `nodes`."""
    element = element_of(database, named.name, node)
    identity, described = (
        (identified(database, named).identity or Identity()).record(),
        node_map(data_labels("x"), "$identity"),
    )

    def read(tx: Transaction) -> list[Row]:
        query = f"""
        {THE_NODE} WITH x AS own {named.match_links(tx, "own")}
        WITH DISTINCT type, outgoing, x ORDER BY {node_caption("$identity")}
        WITH type, outgoing, collect(x) AS found
        RETURN type, outgoing, size(found) AS total, [x IN found[..$limit] | {described}] AS nodes
        ORDER BY outgoing DESC, total DESC, type
        """
        return rows(tx, query, graph=named.name, identity=identity, node=element, limit=limit)

    return database.reading(read)


def patterns_around(
    database: Database, graph: GraphInfo, runs: list[str], node: str, limit: int
) -> list[Row]:
    """For each `kind` and `tie` by which some runs point to the node, the `total` and best `patterns`."""
    return database.read(
        f"""
        {THE_NODE}
        MATCH (x)<-[r]-(p:GraphlodePattern) WHERE p.graph = $graph AND p.run IN $runs AND NOT p:{LINK}
        WITH DISTINCT {KIND} AS kind, type(r) AS tie, p ORDER BY p.rank
        WITH kind, tie, collect(p) AS found
        RETURN kind, tie, size(found) AS total,
            [p IN found[..$limit] | p {{.id, .run, .rank, .name, .detail, .score, kind: kind}}] AS patterns
        ORDER BY tie = 'HAS_MEMBER' DESC, kind, tie
        """,
        graph=graph.name,
        runs=runs,
        node=element_of(database, graph.name, node),
        limit=limit,
    )


def analogies_of(database: Database, graph: GraphInfo, node: str, limit: int) -> list[Row]:
    """The nearest features of the other domain, from either side: `node`, `score` and `pattern`."""
    return database.read(
        f"""
        {THE_NODE} WITH x AS own
        MATCH (own)<-[:FROM|TO]-(p:GraphlodeAnalogy)-[:FROM|TO]->(x) WHERE p.graph = $graph
        WITH x, p ORDER BY p.score DESC, p.rank WITH x, collect(p)[0] AS p
        RETURN {NODE} AS node, p.score AS score, p.id AS pattern ORDER BY score DESC, p.rank LIMIT $limit
        """,
        graph=graph.name,
        node=element_of(database, graph.name, node),
        limit=limit,
    )


def features_with_analogies(database: Database, graph: str, run: str, limit: int) -> list[Row]:
    """The best analogies of a run: `left`, `right` and `score`."""
    return database.read(
        f"""
        MATCH (p:GraphlodePattern) WHERE p.run = $run AND p.rank > 0 AND p.graph = $graph AND p.place = 1
        WITH p ORDER BY p.run, p.rank LIMIT $limit
        RETURN [(p)-[:FROM]->(x) | {NODE}][0] AS left, [(p)-[:TO]->(x) | {NODE}][0] AS right, p.score AS score
        """,
        graph=graph,
        run=run,
        limit=limit,
    )
