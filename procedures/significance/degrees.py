"""The null model of a graph: all that is known of it is each node's degrees.

Edges fall into blocks by their type, by the labels at both ends, and by whether they are returned. A node
keeps its in-degree and out-degree in each block. So a type joins the labels that it joined, a symmetric
type stays symmetric, and one that is stored one way stays so.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy import sparse

from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.shared.numbering import renumbered
from graphlode.procedures.shared.types import Bools, Flag, Floats, Ints, Longs
from graphlode.procedures.significance.assessment import MOST_EDGES
from graphlode.procedures.significance.hypotheses import HypothesisTest, NullModel, Statistics
from graphlode.procedures.significance.swaps import Edges, swapped
from graphlode.procedures.work import Work

# The shuffled copies together have about this many edges, and there are one to eight of them. With more,
# a lone pattern that beats them all would pass, which is too likely in one class of size or another.
SHUFFLED_EDGES = 200_000
# Searches also take time for each pair of edges from one node. So many pairs cost as much as an edge.
PAIRS_AN_EDGE = 500
MOST_SHUFFLES = 8
MOST_EDGES_TO_SHUFFLE = 1_000_000
ROWS_AT_ONCE = 100_000

Numbers = NDArray[np.integer]
Triples = tuple[Ints, Ints, Ints]


class Blocks(NamedTuple):
    """The distinct edges by block, and the blocks by type. A pair that is linked both ways comes once.

    Attributes:
        edges: Those of all types.
        type: The type of each block.
        mutual: Whether its edges are returned.
        loops: The sources, types and targets of the self-links, which stay where they are.
    """

    edges: Edges
    type: Ints
    mutual: Bools
    loops: Triples


class DegreeModel:
    """Expected numbers of edges under the null model, and graphs drawn from it.

    Attributes:
        label: For each node, the number of its set of labels.
    """

    def __init__(self, graph: Subgraph) -> None:
        self.graph = graph
        names = graph.nodes["labels"].list.sort().list.join("\0").fill_null("")
        self.label: Ints = names.rank("dense").to_numpy().astype(np.int32) - 1
        self.blocks = _blocks(graph, self.label)

    @cached_property
    def out_degree(self) -> sparse.csr_array:
        """Nodes by blocks. A block of mutual edges has a second column, for their way back."""
        return self._degrees(*self.blocks.edges[:2])

    @cached_property
    def in_share(self) -> sparse.csr_array:
        """Likewise, the share of each column's edges that lead to a node."""
        degree = self._degrees(self.blocks.edges.target, self.blocks.edges.source)
        degree.data /= degree.sum(axis=0)[degree.indices]
        return degree

    @cached_property
    def degree_rank(self) -> Longs:
        """For each node, how many nodes have at least as many neighbours, counted once for each type."""
        degree = np.bincount(np.concatenate(self.blocks.edges[:2]), minlength=len(self.label))
        rank: Longs = np.cumsum(np.bincount(degree)[::-1])[::-1][degree]
        return rank

    def in_share_by_type(self, targets: Numbers, types: Numbers) -> sparse.csr_array:
        """The rows of `in_share` for some targets, each with the blocks of one type alone."""
        rows = self.in_share[targets]
        rows.data *= self.blocks.type[rows.indices // 2] == np.repeat(types, np.diff(rows.indptr))
        rows.eliminate_zeros()
        return rows

    def expected_between(self, a: Numbers, b: Numbers) -> Floats:
        """For pairs of nodes, the expected number of links of any type and direction; a mutual one is one."""
        once = self.out_degree @ sparse.diags_array(np.repeat(np.where(self.blocks.mutual, 0.5, 1), 2))
        return row_products(once, a, self.in_share, b) + row_products(once, b, self.in_share, a)

    def shuffled(self, seed: int, number: int = 0) -> Subgraph:
        """A graph drawn from the null model. It has no parallel edges, and its edges no attributes."""
        return self._graph_of(_shuffle((self.blocks, seed), number, np.zeros(1, np.uint8)))

    def null_model(
        self, search: Callable[[Subgraph, Work], Statistics | None], seed: int
    ) -> NullModel[Statistics]:
        """As many shuffled copies as the size of the graph allows, each to be given to `search`."""
        pairs = int(np.square(np.bincount(self.graph.source)).sum())
        size = max(self.graph.edge_count, pairs // PAIRS_AN_EDGE)
        count = min(max(SHUFFLED_EDGES // size, 1), MOST_SHUFFLES)
        return NullModel(
            _shuffle, (self.blocks, seed), lambda triples, work: search(self._graph_of(triples), work), count
        )

    def _graph_of(self, triples: Triples) -> Subgraph:
        source, kind, target = triples
        return replace(
            self.graph, source=source, edge_type=kind, target=target, edge_attributes=pl.DataFrame()
        )

    def _degrees(self, forth: Ints, back: Ints) -> sparse.csr_array:
        edges = self.blocks.edges
        block = np.repeat(np.arange(len(edges.undirected), dtype=np.int32), np.diff(edges.starts))
        mutual = self.blocks.mutual[block]
        columns = np.concatenate([2 * block, (2 * block + ~edges.undirected[block])[mutual]])
        entries = np.ones(len(columns)), (np.concatenate([forth, back[mutual]]), columns)
        return sparse.csr_array(entries, (self.graph.node_count, 2 * len(edges.undirected)))


def against_degrees(
    graph: Subgraph,
    observe: Callable[[DegreeModel], Statistics],
    search: Callable[[DegreeModel, Subgraph, Work], Statistics | None] | None = None,
    seed: int = 0,
    reference: Callable[[DegreeModel], Statistics | None] = lambda model: None,
) -> HypothesisTest | None:
    """A test against the null model of degrees; None if the graph is too large for one.

    Args:
        graph: The graph that was mined.
        observe: Gives the statistics of the patterns that were found in it.
        search: Gives those of the same search in a shuffled graph, or None if that would take too long.
            Without it, the test is analytic.
        seed: Seeds the shuffles.
        reference: Gives those of all the graph's patterns, if `observe` has only some.
    """
    if graph.edge_count > MOST_EDGES:
        return None
    model = DegreeModel(graph)
    test = HypothesisTest(observe(model), reference=reference(model))
    if search is None or not (test.observed.surprise > -np.inf).any():
        return test
    if graph.edge_count > MOST_EDGES_TO_SHUFFLE:
        note = f"With over {MOST_EDGES_TO_SHUFFLE:,} edges, a stricter bound stood in for shuffled copies."
        return replace(test, notes=(note,))
    return replace(test, null=model.null_model(lambda copy, work: search(model, copy, work), seed))


def row_products(left: sparse.csr_array, i: Numbers, right: sparse.csr_array, j: Numbers) -> Floats:
    """The dot products of the rows `left[i]` and `right[j]`, pair by pair."""
    parts = (slice(start, start + ROWS_AT_ONCE) for start in range(0, len(i), ROWS_AT_ONCE))
    return np.concatenate([np.empty(0), *(left[i[p]].multiply(right[j[p]]).sum(axis=1) for p in parts)])


def _blocks(graph: Subgraph, label: Ints) -> Blocks:
    source, kind, target = graph.source, graph.edge_type, graph.target
    new = np.ones(len(source), np.bool_)
    new[1:] = (source[1:] != source[:-1]) | (kind[1:] != kind[:-1]) | (target[1:] != target[:-1])
    loop = new & (source == target)
    loops = source[loop], kind[loop], target[loop]
    source, kind, target = (column[new & ~loop] for column in (source, kind, target))

    pairs = pl.DataFrame({"type": kind, "a": np.minimum(source, target), "b": np.maximum(source, target)})
    mutual = pairs.is_duplicated().to_numpy()
    forward = np.where(label[source] == label[target], source < target, label[source] < label[target])
    source, kind, target, mutual = (column[~mutual | forward] for column in (source, kind, target, mutual))

    labels = int(label.max()) + 1
    ends: Longs = label[source].astype(np.int64) * labels + label[target]
    _, block = renumbered((2 * kind.astype(np.int64) + mutual) * labels**2 + ends)
    order = np.argsort(block, kind="stable")
    starts = np.append(0, np.cumsum(np.bincount(block)))
    first = order[starts[:-1]]
    undirected = mutual[first] & (label[source[first]] == label[target[first]])
    return Blocks(Edges(source[order], target[order], starts, undirected), kind[first], mutual[first], loops)


def _shuffle(data: tuple[Blocks, int], number: int, stop: Flag) -> Triples:
    """Sources, types and targets, in the order of a `Subgraph`."""
    blocks, seed = data
    random = np.random.default_rng((seed, number))
    source, target, starts, undirected = blocks.edges
    parts = [blocks.loops]
    for kind in np.unique(blocks.type):
        first, end = np.searchsorted(blocks.type, [kind, kind + 1])
        own, bounds = slice(starts[first], starts[end]), starts[first : end + 1] - starts[first]
        a, b, *_ = swapped(Edges(source[own], target[own], bounds, undirected[first:end]), random, stop)
        mutual = np.repeat(blocks.mutual[first:end], np.diff(bounds))
        a, b = np.concatenate([a, b[mutual]]), np.concatenate([b, a[mutual]])
        parts.append((a, np.full(len(a), kind, np.int32), b))
    table = pl.DataFrame([np.concatenate(column) for column in zip(*parts, strict=True)], orient="col")
    source, types, target = (column.to_numpy(writable=True) for column in table.sort(table.columns))
    return source, types, target
