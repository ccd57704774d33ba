"""Proposing that two paths from a node agree, or that a property equals another, here or at a neighbour.

Pairs are screened on a sample of the nodes, all at once, and only the promising ones are counted in full.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from graphlode.procedures.constraints.candidates import MOST_FAULTS, Candidate
from graphlode.procedures.constraints.data import Data
from graphlode.procedures.constraints.kinds.dependencies import Equal
from graphlode.procedures.constraints.terms import NodeSet, Step, Value, ValueType
from graphlode.procedures.shared.types import Ints

# The tolerances: of paths with one end, of a foreign key, of another copied property, and of the rest.
PATHS, FOREIGN_KEY, COPY, LOOSE = 0.2, 0.4, 0.05, 0.01
FEWEST_AGREEING = 12
# A step is followed if its nodes have at most so many relationships of it on average.
WIDEST = 3
# So many nodes are sampled of each set, and of those that have each step.
SAMPLE = 200
COMPARABLE: tuple[ValueType, ...] = ("STRING", "INTEGER", "NUMBER", "DATE")
_NONE = -1
_WAY = ("first", "second", "key")


class EqualitySearch:
    """A way is numbered by its `first` and `second` step and its `key`, each of which may be `_NONE`."""

    def __init__(self, data: Data, sets: Sequence[NodeSet], seed: int) -> None:
        self._data, self._keys = data, list(data.keys(NodeSet()))
        profile = data.graph.profile.types
        steps = (data.step(name, backward) for name in profile for backward in (False, True))
        steps = (x for x in steps if not (x.backward and profile[x.type].stored == "both ways"))
        self._steps = [
            x for x in steps if 0 < len(data.edges(x).node) <= WIDEST * np.count_nonzero(data.degree(x))
        ]
        random = np.random.default_rng(seed)
        groups = [*map(data.nodes, sets), *(data.distinct(data.edges(step).node) for step in self._steps)]
        sample = data.distinct(np.concatenate([random.permutation(nodes)[:SAMPLE] for nodes in groups]))
        self._ways = self._ways_from(sample)

    def candidates(self, nodes: NodeSet) -> Iterator[Candidate]:
        ways = self._ways.filter(self._data.members(nodes)[self._ways["node"].to_numpy()])
        for own, given in _promising(ways):
            value, other = self._value(nodes, *own), self._value(nodes, *given)
            if value and other and self._is_worth_trying(value, other):
                candidate = Candidate.of(Equal(nodes, value, other), self._data)
                if candidate.plausible and self._beyond_chance(candidate, nodes, value, other):
                    yield candidate.tolerating(self._tolerance(nodes, value, other))

    def _hops(self, nodes: Ints, name: str) -> pl.DataFrame:
        """The steps from some nodes, without those of hubs."""
        mask, tables = self._data.mask(nodes), []
        for number, step in enumerate(self._steps):
            edges = self._data.edges(step)
            kept = mask[edges.node]
            tables.append(
                pl.DataFrame(
                    {
                        "node": edges.node[kept],
                        name: np.full(kept.sum(), number, np.int32),
                        "end": edges.other[kept],
                    }
                )
            )
        empty = pl.DataFrame(schema=dict.fromkeys(("node", name, "end"), pl.Int32))
        return pl.concat([empty, *tables]).filter(pl.len().over("node", name) <= WIDEST)

    def _ways_from(self, sample: Ints) -> pl.DataFrame:
        first = self._hops(sample, "first")
        near = self._data.distinct(np.append(sample, first["end"].to_numpy()))
        onward = self._hops(near, "second").rename({"node": "end", "end": "value"})
        tables = [first.rename({"end": "value"}), first.join(onward, on="end").drop("end")]
        tables = [table.with_columns(pl.col("value").cast(pl.UInt64)) for table in tables]
        cells = []
        for number, key in enumerate(self._keys):
            column = self._data.column_at(near, key)
            held = (
                x for x in COMPARABLE if x != "INTEGER" and column.has_type(x).any()
            )  # Those are numbers.
            cells += [column.hashes(x).with_columns(key=pl.lit(number, pl.Int32)) for x in held]
        if cells:
            table = pl.concat(cells)
            tables.append(table.filter(self._data.mask(sample)[table["node"].to_numpy()]))
            tables.append(first.join(table.rename({"node": "end"}), on="end").drop("end"))
        ways = pl.concat([pl.DataFrame(schema=dict.fromkeys(_WAY, pl.Int32)), *tables], how="diagonal")
        return ways.with_columns(pl.col(_WAY).fill_null(_NONE)).unique()

    def _value(self, nodes: NodeSet, first: int, second: int, key: int) -> Value | None:
        steps = tuple(self._steps[step] for step in (first, second) if step != _NONE)
        if key == _NONE:
            return Value(steps)
        holders = NodeSet(step=steps[0].reversed()) if steps else nodes
        value_type = comparable_type(self._data, holders, self._keys[key])
        return Value(steps, self._keys[key], value_type) if value_type else None

    def _is_worth_trying(self, value: Value, given: Value) -> bool:
        if value.key:
            # Of the two directions across a relationship, that towards the one neighbour is stated.
            profile = self._data.graph.profile.types[given.steps[0].type] if given.steps else None
            types = {value.type, given.type}
            if profile and (profile.one_source, profile.one_target)[not given.steps[0].backward] < (
                profile.one_source or profile.one_target
            ):
                return False
            return "NUMBER" not in types or types <= {"NUMBER", "INTEGER"}
        first, last = given.steps[0], given.steps[-1]
        own_type = first.type == value.steps[0].type and (first == value.steps[0] or len(given.steps) == 1)
        return not own_type and (first.type, first.backward) != (last.type, not last.backward)

    def _beyond_chance(self, candidate: Candidate, nodes: NodeSet, value: Value, given: Value) -> bool:
        """Two values also agree where nearly all nodes have the same one."""
        cases = [self._data.values(nodes, x).select("node", "value") for x in (value, given)]
        own, other = (
            a.join(b, on="node", how="semi")["value"].value_counts(normalize=True)
            for a, b in (cases, cases[::-1])
        )
        both = own.join(other, on="value")
        differing = 1 - float((both["proportion"] * both["proportion_right"]).sum())
        return (
            candidate.rate <= MOST_FAULTS * differing
            and differing * candidate.outcome.trials >= FEWEST_AGREEING / 2
        )

    def _tolerance(self, nodes: NodeSet, value: Value, given: Value) -> float:
        data = self._data
        ends = (data.values(nodes, x).unique(["node", "value"])["node"] for x in (value, given))
        if any(len(end) > 1.25 * end.n_unique() for end in ends):
            return LOOSE
        if not value.key:
            return PATHS
        if not given.steps:
            return COPY
        far = (
            data.column(NodeSet(step=given.steps[0].reversed()), given.key or "")
            .values(given.type)
            .drop_nulls()
        )
        text = far.head(1000).cast(pl.String)
        worded = 2 * (text.str.contains(r"\p{Ll}{3}") & text.str.contains(" ")).sum() > len(text)
        if far.n_unique() >= 0.95 * len(far) and not worded and given.type != "NUMBER":
            return FOREIGN_KEY
        return LOOSE if given.steps[0].to == nodes.label else COPY


def comparable_type(data: Data, nodes: NodeSet, key: str) -> ValueType | None:
    """The property's type, if polars and Cypher agree on which of its values are equal."""
    column = data.column(nodes, key)
    if column.main_type == "NUMBER" and column.values("NUMBER").is_nan().any():
        return None
    return column.main_type if column.main_type in COMPARABLE else None


