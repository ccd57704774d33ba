"""Nodes and edges that come one by one, each with attributes of its own, to batches."""

import datetime as dt
import json
import math
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.model.batches import Batch
from graphlode.graphdb.model.columns import as_column
from graphlode.loaders.edges.builder import Builder
from graphlode.loaders.edges.plan import DIRECTION, DIRECTION_WORDS, EDGE_ROLES, is_caption, named_columns
from graphlode.loaders.files.columns import check_named, column_names, find_roles, plain
from graphlode.loaders.files.limits import MAX_COLUMNS
from graphlode.loaders.files.lists import split_labels
from graphlode.loaders.files.parquet import as_text

CHUNK_RECORDS = 50_000

_NODE_ROLES = {"name": "name title", "label": "labels labelv kind"}
# TinkerPop's `labelE` comes before a property that is called `type`. Gephi's `Edge Label` may be a caption.
_TYPE_ROLE = {"type": f"labele {EDGE_ROLES['type'].replace('edgelabel ', '')} interaction"}
_PLAIN_TYPES = {str, bool, type(None)}


class Node(NamedTuple):
    id: str
    attributes: Mapping[Any, Any]


class Edge(NamedTuple):
    """`type` is set where the format has a place for it. Otherwise it is looked for among the attributes."""

    source: str
    target: str
    attributes: Mapping[Any, Any]
    undirected: bool = False
    type: str | None = None


Record = Node | Edge


def read_records(
    records: Iterable[Record], where: object, form: str, builder: Builder, parallel: bool = True
) -> Iterator[Batch]:
    """Batches of the records. Which attributes are the name, the labels and the type is told by their keys.

    Args:
        records: Nodes and edges, in any order.
        where: What messages call their source.
        form: The format's name.
        builder: That of the load.
        parallel: Whether an edge that comes twice is two edges, even if it has no attributes.
    """
    builder.report.reading(where, form)
    reader, records = _Reader(where, builder), iter(records)
    while chunk := list(islice(records, CHUNK_RECORDS)):
        builder.report.control.check()
        if nodes := [record for record in chunk if type(record) is Node]:
            yield from reader.nodes(nodes)
        if edges := [record for record in chunk if type(record) is Edge]:
            yield from builder.edges(reader.edges(edges), parallel=parallel)


def captioned(node: str, caption: str | None, attributes: dict[str, Any]) -> Node:
    """A node that is drawn with a caption, which is its name unless an attribute is."""
    if caption and "name" not in attributes:
        attributes["name"] = caption
    elif caption and caption not in (node, attributes["name"]):
        attributes.setdefault("caption", caption)
    return Node(node, attributes)


def property_column(values: list[Any]) -> pl.Series:
    """Any Python values as a column that Neo4j can hold. Nested ones become JSON."""
    column = as_column(values if set(map(type, values)) <= _PLAIN_TYPES else list(map(_storable, values)))
    return column.replace("", None) if column.dtype == pl.String else column


