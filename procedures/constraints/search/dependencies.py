"""Proposing functional dependencies among the properties and the single relationships of a node."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from graphlode.procedures.constraints.candidates import MOST_FAULTS, Candidate
from graphlode.procedures.constraints.data import Data
from graphlode.procedures.constraints.kinds.dependencies import Determines, single_values
from graphlode.procedures.constraints.search.equalities import comparable_type
from graphlode.procedures.constraints.search.relationships import directed_steps
from graphlode.procedures.constraints.terms import NodeSet, Value
from graphlode.procedures.shared.types import Ints, Longs

# The tolerance, if every violator is clearly outvoted. Of two equally common values, both may be right.
OUTVOTED = 0.2
# So many nodes must repeat a pair of values that chance would have told apart.
FEWEST_REPEATS = 15
MOST_VALUES = 40
SAMPLE = 20_000


class _Fit(NamedTuple):
    """Of the nodes that repeat a determinant's value, how many `agree` with its usual partner or `differ`."""

    agree: int
    differ: int


def dependencies(data: Data, nodes: NodeSet, explained: Collection[Value]) -> Iterator[Candidate]:
    """For each value that is not yet `explained`, the other value that determines it best, if any does."""
    codes = {value: _codes(data, nodes, value) for value in _single_valued(data, nodes)}
    best: dict[Value, tuple[int, Value]] = {}
    for given, groups in codes.items():
        repeated = np.flatnonzero((groups >= 0) & (np.bincount(groups + 1)[groups + 1] > 1))
        rows = _sample(repeated, groups)
        for value, own in codes.items() if len(rows) > FEWEST_REPEATS else ():
            if value != given and value not in explained and (fit := _fit(groups[rows], own[rows])):
                merit = (fit.agree - 2 * fit.differ) * len(repeated) // len(rows)
                if value not in best or merit > best[value][0]:
                    best[value] = merit, given
    for value, (_, given) in best.items():
        constraint = Determines(nodes, value, given)
        candidate = Candidate.of(constraint, data)
        if not candidate.holds:
            cases = constraint.table(data).with_columns(most=pl.col("votes").max().over("given"))
            outvoted = cases.filter(
                pl.col("most") >= 3 * pl.col("votes"), 2 * pl.col("most") > pl.col("size")
            )
            candidate = candidate.tolerating(OUTVOTED * min(outvoted.height / candidate.violations, 1) ** 2)
        yield candidate


def _single_valued(data: Data, nodes: NodeSet) -> list[Value]:
    """The commonest values of which a node mostly has one."""
    members, counts = data.members(nodes), {}
    for key, count in data.keys(nodes).items():
        boolean = data.column(nodes, key).main_type == "BOOLEAN"
        if count > FEWEST_REPEATS and (kind := "BOOLEAN" if boolean else comparable_type(data, nodes, key)):
            counts[Value((), key, kind)] = count
    for step in directed_steps(data):
        edges = data.edges(step)
        degrees = data.degree(step)[edges.node[members[edges.node]]]
        singles = np.count_nonzero(degrees == 1)
        if (
            singles > max(FEWEST_REPEATS, (1 - MOST_FAULTS) * len(degrees))
            and not data.graph.profile.types[step.type].assigns_class
        ):
            counts[Value((step,))] = int(singles)
    return sorted(counts, key=lambda value: -counts[value])[:MOST_VALUES]


def _codes(data: Data, nodes: NodeSet, value: Value) -> Ints:
    """For each of the nodes, the number of its one value, or -1."""
    rows = single_values(data, nodes, value)
    codes = np.full(data.graph.node_count, -1, np.int32)
    codes[rows["node"].to_numpy()] = rows["value"].rank("dense").to_numpy() - 1
    return codes[data.members(nodes)]


def _sample(rows: Longs, groups: Ints) -> Longs:
    """Some of the rows. Their groups are kept whole, unless there are few."""
    every = max(min(len(rows) // SAMPLE, len(np.unique(groups[rows])) // 200), 1)
    rows = rows[groups[rows] % every == 0]
    return rows[:: len(rows) // (2 * SAMPLE) + 1]


def _fit(groups: Ints, values: Ints) -> _Fit | None:
    """None unless the groups predict the values well, and far better than the commonest value does."""
    groups, values = groups[values >= 0], values[values >= 0]
    if len(values) <= FEWEST_REPEATS:
        return None
    pairs, votes = np.unique(groups.astype(np.int64) << 32 | values, return_counts=True)
    starts = np.flatnonzero(np.diff(pairs >> 32, prepend=-1))
    most = int(np.maximum.reduceat(votes, starts).sum())
    fit = _Fit(most - len(starts), len(values) - most)
    by_chance = (fit.agree + fit.differ) * (1 - np.unique(values, return_counts=True)[1].max() / len(values))
    return fit if by_chance >= FEWEST_REPEATS and fit.differ <= MOST_FAULTS * by_chance else None
