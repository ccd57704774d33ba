"""Whether the evidence for a missing link goes beyond the degrees of its ends.

The test does not depend on the model that proposed the link. It looks at two kinds of evidence:

- Nodes that share a neighbour with one end have the link to the other more often than their degrees explain.
- A path of one or two steps joins the ends, and such paths join the ends of real links of that type far more
  often than those of shuffled ones.
"""

from dataclasses import replace

import numpy as np
import polars as pl

from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.shared.aspects import aspects_of
from graphlode.procedures.shared.jit import kernel
from graphlode.procedures.shared.rows import Rows, owners, row
from graphlode.procedures.shared.sparse import ones_at
from graphlode.procedures.shared.types import Floats, Longs
from graphlode.procedures.significance.assessment import MOST_EDGES
from graphlode.procedures.significance.bounds import binomial_surprise, ratio_surprise
from graphlode.procedures.significance.degrees import DegreeModel, Numbers, row_products
from graphlode.procedures.significance.hypotheses import HypothesisTest
from graphlode.procedures.work import Work

LINKS_AT_ONCE = 10_000
# Of an end's aspects, so many of the rarest are looked at. One that few nodes have can prove nothing.
MOST_ASPECTS, FEWEST_HOLDERS = 40, 4
# Paths are counted on a sample of each type's links.
SAMPLE_A_TYPE = 1000
# Among many links the slightest excess is significant, so a path must be this many times as common.
LEAST_LIFT = 1.5
# The second step of a path that has only one.
NO_STEP = -1
PATH = ["type", "first", "second"]


def links_against_chance(
    graph: Subgraph, source: Numbers, kind: Numbers, target: Numbers, work: Work, seed: int = 0
) -> HypothesisTest | None:
    """The test of some absent links; None if the graph is too large for one.

    A link's p-value is that of its best evidence, corrected for all evidence that the graph could have
    given. So it holds however the links were chosen.

    Args:
        graph: The graph that lacks them.
        source: The node number of each link's source.
        kind: The number of its type.
        target: The node number of its target.
        work: The means of the run.
        seed: Seeds the shuffle and the samples.
    """
    if graph.edge_count > MOST_EDGES:
        return None
    work.control.stage("Testing against chance", len(source))
    links = _table(source, kind, target)
    undirected = np.array([graph.profile.types[name].stored == "one way" for name in graph.type_names])
    both_ways = _both_ways(graph, undirected)
    overlaps, paths = _Overlaps(both_ways, undirected), _Paths(graph, both_ways, kind, seed)
    surprise = [np.empty(0)]
    for some in links.iter_slices(LINKS_AT_ONCE):
        work.control.check()
        surprise.append(np.maximum(overlaps.surprise(some), paths.surprise(some)) - np.log(2))
        work.control.advance(some.height)
    return HypothesisTest.of_surprise(np.maximum(np.concatenate(surprise), 0) - np.log(max(len(source), 1)))


def _table(source: Numbers, kind: Numbers, target: Numbers) -> pl.DataFrame:
    return pl.DataFrame({"source": source, "type": kind, "target": target}).cast(pl.Int32)


def _both_ways(graph: Subgraph, undirected: np.ndarray) -> Subgraph:
    """Each edge of type t as a step 2t, and backwards as a step 2t + 1, or as 2t if t is undirected."""
    back = 2 * graph.edge_type + ~undirected[graph.edge_type]
    steps = pl.concat(
        [_table(graph.source, 2 * graph.edge_type, graph.target), _table(graph.target, back, graph.source)]
    )
    steps = steps.filter(pl.col("source") != pl.col("target")).unique().sort(steps.columns)
    source, step, target = (column.to_numpy(writable=True) for column in steps)
    return replace(graph, source=source, edge_type=step, target=target)


