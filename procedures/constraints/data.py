"""A subgraph, looked up by the terms of constraints."""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple, cast

import numpy as np
import polars as pl

from graphlode.graphdb.model.columns import VALUE_TYPES, text_column, types_key
from graphlode.graphdb.model.labels import BOOKKEEPING
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.constraints.terms import ClassNode, NodeSet, Step, Subject, Value, ValueType
from graphlode.procedures.shared.types import Bools, Ints, Longs

# Large arrays are kept for this many of the latest requests.
CACHED = 64


class Edges(NamedTuple):
    """The relationships of a step: from each `node` to an `other`, with their `number` in the subgraph."""

    node: Ints
    other: Ints
    number: Longs

    @property
    def keys(self) -> Longs:
        """Equal for relationships that join the same nodes in the same direction."""
        return self.node.astype(np.int64) << 32 | self.other


@dataclass(frozen=True, eq=False)
class Column:
    """One property of some nodes or relationships, a row each.

    Attributes:
        nodes: The node of each row, which for a relationship is its source.
        raw: The values as they were pulled, where a mixture of types has become text or lists.
        types: The type that each value has in the graph; null where there is no value.
    """

    key: str
    nodes: Ints
    raw: pl.Series
    types: pl.Series

    @cached_property
    def main_type(self) -> ValueType | None:
        """The commonest type. None if there is no value, or constraints know nothing of that type."""
        counts = dict(self.types.drop_nulls().value_counts().iter_rows())
        if "FLOAT" in counts:
            counts["NUMBER"] = counts.pop("FLOAT") + counts.pop("INTEGER", 0)
        commonest = max(sorted(counts), key=counts.__getitem__, default="OTHER")
        return None if commonest == "OTHER" else cast(ValueType, commonest)

    def has_type(self, value_type: ValueType) -> pl.Series:
        return self.types.is_in(["INTEGER", "FLOAT"] if value_type == "NUMBER" else [value_type]).fill_null(
            False
        )

    def values(self, value_type: ValueType) -> pl.Series:
        """Those of one type, and null for the others. Dates and Booleans are text as Cypher writes them."""
        raw = self.raw.list.first() if self.raw.dtype == pl.List else self.raw
        if value_type in ("INTEGER", "NUMBER"):
            raw = raw.cast(pl.Int64 if value_type == "INTEGER" else pl.Float64, strict=False)
        elif value_type == "BOOLEAN":
            raw = raw.cast(pl.String).is_in(["true", "1", "1.0"]).cast(pl.String)
        else:
            raw = raw.cast(pl.String).str.head(10) if value_type == "DATE" else raw.cast(pl.String)
        right = self.has_type(value_type)
        return raw if right.all() else raw.zip_with(right, pl.Series([None], dtype=raw.dtype))

    def hashes(self, value_type: ValueType) -> pl.DataFrame:
        """The `node` and a hash of the `value` of each row of one type. The number 7 equals the text 7."""
        values = self.values(value_type)
        text = text_column(values + 0.0 if value_type == "NUMBER" else values)  # -0.0 equals 0.0.
        return (
            pl.DataFrame({"node": self.nodes, "value": text})
            .drop_nulls()
            .with_columns(pl.col("value").hash())
        )

    @cached_property
    def text(self) -> pl.Series:
        return self.values("STRING")

    @cached_property
    def text_counts(self) -> pl.DataFrame:
        """Each distinct text as `value`, with its `count`; the commonest first."""
        counts = self.text.drop_nulls().alias("value").value_counts()
        return counts.sort("count", "value", descending=(True, False))

    def value_at(self, row: int) -> object:
        """As the graph holds it, for the types that sentences tell apart."""
        one = Column(self.key, self.nodes[row : row + 1], self.raw.slice(row, 1), self.types.slice(row, 1))
        if one.main_type == "BOOLEAN":
            return one.values("BOOLEAN")[0] == "true"
        if one.main_type in (None, "LIST"):
            return str(one.raw.to_list()[0])
        return one.values(one.main_type)[0]


