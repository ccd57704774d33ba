"""Storing a stream of batches as a graph, so that a load can be repeated or interrupted."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import GraphlodeError
from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.bolt.expressions import RESULT
from graphlode.graphdb.catalog.graphs import GraphInfo, exclusively, find_graph
from graphlode.graphdb.catalog.labels import claim_labels, find_clash
from graphlode.graphdb.catalog.schema import read_schema
from graphlode.graphdb.catalog.sweeps import recover_from_sweeps
from graphlode.graphdb.decisions.reloading import merges_in_force, reapply_decisions, set_merges_aside
from graphlode.graphdb.model.batches import Batch
from graphlode.graphdb.model.deduplicator import Changes, Deduplicator
from graphlode.graphdb.model.portions import portions
from graphlode.graphdb.model.selection import checked_graph_name
from graphlode.graphdb.store.chain import Chain
from graphlode.graphdb.store.counting import Counts, count_stored, record_counts
from graphlode.graphdb.store.later_loads import stored_part


def load_batches(
    database: Database, graph: str, batches: Iterable[Batch], sources: Sequence[str], control: Control
) -> Deduplicator:
    """Add what the graph lacks, and return the deduplicator with the counts.

    From the first write until the last, `sources` stand in the graph's record as unfinished. A load
    that fails before it has written anything leaves no trace.
    """
    checked_graph_name(graph)
    recover_from_sweeps(database)
    claim_labels(database, ["Entity"], control)
    with exclusively(database, graph, control), _unmerged(database, graph, sources):
        before = database.reading(lambda tx: find_graph(tx, graph))
        stored, named = None, None
        if before and before.loaded:
            stored, batches, named = stored_part(database, before, batches, control)
        deduplicator = Deduplicator(stored)
        count = (
            _counter(database, before, named) if before and stored else partial(Counts.of_input, deduplicator)
        )
        control.stage(f"Loading {graph}")
        chain = Chain(database, graph, sources, before.revision if before else "", control)
        chain.write(_telling_shared_labels(database, portions(batches, deduplicator), control))
        finish_load(database, graph, sources, count)
    return deduplicator


@contextmanager
def _unmerged(database: Database, graph: str, sources: Sequence[str]) -> Iterator[None]:
    """Let a load see merged nodes as they were loaded. `finish_load` merges them again."""
    before = database.reading(lambda tx: find_graph(tx, graph))
    if not (before and (merges := merges_in_force(database, graph))):
        yield
        return
    mark = "MATCH (g:GraphlodeGraph {name: $graph, revision: $revision}) SET g.unfinished = $sources"
    key = {"graph": graph, "revision": before.revision}
    database.write(mark, sources=list(dict.fromkeys([*before.unfinished, *sources])), **key)
    try:
        set_merges_aside(database, graph, merges)
        yield
    except BaseException:
        with suppress(GraphlodeError):  # The graph then stays unfinished, until the next load.
            reapply_decisions(database, graph)
            database.write(mark, sources=before.unfinished, **key)
        raise


def _telling_shared_labels(
    database: Database, changes: Iterable[Changes], control: Control
) -> Iterator[Changes]:
    """The input's labels stay as it spells them, so the user is told where their data has them too."""
    schema, met = read_schema(database), {"Entity"}
    for portion in changes:
        for label in sorted({label for nodes in portion.created for label in nodes.labels} - met):
            met.add(label)
            if clash := find_clash(database, label, f"GraphlodeEntity|{RESULT}", schema):
                control.say(
                    f"{clash}, and so does this load: your queries on {label} also find the loaded nodes, "
                    "unless they add `WHERE NOT n:GraphlodeEntity`."
                )
        yield portion


def _counter(database: Database, graph: GraphInfo, named: list[str] | None) -> Callable[[], Counts]:
    """What will count a graph after a later load. One of a few `named` nodes can change only their counts."""
    if named is None or graph.unfinished:
        return partial(count_stored, database, graph.name)
    whole, before = (
        Counts(Counter(graph.nodes), Counter(graph.edges)),
        count_stored(database, graph.name, named),
    )
    return lambda: whole.changed(before, count_stored(database, graph.name, named))


def finish_load(database: Database, graph: str, sources: Sequence[str], count: Callable[[], Counts]) -> None:
    """Put curators' decisions back in force, and record the counts and that `sources` are in the graph.

    Decisions add and remove relationships anywhere, so `count` serves only a graph without any.
    """
    counts = count_stored(database, graph) if reapply_decisions(database, graph) else count()
    record_counts(database, graph, counts, list(sources))
