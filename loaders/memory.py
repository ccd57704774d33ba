"""Graphs that are already in memory: data frames, networkx graphs, matrices, and pairs or triples.

None of the libraries whose objects it takes is imported here: a caller who has such an object has
imported its library.
"""

import os
import sys
from collections import ChainMap
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from graphlode.graphdb.base.errors import InputError, UsageError
from graphlode.graphdb.model.batches import Batch
from graphlode.loaders.edges import EdgeOptions
from graphlode.loaders.edges.builder import Builder
from graphlode.loaders.edges.frames import Frame, as_frame, is_instance
from graphlode.loaders.edges.matrix import read_sparse
from graphlode.loaders.edges.own_ids import OwnIds
from graphlode.loaders.edges.read import read_inputs
from graphlode.loaders.edges.records import Edge, Node, Record, read_records
from graphlode.loaders.reading import checked
from graphlode.loaders.report import Report

_KINDS = "a data frame, an Arrow table, a networkx graph, a matrix, or pairs or triples"

# An array with more columns than an edge list has, and as many rows, is an adjacency matrix.
_MOST_EDGE_COLUMNS = 3


def materialized(data: Any) -> Any:
    """The same data in a form that can be gone through twice."""
    return list(data) if isinstance(data, Iterator) and not hasattr(data, "__arrow_c_stream__") else data


def paths_in(data: Any) -> list[str] | None:
    """The paths that `data` is, or None if it is data itself. An iterator must be `materialized` first."""
    if isinstance(data, str | os.PathLike):
        return [os.fspath(data)]
    if not isinstance(data, Iterable) or hasattr(data, "columns") or _is_graph(data) or _is_sparse(data):
        return None
    if hasattr(data, "column_names") or hasattr(data, "read_all") or isinstance(data, Mapping | bytes):
        return None
    return list(map(os.fspath, data)) if all(isinstance(x, str | os.PathLike) for x in data) else None


def read_memory(
    data: Any, options: Mapping[str, Any], report: Report
) -> tuple[Iterator[Batch], Mapping[str, Hashable]]:
    """The batches of a graph in memory, and for each id in them the caller's own.

    Args:
        data: A pandas or polars frame or an Arrow table, read like a file's table; a networkx graph;
            an adjacency matrix of scipy's or numpy's; or pairs or triples, the third being a weight,
            a dictionary of attributes, or part of a subject, predicate and object. Beside a
            table of nodes, it may be None.
        options: Those of the `edges` loader. `nodes` may also be a frame.
        report: Gets the notes and the skipped rows.

    Returns:
        The batches, and a map that is complete once they have all been read.
    """
    nodes = options.get("nodes")
    in_file = isinstance(nodes, str | os.PathLike)
    parsed = EdgeOptions.parse({**options, "nodes": os.fspath(nodes) if in_file else None})  # type: ignore[arg-type]
    builder, ids = Builder(parsed, report), OwnIds()
    spaced: dict[str, Hashable] = {}

    def batches() -> Iterator[Batch]:
        frames = []
        if nodes is not None and not in_file:
            if (table := as_frame(nodes, "the table of nodes", ids, report)) is None:
                raise UsageError(f"nodes takes a path or a data frame, not a {type(nodes).__name__}.")
            table.holds_nodes = True
            frames.append(table)
        no_edges = nodes is not None and (data is None or (isinstance(data, list) and not data))
        edges = iter(()) if no_edges else _edges(materialized(data), ids, builder)
        yield from read_inputs([], [*frames, edges] if isinstance(edges, Frame) else frames, builder)
        if not isinstance(edges, Frame):
            yield from edges
        builder.checks.conclude()
        if ids.renamed:
            report.note(f"Ids that differ but print alike were kept apart, as in {ids.renamed[0]!r}.")
        spaced.update({f"{space}:{text}": x for space in builder.spaces for text, x in ids.values.items()})

    return checked(batches(), "memory", "edges", report), ChainMap(spaced, ids.values)


def _edges(data: Any, ids: OwnIds, builder: Builder) -> Frame | Iterator[Batch]:
    """The table that the data is, or else its batches."""
    if _is_graph(data):
        form = f"networkx's {type(data).__name__}"
        return read_records(_graph_records(data, ids), "the graph", form, builder, data.is_multigraph())
    numbers = isinstance(data, np.ndarray) and data.ndim == 2 and data.dtype.kind in "biuf"
    if numbers and len(data) == data.shape[1] > _MOST_EDGE_COLUMNS:
        from scipy import sparse

        data = sparse.coo_array(data)
    if _is_sparse(data):
        return _matrix_batches(data, ids, builder)
    table = as_frame(data, "the table", ids, builder.report)
    if table is not None:
        return table
    if isinstance(data, Mapping | bytes) or not isinstance(data, Iterable):
        raise UsageError(f"Cannot read a {type(data).__name__} as a graph: pass paths, {_KINDS}.")
    rows = _rows(data)
    if len(rows[0]) == 3 and all(isinstance(row[2], Mapping) for row in rows):
        return read_records(
            _edge_records(rows, ids, builder), "the edges", "pairs with attributes", builder, False
        )
    columns = [list(column) for column in zip(*rows, strict=True)]
    names = getattr(rows[0], "_fields", None)
    return Frame("the edges", "tuples", names, columns, ids, builder.report)


def _is_graph(data: Any) -> bool:
    return is_instance(data, "networkx", "Graph")


def _is_sparse(data: Any) -> bool:
    return "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(data)


def _matrix_batches(data: Any, ids: OwnIds, builder: Builder) -> Iterator[Batch]:
    if data.ndim != 2:
        raise InputError(f"An adjacency matrix has two dimensions, and this has {data.ndim}.")
    matrix = data.tocoo(copy=True)
    matrix.sum_duplicates()
    builder.report.reading("the matrix", "{:,} rows and {:,} columns".format(*matrix.shape))
    yield from read_sparse(matrix, 0, "The matrix", builder, False)
    ids.texts(list(range(max(matrix.shape))))


def _graph_records(graph: Any, ids: OwnIds) -> Iterator[Record]:
    nodes = list(graph)
    text_of = dict(zip(nodes, ids.texts(nodes), strict=True))
    if None in text_of.values():
        raise InputError("The graph has NaN as a node, which cannot be told from a missing value.")
    texts: dict[Hashable, str] = {node: str(text) for node, text in text_of.items()}
    undirected = not graph.is_directed()
    for node, attributes in graph.nodes(data=True):
        yield Node(texts[node], attributes)
    for source, target, attributes in graph.edges(data=True):
        yield Edge(texts[source], texts[target], attributes, undirected)


def _edge_records(rows: list[Sequence[Any]], ids: OwnIds, builder: Builder) -> Iterator[Edge]:
    ends = ids.texts([end for row in rows for end in row[:2]])
    for number, (source, target, row) in enumerate(zip(ends[::2], ends[1::2], rows, strict=True), 1):
        if source and target:
            yield Edge(source, target, row[2])
        else:
            builder.report.skip("the edges", number, "no source or target")


def _rows(data: Iterable[Any]) -> list[Sequence[Any]]:
    rows = data.tolist() if isinstance(data, np.ndarray) else list(data)
    if not rows:
        raise InputError("There are no edges to load.")
    for number, row in enumerate(rows, 1):
        if not isinstance(row, tuple | list | np.ndarray):
            raise InputError(f"Edge {number} is a {type(row).__name__}, not a pair or a triple.")
        if len(row) != len(rows[0]) or len(row) < 2:
            raise InputError(f"Edge {number} has {len(row)} parts, and each needs {max(len(rows[0]), 2)}.")
    return rows
