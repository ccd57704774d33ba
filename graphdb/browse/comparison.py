"""The nodes of proposed duplicates, with what is needed to compare them."""

from graphlode.graphdb.bolt.database import Database, Row, Transaction, rows
from graphlode.graphdb.bolt.expressions import NODE
from graphlode.graphdb.decisions.stored import LINK_STATUS, with_current_ends
from graphlode.graphdb.model.labels import public_properties
from graphlode.graphdb.model.values import native
from graphlode.graphdb.pull.named_graph import NamedGraph

LINKS_READ = 2000
PAIRS_READ = 500


def open_pairs(database: Database, graph: str, run: str, groups: list[int]) -> dict[int, list[Row]]:
    """For some groups of a run, the best pairs that are still open, each with its `id` and its ends."""
    query = f"""
    MATCH (p:GraphlodePattern) WHERE p.run = $run AND p.rank > 0 AND p.graph = $graph
        AND p.group IN $groups AND {LINK_STATUS} = 'open'
    WITH p ORDER BY p.rank WITH p.group AS group, collect(p)[..$most] AS pairs
    RETURN group, [p IN pairs | {with_current_ends("p", ".id, .type, kind: 'Duplicate'", "p")}] AS pairs
    """
    found = database.read(query, graph=graph, run=run, groups=groups, most=PAIRS_READ)
    return {row["group"]: row["pairs"] for row in found}


def proposed_nodes(database: Database, named: NamedGraph, proposals: list[str]) -> dict[str, Row]:
    """By its id, each end of some proposals: its `name`, `labels`, `properties`, `element` id and `links`.

    A link is a type, whether it is outgoing, and the neighbour's element id. At most `LINKS_READ` are read.
    """
    hidden = ("graph", "id") if named.info.loaded else ()

    def read(tx: Transaction) -> list[Row]:
        query = f"""
        UNWIND $proposals AS id MATCH (:GraphlodePattern {{graph: $graph, id: id}})-[:FROM|TO]->(own)
        WITH DISTINCT own
        CALL (own) {{
            {named.match_links(tx, "own")}
            WITH type, outgoing, x LIMIT $most RETURN collect([type, outgoing, elementId(x)]) AS links
        }}
        WITH own AS x, links
        RETURN {NODE} AS node, properties(x) AS properties, elementId(x) AS element, links
        """
        return rows(tx, query, graph=named.name, proposals=proposals, most=LINKS_READ)

    return {
        row["node"]["id"]: row["node"]
        | {
            "properties": {
                k: native(x) for k, x in public_properties(row["properties"]).items() if k not in hidden
            },
            "element": row["element"],
            "links": [tuple(link) for link in row["links"]],
        }
        for row in database.reading(read)
    }


def nodes_at(database: Database, graph: str, elements: list[str]) -> dict[str, Row]:
    """The `id` and `name` of some neighbours that `proposed_nodes` gave, by their element ids."""
    query = (
        f"UNWIND $elements AS element MATCH (x) WHERE elementId(x) = element RETURN element, {NODE} AS node"
    )
    return {row["element"]: row["node"] for row in database.read(query, graph=graph, elements=elements)}
