"""The part of a graph that a procedure mines."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray

from graphlode.graphdb.model.identity import Identity, NodeRef, candidates, unqualified
from graphlode.graphdb.model.paths import Path
from graphlode.graphdb.model.profile import Profile
from graphlode.graphdb.model.selection import Selection, View

NODE_COLUMNS = pl.Schema({"id": pl.String(), "name": pl.String(), "labels": pl.List(pl.String)})
EDGE_COLUMNS = pl.Schema({"source": pl.Int32, "type": pl.String, "target": pl.Int32})
DECISION_COLUMNS = pl.Schema(
    dict.fromkeys(("source", "type", "target", "verdict", "kind"), pl.String())
    | {"score": pl.Float64(), "at": pl.Datetime("us", "UTC")}
)


@dataclass(frozen=True, eq=False)
class Subgraph:
    """Numbered nodes and the edges among them.

    Nodes are numbered in the order of their ids, types in the order of their names, and edges are
    sorted by source, type and target, so nothing depends on the order of the input. Parallel edges
    and self-links are kept; parallel edges come in no fixed order among themselves.

    Attributes:
        nodes: `id`, `name` and `labels`, a row a node. Nodes that graphlode did not load also have
            `element` and `key`, by which they are found again, the `plain_key` of undeclared labels, and the
            `caption`, to which `name` adds what tells namesakes apart.
        edge_type: For each edge, its place in `type_names`.
        node_attributes: A row a node, if the view asks for them; without columns if there are none.
        edge_attributes: Likewise, a row an edge.
        decisions: The standing verdicts on links among these nodes, if the view asks for them: the ids
            `source` and `target`, `type`, `verdict`, `kind`, the proposal's `score` if any, and `at`.
        stored: The patterns of the run that the view builds on, best first: each one's properties,
            `kind`, and under `relationships` the node numbers that it points to, by type.
        identity: What gave the ids, if graphlode did not load the nodes.
        members: The ids of the nodes that were listed, if the others came only as their neighbours.
        notes: What the user should know about the choice of data.
        undirected: By type, whether its direction means nothing, where the user has said so.
        mirrored: The symmetric types whose edges were also added in reverse, as the view asked.
        sampled: The share of the nodes that were drawn as `members`, if this is a sample of a larger graph.
        paths: By type, the path that each link of `--through` stands for. No database holds such links.
        selection: What chose it, if it was pulled from a database.
    """

    nodes: pl.DataFrame
    source: NDArray[np.int32]
    edge_type: NDArray[np.int32]
    target: NDArray[np.int32]
    type_names: list[str]
    node_attributes: pl.DataFrame = field(default_factory=pl.DataFrame)
    edge_attributes: pl.DataFrame = field(default_factory=pl.DataFrame)
    decisions: pl.DataFrame = field(default_factory=DECISION_COLUMNS.to_frame)
    stored: Sequence[dict[str, Any]] = ()
    identity: Identity | None = None
    members: frozenset[str] | None = None
    notes: Sequence[str] = ()
    undirected: Mapping[str, bool] = field(default_factory=dict)
    mirrored: tuple[str, ...] = ()
    sampled: float | None = None
    paths: Mapping[str, Path] = field(default_factory=dict)
    selection: Selection | None = None

    @property
    def node_count(self) -> int:
        return self.nodes.height

    @property
    def edge_count(self) -> int:
        return len(self.source)

    @property
    def loaded(self) -> bool:
        """Whether graphlode loaded its nodes, so that their ids find them in Neo4j."""
        return "element" not in self.nodes

    @property
    def handles(self) -> pl.Series:
        """What finds each node in Neo4j: its id, or if it was not loaded, its element id."""
        return self.nodes["id" if self.loaded else "element"]

    @cached_property
    def ids(self) -> NDArray[np.object_]:
        """`ids[numbers].tolist()` gives the ids of some nodes."""
        return self.nodes["id"].to_numpy()

    @cached_property
    def names(self) -> NDArray[np.object_]:
        return self.nodes["name"].to_numpy()

    @property
    def captions(self) -> pl.Series:
        """The nodes' names without what tells namesakes apart; null for a node that has no caption."""
        return self.nodes["caption" if "caption" in self.nodes else "name"]

    @cached_property
    def profile(self) -> Profile:
        """What its labels and types are like. It is measured when it is first asked for."""
        from graphlode.graphdb.model.profile.measure import measure

        return measure(self)

    @cached_property
    def number_of(self) -> dict[str, int]:
        return {node: number for number, node in enumerate(self.ids)}

    def find(self, text: str) -> int:
        """The number of the node with that id or unique name. An ambiguous name is a `UsageError`."""
        if text in self.number_of:
            return self.number_of[text]
        others = [] if self.loaded else ["element", "key", "plain_key"]
        texts = unqualified([text])
        near = self.nodes.with_columns(caption=self.captions).filter(
            pl.any_horizontal(pl.col("id", "name", "caption", *others).is_in(texts))
            | pl.any_horizontal(pl.col("name", "caption").str.to_lowercase() == text.lower())
        )
        nodes = (
            NodeRef(node, name, labels, rest[0] if rest else "", rest[1:], caption if rest else None)
            for caption, node, name, labels, *rest in near.select(
                "caption", *NODE_COLUMNS, *others
            ).iter_rows()
        )
        return self.number_of[candidates([text], nodes)[text].only().id]


