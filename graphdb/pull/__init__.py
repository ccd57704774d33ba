"""Pulling subgraphs out of Neo4j.

The driver pays by the row, so everything comes as columns, in chunks that bound the server's
memory. Internal ids hold only within a transaction, so a pull is one transaction.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain

from graphlode.graphdb.base.batch_size import BatchSize
from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import ConflictError, UsageError
from graphlode.graphdb.bolt import bulk
from graphlode.graphdb.bolt.database import Database, Transaction, rows
from graphlode.graphdb.catalog.graphs import GraphInfo, find_graph, unknown_graph
from graphlode.graphdb.catalog.labels import read_labels
from graphlode.graphdb.model.batches import UNDIRECTED
from graphlode.graphdb.model.columns import types_key
from graphlode.graphdb.model.directions import with_directions
from graphlode.graphdb.model.identity import Identity
from graphlode.graphdb.model.labels import BOOKKEEPING
from graphlode.graphdb.model.selection import ALL_TYPES, WHOLE_DATABASE, Selection, View, check_names
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.graphdb.model.through import around, read_through
from graphlode.graphdb.pull import cache
from graphlode.graphdb.pull.columns import ColumnReader
from graphlode.graphdb.pull.earlier import read_decisions, read_members, read_patterns
from graphlode.graphdb.pull.identities import all_names, chosen_identity, constrained_keys, read_record
from graphlode.graphdb.pull.named_graph import named_graph
from graphlode.graphdb.pull.reader import Reader
from graphlode.graphdb.pull.resolver import find_any_nodes

__all__ = ["completed", "pull", "pull_whole"]

# If chunks this much smaller than usual do not fit, it is not their size that is in the way.
LARGEST_DIVISOR = 1024


def completed(database: Database, selection: Selection) -> Selection:
    """The selection itself, or if it chooses no data, with the data that its graph's name stands for."""
    if selection.narrows:
        return selection
    return named_graph(database, selection.graph).completed(selection)


def pull(database: Database, selection: Selection, view: View, control: Control) -> Subgraph:
    """The subgraph to mine. Refuses a graph that is unknown, half loaded, or being loaded. Writes nothing."""
    selection = completed(database, selection)
    name, labels = selection.graph, read_labels(database)

    def read(columns: ColumnReader) -> Subgraph:
        tx = columns.tx
        info = find_graph(tx, name)
        _check_ready(info, selection)
        loaded = info if info and info.loaded else None
        identity = None if loaded else chosen_identity(tx, selection, constrained_keys(database))
        members, chosen = _members(tx, selection, identity)
        edge_count = sum(loaded.edges.values()) if loaded and not loaded.unfinished else None

        def read_plain(plain: Selection, view: View) -> Subgraph:
            reader = Reader(replace(columns, view=view), plain, labels, identity, edge_count)
            if _worth_keeping(columns, plain, edge_count):
                graph = cache.kept_or_pulled(tx, database.address, reader.request, reader.subgraph)
            else:
                graph = reader.subgraph(members if plain.lists_nodes else None)
            if info is None and graph.node_count == 0 and name != WHOLE_DATABASE and not selection.cypher:
                _check_spelling(tx, selection, None, graph)
                raise unknown_graph(database, name)
            _check_spelling(tx, selection, loaded, graph)
            return graph

        graph = read_through(chosen, view, read_plain)
        if chosen.through and members is not None:
            graph = around(graph, _handles(tx, members, graph), view.reach, listed=bool(selection.among))
        # The properties that say where an accepted link came from are no attributes to mine.
        own = [key for key in graph.edge_attributes.columns if key.startswith(BOOKKEEPING)]
        own = [key for key in own if key != UNDIRECTED and not key.startswith(types_key(""))]
        graph = replace(graph, edge_attributes=graph.edge_attributes.drop(own), selection=selection)
        graph = with_directions(graph, selection, view, read_record(tx, name))
        if view.decisions:
            graph = replace(graph, decisions=read_decisions(tx, name, graph))
        if view.builds_on and members is None:
            graph = replace(graph, stored=read_patterns(tx, name, view.builds_on, graph))
        # Reads are not snapshots.
        if info and getattr(find_graph(tx, name), "revision", None) != info.revision:
            raise ConflictError(f"Another command changed {name!r} while it was read: run this again.")
        return graph

    control.stage(f"Pulling {name}")
    return _in_chunks_that_fit(database, view, control, read)


