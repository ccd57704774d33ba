"""Storing a stream of batches as a graph, so that a load can be repeated or interrupted."""

from collections.abc import Iterable, Sequence

from graphdb.chain import Chain
from graphdb.control import Control
from graphdb.database import Database
from graphdb.decisions import as_loaded, reapply_decisions
from graphdb.expressions import ENTITIES
from graphdb.graphs import exclusively, find_graph
from graphdb.model.batches import Batch
from graphdb.model.ledger import Ledger
from graphdb.model.portions import portions
from graphdb.model.selection import Selection, View, checked_graph_name
from graphdb.pull import pull_whole
from graphdb.schema import ensure_schema


def load_batches(
    database: Database, graph: str, batches: Iterable[Batch], sources: Sequence[str], control: Control
) -> Ledger:
    """Add what the graph lacks, and return the ledger with the counts.

    From the first write until the last, `sources` stand in the graph's record as unfinished. A load
    that fails before it has written anything leaves no trace.
    """
    checked_graph_name(graph)
    ensure_schema(database)
    with exclusively(database, graph, control):
        before = database.reading(lambda tx: find_graph(tx, graph))
        stored = None
        if before and before.loaded:
            control.stage(f"Reading what {graph} holds")
            stored = as_loaded(pull_whole(database, Selection(graph), View(edge_attributes=True), control))
        ledger = Ledger(stored)
        control.stage(f"Loading {graph}")
        chain = Chain(database, graph, sources, before.revision if before else "", control)
        chain.write(portions(batches, ledger))
        finish_load(database, graph, sources, None if stored else ledger)
    return ledger


def finish_load(database: Database, graph: str, sources: Sequence[str], whole: Ledger | None) -> None:
    """Put curators' decisions back in force, and record the counts and that `sources` are in the graph.

    `whole` is a ledger that has met all that the graph holds, which spares counting it again.
    """
    decided = reapply_decisions(database, graph)
    if whole and not decided:
        nodes, edges = whole.node_counts.items(), whole.edge_counts.items()
        counts = [[count for count in nodes if count[0] != "Entity"], list(edges)]
    else:
        queries = (
            f"{ENTITIES} UNWIND labels(n) AS name WITH * WHERE name <> 'Entity' RETURN name, count(*) AS n",
            f"{ENTITIES} MATCH (n)-[r]->() RETURN type(r) AS name, count(*) AS n",
        )
        counts = [[(row["name"], row["n"]) for row in database.read(query, graph=graph)] for query in queries]
    labels, types = (sorted(pairs, key=lambda pair: (-pair[1], pair[0])) for pairs in counts)
    database.write(
        """
        MATCH (g:GraphlodeGraph {name: $graph})
        SET g.labels = [pair IN $labels | pair[0]], g.label_counts = [pair IN $labels | pair[1]],
            g.types = [pair IN $types | pair[0]], g.type_counts = [pair IN $types | pair[1]],
            g.unfinished = [source IN g.unfinished WHERE NOT source IN $sources]
        """,
        graph=graph,
        labels=labels,
        types=types,
        sources=list(sources),
    )
