"""What a load must know of the graph that it adds to, so that a small load into a large graph stays cheap."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

import polars as pl

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.catalog.graphs import GraphInfo
from graphlode.graphdb.decisions.kinds.relationships import MARK
from graphlode.graphdb.model.batches import Batch, Edges
from graphlode.graphdb.model.selection import Selection, View
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.graphdb.pull import pull_whole

# Looking nodes up by their ids pays only if they are a small share of the graph.
LARGEST_SHARE = 0.05
# The input is held in memory until its size is known.
LARGEST_BYTES = 64 << 20


def stored_part(
    database: Database, graph: GraphInfo, batches: Iterable[Batch], control: Control
) -> tuple[Subgraph, Iterator[Batch], list[str] | None]:
    """All that the batches could repeat, the batches again, and the ids in them if they are few.

    A row can only repeat a node that it names, or an edge between two of them. So for a small input, only
    those nodes and the edges among them are read; for a large one, the whole graph.
    The caller holds the graph's lock.
    """
    control.stage(f"Reading what {graph.name} holds")
    rest = iter(batches)
    size = sum(graph.nodes.values()) + sum(graph.edges.values())
    first, complete = _peek(rest, LARGEST_SHARE * size)
    view, ids = View(edge_attributes=True, reach=0), _named(first) if complete else None
    stored = _as_loaded(pull_whole(database, Selection(graph.name), view, control, ids))
    return stored, chain(first, rest), ids


def _as_loaded(stored: Subgraph) -> Subgraph:
    """A graph, pulled with its edge attributes, without the edges that curators added.

    If the input holds an accepted link, it is then written as the load's own, `reapply_decisions` takes the
    curator's copy away, and no undo can remove it.
    """
    if MARK not in stored.edge_attributes:
        return stored
    loaded = stored.edge_attributes[MARK].is_null().to_numpy()
    return replace(
        stored,
        source=stored.source[loaded],
        edge_type=stored.edge_type[loaded],
        target=stored.target[loaded],
        edge_attributes=stored.edge_attributes.filter(loaded),
    )


def _peek(batches: Iterator[Batch], most_rows: float) -> tuple[list[Batch], bool]:
    """The first batches, and whether they are all that there are."""
    first, rows, size = [], 0, 0.0
    for batch in batches:
        first.append(batch)
        rows, size = rows + batch.table.height, size + batch.table.estimated_size()
        if rows > most_rows or size > LARGEST_BYTES:
            return first, False
    return first, True


def _named(batches: list[Batch]) -> list[str]:
    columns = [
        batch.table[name].cast(pl.String)
        for batch in batches
        for name in (("source", "target") if isinstance(batch, Edges) else ("id",))
    ]
    return pl.concat([pl.Series(dtype=pl.String), *columns]).unique().to_list()