def pull_whole(
    database: Database, selection: Selection, view: View, control: Control, ids: Sequence[str] | None = None
) -> Subgraph:
    """All that a loaded graph holds, or holds around some `ids`, in any state; for a caller with its lock."""
    labels = read_labels(database)
    match = "UNWIND $keys AS key MATCH (x:GraphlodeEntity {graph: $graph, id: key})"

    def read(columns: ColumnReader) -> Subgraph:
        found = (columns.ids(match, graph=selection.graph, keys=keys) for keys in columns.chunks(ids or ()))
        members = None if ids is None else sorted(chain.from_iterable(found))
        return Reader(replace(columns, view=replace(view, embeddings=True)), selection, labels).subgraph(
            members
        )

    return _in_chunks_that_fit(database, view, control, read)


def _in_chunks_that_fit(
    database: Database, view: View, control: Control, read: Callable[[ColumnReader], Subgraph]
) -> Subgraph:
    """Neo4j ends a transaction that reaches its memory cap, so the pull begins again with half the chunks."""

    def attempt(share: int) -> Subgraph:
        return database.reading(
            lambda tx: read(ColumnReader(tx, view, control, {}, bulk.offers(tx), LARGEST_DIVISOR // share))
        )

    return BatchSize(LARGEST_DIVISOR).fit(attempt)


def _worth_keeping(columns: ColumnReader, selection: Selection, edge_count: int | None) -> bool:
    """Storing results cannot change a loaded graph's nodes and edges. It can change what a query returns."""
    large = edge_count is not None and edge_count >= cache.FEWEST_EDGES and not columns.view.sample
    return large and cache.DATA_VERSION in columns.offered and not (selection.cypher or selection.lists_nodes)


def _members(
    tx: Transaction, selection: Selection, identity: Identity | None
) -> tuple[list[int] | None, Selection]:
    """The nodes that the selection lists, if any. A pattern's are mined in the data that it was found in."""
    if selection.within:
        members, earlier = read_members(tx, selection.graph, selection.within)
        if earlier.through and not (
            selection.through or selection.labels or selection.types or selection.cypher
        ):
            return members, selection.model_copy(update=earlier.data.given)
        if identity is None or selection.cypher:
            return members, selection
        if selection.labels or selection.types:
            return members, selection.model_copy(update={"labels": selection.labels or earlier.labels})
        return members, selection.model_copy(update=earlier.model_dump(include={"labels", "types", "cypher"}))
    if not selection.among:
        return None, selection
    # The nodes may have labels that were not mined so far.
    identity = identity and replace(identity, labels=tuple(selection.labels))
    found = find_any_nodes(tx, selection.graph, identity, selection.among).values()
    query = "UNWIND $elements AS element MATCH (x) WHERE elementId(x) = element RETURN collect(id(x)) AS ids"
    elements = list({fits.only(selection.graph).element for fits in found})
    return sorted(rows(tx, query, elements=elements)[0]["ids"]), selection


def _handles(tx: Transaction, nodes: list[int], graph: Subgraph) -> list[str]:
    """The `Subgraph.handles` of the nodes with some internal ids."""
    query = (
        f"MATCH (x) WHERE id(x) IN $ids RETURN collect({'x.id' if graph.loaded else 'elementId(x)'}) AS found"
    )
    return list(rows(tx, query, ids=nodes)[0]["found"])


def _check_ready(info: GraphInfo | None, selection: Selection) -> None:
    for given, flag, what in ((selection.key, "--key", "ids"), (selection.caption, "--caption", "names")):
        if info and info.loaded and given:
            raise UsageError(
                f"{flag} is for your own data: the nodes of {info.name!r} got their {what} from a load."
            )
    if info and info.unfinished and not selection.allow_incomplete:
        raise ConflictError(
            f"The load of {info.unfinished[0]} into {info.name!r} is running or was interrupted: "
            "run it again to finish it, or mine what is there with --allow-incomplete."
        )


def _check_spelling(tx: Transaction, selection: Selection, loaded: GraphInfo | None, graph: Subgraph) -> None:
    finished = loaded if loaded and not loaded.unfinished else None
    if finished and finished.nodes and graph.node_count == 0 and not selection.narrows:
        raise ConflictError(
            f"The nodes of {finished.name!r} were deleted, or have lost their `id` or `graph`: "
            "drop the graph and load it again."
        )
    if asked := [*selection.labels, *selection.through]:
        met = set(graph.nodes["labels"].explode().drop_nulls())
        check_names("label", asked, met.union(finished.nodes if finished else all_names(tx, "labels")))
    if named := [x for x in (*selection.types, *selection.undirected, *selection.directed) if x != ALL_TYPES]:
        known = finished.edges if finished else all_names(tx, "relationshipTypes")
        check_names("type", selection.types if selection.through else named, {*graph.type_names, *known})
