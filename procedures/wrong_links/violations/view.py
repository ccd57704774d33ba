"""A graph as constraints see it, with its links keyed as the evidence keys them."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np
import polars as pl
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from graphlode.procedures.constraints import api as constraints
from graphlode.procedures.constraints.api import Step
from graphlode.procedures.links.api import Evidence
from graphlode.procedures.shared.types import Floats, Ints, Longs

Rate = TypeVar("Rate", float, Floats)
# For each of some keys of links, a number.
Lookup = Callable[[Longs], Floats]

# A constraint counts against a link only if it has so many cases.
FEWEST_CASES = 15
# The share of the cases that is taken to be violated by mistake.
ERRORS, ROLE_ERRORS, RULE_ERRORS = 0.02, 0.05, 0.01
MOST_SEARCHES = 3000
NAMED = 4


def error_probability(errors: float, exceptions: Rate) -> Rate:
    """The probability that a violation is an error, by Bayes' rule.

    Args:
        errors: The share of the cases that is taken to be violated by mistake.
        exceptions: The share of the cases that are violated, which are all taken to be true exceptions.

    >>> [round(error_probability(0.02, rate), 3) for rate in (0.005, 0.18)]
    [0.8, 0.1]
    """
    return errors / (errors + exceptions)


class LinkView:
    """`data` looks up the graph's relationships for constraints, and leaves out its properties."""

    def __init__(self, evidence: Evidence) -> None:
        self.triples, self.words, self.graph = evidence.triples, evidence.words, evidence.triples.graph
        self.data = constraints.Data(
            replace(self.graph, node_attributes=pl.DataFrame(), edge_attributes=pl.DataFrame())
        )

    def keys(self, edges: Longs) -> Longs:
        return self.triples.key(
            self.graph.source[edges], self.graph.edge_type[edges], self.graph.target[edges]
        )

    def links(self, step: Step, edges: Longs, *, loops: bool = False) -> tuple[Longs, Ints, Ints]:
        """The distinct keys of some edges, with the node where the step starts and the one it reaches."""
        keys = np.unique(
            self.keys(edges if loops else edges[self.graph.source[edges] != self.graph.target[edges]])
        )
        source, _, target = self.triples.unpack(keys)
        return (keys, target, source) if step.backward else (keys, source, target)

    def matrix(self, rows: Ints, columns: Ints) -> sparse.csr_array:
        return sparse.csr_array((np.ones(len(rows)), (rows, columns)), (self.graph.node_count,) * 2)


def reach(links: sparse.csr_array, node: int) -> int:
    return len(breadth_first_order(links, node, return_predecessors=False))
