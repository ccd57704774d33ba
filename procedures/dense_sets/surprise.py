"""How far a set's links go beyond what the degrees of its members explain."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.dense_sets.batches import Batch
from graphlode.procedures.dense_sets.inner_edges import inner_edge_counts, inner_weights
from graphlode.procedures.dense_sets.search import Search, default_budget, steps_within
from graphlode.procedures.dense_sets.selection import Choices, select
from graphlode.procedures.shared.rows import Rows, owners, sizes
from graphlode.procedures.shared.types import Floats
from graphlode.procedures.shared.undirected import Cores, Ordered, cores_of, simple_graph
from graphlode.procedures.significance.bounds import log_choose
from graphlode.procedures.significance.degrees import DegreeModel, against_degrees
from graphlode.procedures.significance.hypotheses import FEWEST_COMPARED, HypothesisTest, Statistics, compared
from graphlode.procedures.work import Work

# The search of a run for another graph, or None if setting it up would take over so many steps.
SearchIn = Callable[[Cores, int, Work], Search | None]


class Searched(NamedTuple):
    """A search that has run. Its selection is `complete` unless `--top` has ended it."""

    search: Search
    search_in: SearchIn
    found: int
    selected: Batch
    complete: bool


def sets_against_chance(
    graph: Subgraph, searched: Searched, tested: Batch, choices: Choices, work: Work
) -> HypothesisTest | None:
    """The test of some of the selected sets."""
    search, search_in, found, selected, complete = searched
    budget = default_budget(graph.edge_count)
    repeats = _Repeats(choices, budget)

    def in_shuffled(model: DegreeModel, copy: Subgraph, work: Work) -> Statistics | None:
        other = search_in(cores_of(simple_graph(copy)), repeats.budget, work)
        return None if other is None else repeats.statistics(model, other, work)

    def reference(model: DegreeModel) -> Statistics | None:
        if not complete and len(selected.merit) < FEWEST_COMPARED:
            return _Repeats(choices, budget).statistics(model, search, work)
        return None if tested is selected else _statistics(model, search, selected, found)

    return against_degrees(
        graph, lambda model: _statistics(model, search, tested, found), in_shuffled, choices.seed, reference
    )


@dataclass
class _Repeats:
    """Repeats of a search, until they have together taken a budget of steps."""

    choices: Choices
    budget: int

    def statistics(self, model: DegreeModel, search: Search, work: Work) -> Statistics | None:
        if (steps := steps_within(search, self.budget, work, "Counting")) is None:
            return None
        self.budget -= steps
        kept, found = select(search, self.choices.max_overlap, compared(self.choices.top), work, "Searching")
        return _statistics(model, search, kept, found)


def _statistics(model: DegreeModel, search: Search, kept: Batch, found: int) -> Statistics:
    return Statistics(_surprise(model, search.graph, kept.members), sizes(kept.members), found)


def _surprise(model: DegreeModel, graph: Ordered, sets: Rows) -> Floats:
    """The improbability of each set's edges, less the cost of choosing its members and its linked pairs."""
    size = sizes(sets)
    if not len(size):
        return np.empty(0)
    in_a_set = np.zeros(len(graph.node), np.bool_)
    in_a_set[sets.values] = True
    vertex, other = owners(Rows(graph.starts, graph.neighbours)), graph.neighbours
    wanted = np.flatnonzero((vertex < other) & in_a_set[vertex] & in_a_set[other])
    weights = np.zeros(len(other))
    expected = model.expected_between(graph.node[vertex[wanted]], graph.node[other[wanted]])
    weights[wanted] = -np.log(np.minimum(expected, 1))

    # The members are chosen among the nodes that have as many neighbours as the least of them.
    among = np.maximum.reduceat(model.degree_rank[graph.node[sets.values]], sets.starts[:-1])
    choosing = np.log(len(np.unique(model.degree_rank))) + log_choose(among, size)
    choosing += log_choose(size * (size - 1) // 2, inner_edge_counts(graph, sets))
    surprise: Floats = inner_weights(graph, sets, weights) - choosing - np.log(size * (size - 1.0))
    return surprise