def _promising(ways: pl.DataFrame) -> list[tuple[tuple[int, ...], tuple[int, ...]]]:
    """The pairs of a way of one step or none, and any other way, that mostly agree."""
    ways = ways.with_columns(way=pl.struct(_WAY).rank("dense"))
    numbered = {way: tuple(rest) for way, *rest in ways.select("way", *_WAY).unique().iter_rows()}
    short = (pl.col("second") == _NONE) & ((pl.col("first") == _NONE) | (pl.col("key") == _NONE))
    own, given = ways.filter(short).select("node", "value", own="way"), ways.select("node", "value", "way")
    agreeing = own.join(given, on=("node", "value")).filter(pl.col("own") != pl.col("way"))
    pairs = agreeing.group_by("own", "way").len("agreeing").filter(pl.col("agreeing") >= FEWEST_AGREEING)
    tried = own.join(pairs, on="own").join(given.select("node", "way").unique(), on=("node", "way"))
    counts = tried.group_by("own", "way", "agreeing").len()
    good = counts.filter(pl.col("agreeing") >= (0.95 - MOST_FAULTS) * pl.col("len")).sort("own", "way")
    found = [(numbered[a], numbered[b]) for a, b in good.select("own", "way").iter_rows()]
    # Two properties of one node are compared once.
    return [(a, b) for a, b in found if b[0] != _NONE or a < b]


def without_restatements(candidates: Sequence[Candidate]) -> list[Candidate]:
    """A triangle of paths can be stated from each corner, and a copy from both ends. One is kept."""
    seen, kept = set(), []
    for candidate in sorted(candidates, key=lambda candidate: -candidate.cases):
        constraint = candidate.constraint
        if candidate.holds and isinstance(constraint, Equal):
            steps = (
                replace(step, backward=False, to=None)
                for x in (constraint.value, constraint.given)
                for step in x.steps
            )
            parts: frozenset[Step | str | None] = frozenset(
                (*steps, constraint.value.key, constraint.given.key)
            )
            if constraint.given.steps and parts in seen:
                continue
            seen.add(parts)
        kept.append(candidate)
    return kept