class _Overlaps:
    """The evidence of nodes that share an aspect with one end of a link. Aspects are steps to a node."""

    def __init__(self, steps: Subgraph, undirected: np.ndarray) -> None:
        self._aspects, self._undirected = aspects_of(steps), undirected
        aspects, model = self._aspects, DegreeModel(steps)
        self._degrees = ones_at(aspects.holders, steps.node_count, np.float64) @ model.out_degree
        self._shares = model.in_share_by_type(aspects.target, aspects.type)
        self._numbers = pl.DataFrame({"type": aspects.type, "target": aspects.target}).with_row_index()
        common = aspects.degree >= FEWEST_HOLDERS
        self._pairs = max(int(common.sum()) * int((aspects.degree > 1).sum()), 1)
        held = pl.DataFrame({"source": owners(aspects.of_node), "held": aspects.of_node.values})
        self._held = held.filter(common[aspects.of_node.values]).group_by("source").head(MOST_ASPECTS)

    def surprise(self, links: pl.DataFrame) -> Floats:
        source, kind, target = (column.to_numpy() for column in links)
        from_ends = (
            _table(source, 2 * kind, target),
            _table(target, 2 * kind + ~self._undirected[kind], source),
        )
        table = pl.concat([end.with_row_index("link") for end in from_ends])
        table = table.join(self._numbers, on=["type", "target"]).join(self._held, on="source")
        keys = table["index"].to_numpy().astype(np.int64) << 32 | table["held"].to_numpy()
        keys, pair = np.unique(keys, return_inverse=True)
        lacked, held = keys >> 32, keys & 0xFFFFFFFF
        shared = np.zeros(len(keys), np.int64)
        _count_shared(
            self._aspects.holders, lacked, held, np.full(len(self._aspects.of_node.starts), -1), shared
        )
        some = np.flatnonzero((shared > 1) & (lacked != held))
        holders = self._aspects.degree[held[some]]
        expected = row_products(self._degrees, held[some], self._shares, lacked[some])
        surprise, best = np.zeros(len(keys)), np.zeros(links.height)
        surprise[some] = binomial_surprise(shared[some], holders, expected / holders)
        np.maximum.at(best, table["link"].to_numpy(), surprise[pair])
        net: Floats = best - np.log(self._pairs)
        return net


@kernel
def _count_shared(sets: Rows, first: Longs, second: Longs, marked_by: Longs, shared: Longs) -> None:
    """For pairs of sets, the number of common elements. The pairs come ordered by their first set."""
    for i in range(len(first)):
        if i == 0 or first[i] != first[i - 1]:
            for element in row(sets, first[i]):
                marked_by[element] = first[i]
        for element in row(sets, second[i]):
            shared[i] += marked_by[element] == first[i]


class _Paths:
    """The evidence of the short paths between the ends of a link."""

    def __init__(self, graph: Subgraph, steps: Subgraph, kinds: Numbers, seed: int) -> None:
        self._steps = _table(steps.source, steps.edge_type, steps.target).rename({"type": "step"})
        self._degree = np.bincount(steps.source, minlength=steps.node_count)
        samples = [_sample(some, kinds, seed) for some in (graph, DegreeModel(graph).shuffled(seed))]
        real, shuffled = (self._between(sample).group_by(PATH).len() for sample in samples)
        counts = real.join(shuffled, on=PATH, how="full", coalesce=True).fill_null(0)
        hits, chance_hits = (counts[name].cast(pl.Int64).to_numpy() for name in ("len", "len_right"))
        size = np.bincount(samples[0]["type"].to_numpy())[counts["type"].to_numpy()]
        surprise = ratio_surprise(hits, chance_hits, size, LEAST_LIFT)
        self._surprise = counts.select(*PATH, surprise=surprise - np.log(max(counts.height, 1)))

    def surprise(self, links: pl.DataFrame) -> Floats:
        paths = self._between(links).join(self._surprise, on=PATH)
        best = np.full(links.height, -np.inf)
        np.maximum.at(best, paths["link"].to_numpy(), paths["surprise"].to_numpy())
        return best

    def _between(self, links: pl.DataFrame) -> pl.DataFrame:
        """The kinds of path that join each link's ends: the steps from its source and from its target."""
        links = links.with_row_index("link")
        direct = links.join(self._steps, on=["source", "target"]).filter(pl.col("step") != 2 * pl.col("type"))
        found = [direct.select("link", "type", first="step", second=pl.lit(NO_STEP, pl.Int32))]
        # The search begins at the end with fewer neighbours.
        at_source = self._degree[links["source"].to_numpy()] <= self._degree[links["target"].to_numpy()]
        for chosen, near, far in (
            (at_source, ("source", "first"), ("target", "second")),
            (~at_source, ("target", "second"), ("source", "first")),
        ):
            onward, back = (
                self._steps.rename({"source": end, "step": step, "target": "via"})
                for end, step in (near, far)
            )
            paths = links.filter(chosen).join(onward, on=near[0]).join(back, on=[far[0], "via"])
            found.append(paths.select("link", *PATH))
        return pl.concat(found).unique()


def _sample(graph: Subgraph, kinds: Numbers, seed: int) -> pl.DataFrame:
    """Distinct links of some types. A graph and its shuffled copy give equally many of each."""
    links = _table(graph.source, graph.edge_type, graph.target).filter(np.isin(graph.edge_type, kinds))
    links = links.filter(pl.col("source") != pl.col("target")).unique(maintain_order=True)
    order = np.random.default_rng(seed).permutation(links.height)
    return links[order].group_by("type").head(SAMPLE_A_TYPE).select(links.columns)