class Data:
    """Looks up the nodes, relationships and values of a subgraph. What it lacks is empty, and no error."""

    def __init__(self, graph: Subgraph) -> None:
        self.graph = graph
        self.step = cache(self._step)
        self.edges = cache(self._edges)
        self.members = lru_cache(CACHED)(self._members)
        self.degree = lru_cache(CACHED)(self._degree)
        self.column = lru_cache(CACHED)(self._column)
        self.keys = cache(self._keys)
        self.values = lru_cache(CACHED)(self._values)

    @cached_property
    def labels(self) -> dict[str, Ints]:
        """The nodes of each label, the commonest label first."""
        pairs = self.graph.nodes.select("labels").with_row_index().explode("labels").drop_nulls()
        groups = pairs.partition_by("labels", as_dict=True).items()
        nodes = {name: group["index"].to_numpy().astype(np.int32) for (name,), group in groups}
        return dict(sorted(nodes.items(), key=lambda item: (-len(item[1]), item[0])))

    @cached_property
    def of_type(self) -> dict[str, Longs]:
        """The relationships of each type, ordered by source and target."""
        sizes = np.bincount(self.graph.edge_type, minlength=len(self.graph.type_names))
        parts = np.split(np.argsort(self.graph.edge_type, kind="stable"), np.cumsum(sizes)[:-1])
        return dict(zip(self.graph.type_names, parts, strict=False))

    def nodes(self, nodes: NodeSet) -> Ints:
        return np.flatnonzero(self.members(nodes)).astype(np.int32)

    def mask(self, nodes: Ints) -> Bools:
        mask = np.zeros(self.graph.node_count, np.bool_)
        mask[nodes] = True
        return mask

    def distinct(self, nodes: Ints) -> Ints:
        return np.flatnonzero(self.mask(nodes)).astype(np.int32)

    def name(self, node: int) -> str:
        return f"“{self.graph.nodes['name'][int(node)]}”"

    def column_at(self, nodes: Ints, key: str) -> Column:
        return _column_of(self.graph.node_attributes, key, nodes, nodes)

    def _step(self, edge_type: str, backward: bool) -> Step:
        """With the rarest label that all nodes at its end have, unless every node has that label."""
        ends = self.edges(Step(edge_type, backward)).other
        first = set(self.graph.nodes["labels"][int(ends[0])]) if len(ends) else set()
        labels = [x for x, nodes in self.labels.items() if x in first and len(nodes) < self.graph.node_count]
        common = (label for label in reversed(labels) if self.members(NodeSet(label))[ends].all())
        return Step(edge_type, backward, next(common, None))

    def _edges(self, step: Step) -> Edges:
        index = self.of_type.get(step.type, np.empty(0, np.int64))
        node, other = self.graph.source[index], self.graph.target[index]
        edges = Edges(other, node, index) if step.backward else Edges(node, other, index)
        if step.to is None:
            return edges
        reached = self.members(NodeSet(step.to))[edges.other]
        return Edges(edges.node[reached], edges.other[reached], index[reached])

    def _members(self, nodes: NodeSet) -> Bools:
        if nodes.step:
            edges = self.edges(nodes.step)
            reached = self._is_class(nodes.instance_of)[edges.other] if nodes.instance_of else slice(None)
            return self.mask(edges.node[reached])
        if nodes.label:
            return self.mask(self.labels.get(nodes.label, np.empty(0, np.int32)))
        return np.ones(self.graph.node_count, np.bool_)

    def _is_class(self, node: ClassNode) -> Bools:
        table = self.graph.node_attributes if node.key in self.graph.node_attributes else self.graph.nodes
        if node.key not in table or table[node.key].dtype != pl.String:
            return np.zeros(self.graph.node_count, np.bool_)
        return (table[node.key] == node.value).fill_null(False).to_numpy()

    def _degree(self, step: Step) -> Ints:
        """How many different nodes the step reaches from each node."""
        edges = self.edges(step)
        first = np.diff(edges.keys, prepend=-1) != 0  # Parallel relationships lie side by side.
        return np.bincount(edges.node[first], minlength=self.graph.node_count).astype(np.int32)

    def _rows(self, subject: Subject) -> tuple[pl.DataFrame, Ints | Longs, Ints]:
        if isinstance(subject, Step):
            edges = self.edges(subject)
            return self.graph.edge_attributes, edges.number, edges.node
        nodes = self.nodes(subject)
        return self.graph.node_attributes, nodes, nodes

    def _column(self, subject: Subject, key: str) -> Column:
        table, rows, nodes = self._rows(subject)
        return _column_of(table, key, rows, nodes)

    def _keys(self, subject: Subject) -> dict[str, int]:
        """How many of the subject's nodes or relationships have each property, the commonest first."""
        table, rows, _ = self._rows(subject)
        keys = [key for key in table.columns if types_key(key) in table and not key.startswith(BOOKKEEPING)]
        counts = {key: table[types_key(key)].gather(rows).count() for key in keys}
        return {key: counts[key] for key in sorted(keys, key=lambda key: (-counts[key], key)) if counts[key]}

    def _values(self, nodes: NodeSet, value: Value) -> pl.DataFrame:
        """A row for each way from a `node` to a `value`, which is a node's number or a property's hash.

        A way with steps also has its first `edge`, the node after that as `via`, and its `end`.
        """
        if not value.steps:
            return self.column(nodes, value.key or "").hashes(value.type)
        first, *others = (pl.DataFrame(self.edges(step)._asdict()) for step in value.steps)
        ways = first.filter(self.members(nodes)[first["node"].to_numpy()])
        ways = ways.select("node", edge="number", via="other", end="other")
        for step in others:  # As in Cypher, a way uses no relationship twice.
            ways = ways.join(step, left_on="end", right_on="node").filter(pl.col("edge") != pl.col("number"))
            ways = ways.select("node", "edge", "via", end="other")
        if value.key is None:
            return ways.with_columns(value=pl.col("end").cast(pl.UInt64))
        ends = self.column_at(self.distinct(ways["end"].to_numpy()), value.key).hashes(value.type)
        return ways.join(ends, left_on="end", right_on="node")


def _column_of(table: pl.DataFrame, key: str, rows: Ints | Longs, nodes: Ints) -> Column:
    if types_key(key) not in table:
        empty = (pl.Series(key, dtype=dtype).clear(len(rows)) for dtype in (pl.String, VALUE_TYPES))
        return Column(key, nodes, *empty)
    if len(rows) == table.height and (np.diff(rows) > 0).all():  # No copy is needed.
        return Column(key, nodes, table[key], table[types_key(key)])
    return Column(key, nodes, table[key].gather(rows), table[types_key(key)].gather(rows))