def numbered(
    nodes: pl.DataFrame,
    edges: pl.DataFrame,
    node_attributes: pl.DataFrame,
    edge_attributes: pl.DataFrame,
) -> Subgraph:
    """Put tables into canonical order. The ends of `edges` are rows of `nodes`."""
    node_order = nodes["id"].arg_sort().to_numpy()
    number = np.empty(nodes.height, np.int32)
    number[node_order] = np.arange(nodes.height)
    type_names = sorted(edges["type"].unique())
    source, target = (number.take(edges[end].to_numpy()) for end in ("source", "target"))
    kind = edges["type"].cast(pl.Enum(type_names)).to_physical().to_numpy()
    node_bits, type_bits = nodes.height.bit_length(), len(type_names).bit_length()
    if edge_attributes.width or 2 * node_bits + type_bits > 63:
        table = pl.DataFrame({"source": source, "type": kind, "target": target})
        order = table.select(pl.arg_sort_by(table.columns)).to_series().to_numpy()
        source, kind, target = source[order], kind[order].astype(np.int32), target[order]
        edge_attributes = _reordered(edge_attributes, order)
    else:
        source, kind, target = _sorted_rows((source, kind, target), (node_bits, type_bits, node_bits))
    return Subgraph(
        nodes[node_order],
        source,
        kind,
        target,
        type_names,
        _reordered(node_attributes, node_order),
        edge_attributes,
    )


def wanted(
    keys: Sequence[str], view: View, of: Literal["nodes", "edges"], *, loaded: bool = True
) -> list[str]:
    """Those of some property keys that a view takes as attributes. A loaded node has three that are ours."""
    asked = view.node_attributes if of == "nodes" else view.edge_attributes
    if asked is True:
        return [key for key in keys if of == "edges" or not loaded or key not in ("graph", "id", "name")]
    return [key for key in keys if key in (asked or ())]


def attribute_columns(table: pl.DataFrame) -> pl.DataFrame:
    """The columns marked with a leading dot, which keeps users' keys apart from ours in one table."""
    return pl.DataFrame([column.alias(column.name[1:]) for column in table if column.name.startswith(".")])


def _sorted_rows(columns: Sequence[NDArray[np.integer]], bits: Sequence[int]) -> list[NDArray[np.int32]]:
    """Rows that fit one integer, with so many `bits` for each column, sort five times as fast as a table."""
    keys = np.zeros(len(columns[0]), np.int64)
    for column, width in zip(columns, bits, strict=True):
        keys <<= width
        keys |= column
    keys.sort()
    unpacked: list[NDArray[np.int32]] = []
    for width in reversed(bits):
        unpacked.insert(0, keys.astype(np.int32) & ((1 << width) - 1))
        keys >>= width
    return unpacked


def _reordered(attributes: pl.DataFrame, order: NDArray[np.integer]) -> pl.DataFrame:
    filled = sorted(column.name for column in attributes if column.null_count() < column.len())
    return pl.DataFrame([attributes[key].gather(order) for key in filled])