class _Reader:
    def __init__(self, where: object, builder: Builder) -> None:
        self._where = where
        self._builder = builder
        self._label_roles: dict[str, str | None] = {}

    def nodes(self, nodes: list[Node]) -> Iterator[Batch]:
        columns, ids = self._columns(nodes), pl.Series("id", [node.id for node in nodes])
        roles = find_roles(list(columns), _NODE_ROLES)
        if (labels := _texts(columns, "label")) is not None:
            names = as_text(list(columns.values())[roles["name"]]) if "name" in roles else ids
            if (labels == names).all():
                del columns[labels.name]
                roles = find_roles(list(columns), _NODE_ROLES)
            elif role := self._label_role("nodes", labels, roles):
                roles[role] = list(columns).index(labels.name)
        categories = columns.get("category") if "label" not in roles else None
        if categories is not None and as_text(categories).str.starts_with("biolink:").any():
            roles["label"] = list(columns).index("category")
        table = self._table(columns, roles, ["id", "graph", "name", "label"], [ids])
        if "label" in table:
            table = table.with_columns(_label_lists(table["label"]))
        elif self._builder.two_sided:
            self._builder.report.note(
                f"{self._where}: its nodes have no labels that tell sources from targets, "
                "so they were taken from the edges alone."
            )
            return
        yield from self._builder.nodes(table.with_columns(as_text(table[x]) for x in ["name"] if x in table))

    def edges(self, edges: list[Edge]) -> pl.DataFrame:
        sources, targets, _, undirected, types = zip(*edges, strict=True)
        columns = self._columns(edges)
        directions = pl.Series(["directed", "undirected"]).gather(np.array(undirected, np.uint32))
        kinds = _texts(columns, "type")  # Gephi means the direction by it.
        if kinds is not None and kinds.drop_nulls().str.to_lowercase().is_in(DIRECTION_WORDS).all():
            directions = columns.pop(kinds.name).fill_null(directions)
        roles = self._type_role(columns, pl.Series(types, dtype=pl.String))
        own = [pl.Series("source", sources), pl.Series("target", targets), directions.alias(DIRECTION)]
        table = self._table(columns, roles, list(EDGE_ROLES), own)
        return table.with_columns(as_text(table["type"])) if "type" in table else table

    def _type_role(self, columns: dict[str, pl.Series], declared: pl.Series) -> dict[str, int]:
        """The place of the edges' types among `columns`, which it rids of copies of them."""
        named = {role: name for role, name in named_columns(self._builder.options).items() if role == "type"}
        written = next((x for key, x in columns.items() if key == "labels"), None)
        usual = find_roles(list(columns), _TYPE_ROLE, named)
        check_named(self._where, list(columns), named, usual)
        if written is not None and not named and not declared.count():
            texts = as_text(written)
            if "type" not in usual or texts.str.starts_with(":").all():
                declared = as_text(columns.pop("labels")).str.strip_prefix(":")
        if declared.count() and not named:
            if declared.has_nulls() and "type" in (usual := find_roles(list(columns), _TYPE_ROLE)):
                declared = declared.fill_null(as_text(list(columns.values())[usual["type"]]))
            for key in [key for key, x in columns.items() if plain(key) in ("label", "type")]:
                if (as_text(columns[key]) == declared).all():
                    del columns[key]
            columns["\0type"] = declared
            return {"type": len(columns) - 1}
        for key in ("label", "edgelabel"):
            if (labels := _texts(columns, key)) is None:
                continue
            if "type" in usual and (labels == as_text(list(columns.values())[usual["type"]])).all():
                if list(columns).index(labels.name) != usual["type"]:
                    del columns[labels.name]
                    usual = find_roles(list(columns), _TYPE_ROLE, named)
            elif self._label_role("edges", labels, usual):
                return {"type": list(columns).index(labels.name)}
        return usual

    def _label_role(self, of: str, labels: pl.Series, roles: Mapping[str, int]) -> str | None:
        """Tools mean by a label either a caption or a kind. The first chunk decides for all."""
        if of not in self._label_roles:
            values, kind = labels.drop_nulls().to_list(), "label" if of == "nodes" else "type"
            unnamed = of == "nodes" and "name" not in roles
            if is_caption(values, 0 if unnamed else 9):
                role = "name" if unnamed else None
            else:
                role = None if kind in roles else kind
            if role:
                self._builder.report.note(f"{self._where}: the {of}' {labels.name} was read as their {role}.")
            self._label_roles[of] = role
        return self._label_roles[of]

    def _columns(self, records: list[Node] | list[Edge]) -> dict[str, pl.Series]:
        keys = dict.fromkeys(key for record in records for key in record.attributes)
        if len(keys) > MAX_COLUMNS:
            raise InputError(
                f"{self._where} has over {MAX_COLUMNS:,} different attributes, which is the limit."
            )
        columns = {str(key): property_column([x.attributes.get(key) for x in records]) for key in keys}
        return {key: x.alias(key) for key, x in columns.items() if x.null_count() < len(x)}

    @staticmethod
    def _table(
        columns: dict[str, pl.Series], roles: Mapping[str, int], reserved: list[str], own: list[pl.Series]
    ) -> pl.DataFrame:
        names = zip(column_names(list(columns), roles, reserved), columns.values(), strict=True)
        return pl.DataFrame([*own, *(column.alias(name) for name, column in names if name)])


def _texts(columns: dict[str, pl.Series], key: str) -> pl.Series | None:
    return next((x for name, x in columns.items() if plain(name) == key and x.dtype == pl.String), None)


def _label_lists(labels: pl.Series) -> pl.Series:
    """Several labels are written as a list, as `A;B`, as `:A:B`, or in brackets."""
    if labels.dtype == pl.List:
        return labels.cast(pl.List(pl.String))
    texts = as_text(labels)
    split = {x: split_labels(x) if x[0] in ":[" else x.split(";") for x in texts.drop_nulls().unique()}
    return pl.Series("label", [split.get(text) for text in texts], pl.List(pl.String))


def _storable(value: Any) -> Any:
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]")
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if value is None or type(value) in (str, bool):
        return value
    if isinstance(value, int):
        return int(value) if -(2**63) <= value < 2**63 else str(value)
    if isinstance(value, float | Decimal):
        return None if math.isnan(value) else float(value)
    if isinstance(value, dt.datetime):
        return dt.datetime.combine(value.date(), value.timetz())
    if isinstance(value, dt.date):
        return value
    if isinstance(value, set | frozenset):
        value = sorted(value, key=str)
    if isinstance(value, list | tuple) and not any(isinstance(x, list | tuple | dict) for x in value):
        items = [item for item in map(_storable, value) if item is not None]
        return list(map(float, items)) if set(map(type, items)) == {int, float} else items or None
    if isinstance(value, list | tuple | dict):
        try:
            return json.dumps(value, ensure_ascii=False, default=str) if value else None
        except (TypeError, ValueError):
            pass
    return str(value)
