"""The most specific classes of each instance, from type edges or from labels."""

from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.base.wording import listing
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.shared.rows import Rows, from_pairs
from graphlode.procedures.shared.types import Bools, Ints, Longs

# Tables of classes by classes are dense, and a pattern's key has twelve bits for a class.
MAX_CLASSES = 4096


class Classes(NamedTuple):
    """Classes are numbered in the order of their ids.

    Attributes:
        of_node: Each node's most specific classes; none for a node that is no instance.
        names: Classes that can't be told apart are one, under the first id and all names: "Band/Group".
        nodes: Each class's node, or None where classes are labels.
        relations: Which edges of the graph say something other than a class or a superclass.
        left_out: How many of the rarest classes did not fit.
    """

    of_node: Rows
    ids: list[str]
    names: list[str]
    nodes: Ints | None
    relations: Bools
    left_out: int


def classes_of(graph: Subgraph, class_type: str | None) -> Classes:
    """From the edges of `class_type`, or of the types that assign classes, or from labels."""
    if class_type is not None and class_type not in graph.type_names:
        known = listing(graph.type_names, 8)
        raise InputError(f"--class-type {class_type!r} is no edge type of the data, which has {known}.")
    types = graph.profile.types
    to_classes = [class_type] if class_type else [name for name, kind in types.items() if kind.assigns_class]
    typing = _of_types(graph, to_classes)
    nesting = _of_types(graph, _hierarchies_of(graph, graph.target[typing])) & ~typing
    nodes: Ints | None = None
    if typing.any():
        upward = _of_types(graph, [name for name, kind in types.items() if kind.upward])[nesting]
        ends = graph.source[nesting], graph.target[nesting]
        nodes = np.unique(np.concatenate((graph.target[typing], *ends)))
        ids, names = graph.ids[nodes], graph.names[nodes]
        assigning = typing & ~np.isin(graph.source, nodes)
        instance, kind = graph.source[assigning], np.searchsorted(nodes, graph.target[assigning])
        below, above = np.searchsorted(nodes, np.where(upward, ends, ends[::-1]))
    else:
        labelled = graph.nodes.select("labels").with_row_index().explode("labels").drop_nulls()
        ids = names = labelled["labels"].unique().sort().to_numpy()
        instance = labelled["index"].to_numpy()
        kind = labelled["labels"].cast(pl.Enum(ids.tolist())).to_physical().to_numpy().astype(np.int64)
        below = above = np.empty(0, np.int64)

    has = _relation(instance, kind, (graph.node_count, len(ids)))
    within = _subclasses(has, _relation(below, above, (len(ids),) * 2))
    same = within.multiply(within.T).tocoo()
    synonyms = _relation(same.row[same.row < same.col], same.col[same.row < same.col], within.shape)
    specific = (has > has @ ((within > within.T) + synonyms)).tocoo()

    counts = np.bincount(specific.col, minlength=len(ids))
    # A class that every instance has, as Resource is, says nothing of those that have no other.
    counts[has.sum(axis=0) == np.count_nonzero(has.sum(axis=1))] = 0
    if np.count_nonzero(counts) < 2:
        raise InputError(
            "Topics need instances of at least two classes: load rdf:type triples, give the nodes labels "
            "(a `label` column in --nodes), or name the edge type that leads to classes with --class-type."
        )
    kept = np.sort(np.argsort(-counts, kind="stable")[: min(MAX_CLASSES, np.count_nonzero(counts))])
    stays = np.isin(specific.col, kept)
    return Classes(
        from_pairs(specific.row[stays], np.searchsorted(kept, specific.col[stays]), graph.node_count),
        ids[kept].tolist(),
        ["/".join(names[[c, *synonyms.indices[synonyms.indptr[c] : synonyms.indptr[c + 1]]]]) for c in kept],
        None if nodes is None else nodes[kept],
        ~(typing | nesting),
        int(np.count_nonzero(counts)) - len(kept),
    )


def _hierarchies_of(graph: Subgraph, classes: Ints) -> list[str]:
    """The taxonomies that reach some of these class nodes. Any other is a relation among instances."""
    reaching = np.isin(graph.source, classes) | np.isin(graph.target, classes)
    names = (graph.type_names[kind] for kind in np.unique(graph.edge_type[reaching]))
    return [name for name in names if graph.profile.types[name].taxonomy]


def _subclasses(has: csr_array, declared: csr_array) -> csr_array:
    """Which class lies within which: as declared where the hierarchy has both, else by their instances."""
    while (longer := declared + declared @ declared).nnz > declared.nnz:
        declared = longer
    known = (declared.sum(axis=0) + declared.sum(axis=1)) > 0
    both = (has.T.astype(np.int32) @ has.astype(np.int32)).tocoo()
    inside = (both.data == both.diagonal()[both.row]) & ~(known[both.row] & known[both.col])
    return declared + _relation(both.row[inside], both.col[inside], declared.shape)


def _relation(rows: Ints | Longs, columns: Ints | Longs, shape: tuple[int, ...]) -> csr_array:
    return csr_array((np.ones(len(rows), np.bool_), (rows, columns)), shape)


def _of_types(graph: Subgraph, names: list[str]) -> Bools:
    chosen: Bools = np.array([name in names for name in graph.type_names])[graph.edge_type]
    return chosen
