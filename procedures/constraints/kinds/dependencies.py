"""Constraints between two values of a node: they are equal, or one determines the other."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from graphlode.graphdb.base.wording import listing
from graphlode.procedures.constraints.cypher import Scope
from graphlode.procedures.constraints.data import Data
from graphlode.procedures.constraints.kinds.base import Constraint, Outcome
from graphlode.procedures.constraints.terms import NodeSet, Value, capitalized, shown, with_article


@dataclass(frozen=True)
class Dependency(Constraint):
    """`value` follows from `given`. It is a property of the node, or what one step reaches."""

    of: NodeSet
    value: Value
    given: Value

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(x.key for x in (self.value, self.given) if x.key and not x.steps)

    @property
    def owner(self) -> str:
        return f"{capitalized(with_article(self.of.noun))}’s"

    def words_at(self, data: Data, value: Value, node: int) -> str:
        """A node's values, as they are shown."""
        ends = np.array([node], np.int32)
        if value.steps:
            ends = np.unique(data.values(self.of, value).filter(node=node)["end"].to_numpy())
        if value.key is None:
            return listing([data.name(end) for end in ends], 2)
        values = data.column_at(ends, value.key).values(value.type).unique(maintain_order=True)
        return listing([shown(x) for x in values], 2)


@dataclass(frozen=True)
class Equal(Dependency):
    """Where a node has both, each of its `value`s is among its `given` ones."""

    @property
    def kind(self) -> str:
        return "equal" if self.value.key else "paths_agree"

    def sentence(self) -> str:
        return f"{self.owner} {self.value.noun(self.of)} is {self.given.words(self.of)}"

    def evaluate(self, data: Data) -> Outcome:
        given = data.values(self.of, self.given)
        cases = data.values(self.of, self.value).join(given, on="node", how="semi")
        broken = cases.join(given, on=("node", "value"), how="anti")
        ways = (table.join(broken, on="node", how="semi") for table in (broken, given))
        passed = [way[name].to_numpy() for way in ways for name in ("via", "end") if name in way]
        return Outcome(
            data.distinct(cases["node"].to_numpy()),
            data.distinct(broken["node"].to_numpy()),
            broken.height,
            cases.height,
            np.sort(broken["edge"].to_numpy()) if "edge" in broken else np.empty(0, np.int64),
            data.distinct(np.concatenate([np.empty(0, np.int32), *passed])),
        )

    def cypher(self, scope: Scope) -> str:
        types = {self.value.type, self.given.type}
        value, given = (
            scope.values(x, as_text=len(types) > 1 and "NUMBER" not in types)
            for x in (self.value, self.given)
        )
        return (
            f"{scope.match(self.of)}\nWITH node,\n  {value} AS found,\n  {given} AS expected\n"
            "WHERE size(expected) > 0 AND any(x IN found WHERE NOT x IN expected)\nRETURN node"
        )

    def explain(self, data: Data, outcome: Outcome, node: int) -> str:
        found, expected = (self.words_at(data, x, node) for x in (self.value, self.given))
        return f"it has {found} instead of {expected}"


@dataclass(frozen=True)
class Determines(Dependency):
    """Nodes with the same `given` have the same `value`: a functional dependency.

    It applies to nodes that have exactly one of each, and share their `given` with another. Those violate
    it whose `value` is not that of more than half of these.
    """

    kind = "determines"

    def sentence(self) -> str:
        return f"{self.owner} {self.given.noun(self.of)} determines {self.value.words(self.of)}"

    def table(self, data: Data) -> pl.DataFrame:
        """The cases: each `node` with its `given` and `value`, the `size` of its group and its `votes`."""
        value, given = (single_values(data, self.of, x) for x in (self.value, self.given))
        cases = value.join(given.select("node", given="value"), on="node")
        counted = cases.with_columns(size=pl.len().over("given"), votes=pl.len().over("given", "value"))
        return counted.filter(pl.col("size") > 1)

    def evaluate(self, data: Data) -> Outcome:
        cases = self.table(data)
        broken = cases.filter(2 * pl.col("votes") <= pl.col("size"))
        agreeing = int(cases.group_by("given").agg(pl.col("votes").max())["votes"].sum())
        return Outcome(
            data.distinct(cases["node"].to_numpy()),
            data.distinct(broken["node"].to_numpy()),
            cases.height - agreeing,
            cases.height,
            np.sort(broken["edge"].to_numpy()) if "edge" in broken else np.empty(0, np.int64),
        )

    def cypher(self, scope: Scope) -> str:
        return (
            f"{scope.match(self.of)}\n"
            f"WITH node,\n  {scope.values(self.given)} AS given,\n  {scope.values(self.value)} AS found\n"
            "WHERE size(given) = 1 AND size(found) = 1\n"
            "WITH given, found, collect(node) AS nodes\n"
            "WITH given, collect(nodes) AS groups, sum(size(nodes)) AS total\n"
            "UNWIND [nodes IN groups WHERE 2 * size(nodes) <= total] AS nodes\n"
            "UNWIND nodes AS node\nRETURN node"
        )

    def explain(self, data: Data, outcome: Outcome, node: int) -> str:
        value, given = (data.values(self.of, x).select("node", "value") for x in (self.value, self.given))
        peers = value.join(given.filter(value=given.filter(node=node)["value"][0]), on="node", how="semi")
        others = peers.filter(pl.col("value") != peers.filter(node=node)["value"][0])
        usual = (
            others.group_by("value")
            .agg(pl.len(), pl.col("node").min())
            .sort(-pl.col("len").cast(int), "node")
        )
        _, count, peer = usual.row(0)
        return (
            f"it has {self.words_at(data, self.value, node)}, but {count:,} with "
            f"{self.words_at(data, self.given, node)} {'has' if count == 1 else 'have'} "
            f"{self.words_at(data, self.value, peer)}"
        )


def single_values(data: Data, nodes: NodeSet, value: Value) -> pl.DataFrame:
    """The rows of `Data.values` for the nodes that have just one."""
    rows = data.values(nodes, value)
    return rows.filter(pl.col("node").is_unique()) if value.steps else rows
