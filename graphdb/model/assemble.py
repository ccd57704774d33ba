"""Batches to a subgraph with no database between: the same one that loading and pulling would give."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl

from graphlode.graphdb.model.batches import Batch, Edges, Nodes, Values
from graphlode.graphdb.model.columns import VALUE_TYPES, as_column, stacked, types_key, types_of
from graphlode.graphdb.model.deduplicator import Deduplicator
from graphlode.graphdb.model.directions import with_directions
from graphlode.graphdb.model.keys import Keys
from graphlode.graphdb.model.selection import Selection, View, check_names, edge_types
from graphlode.graphdb.model.subgraph import EDGE_COLUMNS, Subgraph, attribute_columns, numbered, wanted
from graphlode.graphdb.model.through import read_through
from graphlode.graphdb.model.values import additions


def assemble(batches: Iterable[Batch], selection: Selection, view: View) -> Subgraph:
    return with_directions(read_through(selection, view, partial(_assemble, batches)), selection, view, {})


def _assemble(batches: Iterable[Batch], selection: Selection, view: View) -> Subgraph:
    types = edge_types(selection, view)
    deduplicator = Deduplicator()
    node_batches: list[Nodes] = []
    value_batches: list[Values] = []
    tables = [pl.DataFrame(schema=dict.fromkeys(EDGE_COLUMNS, pl.Int32))]
    type_numbers: dict[str, int] = {}
    for batch in batches:
        changes = deduplicator.admit(batch)
        node_batches += changes.created + changes.updated
        value_batches += [_wanted_values(values, view) for values in changes.values]
        for edges in changes.edges:
            if changes.ends is not None and (not types or edges.type in types):
                kind = type_numbers.setdefault(edges.type, len(type_numbers))
                tables.append(_in_numbers(edges, changes.ends, kind, view))

    check_names("type", selection.types, list(deduplicator.edge_counts))
    check_names("label", selection.labels, list(deduplicator.node_counts))
    node_batches += _united(value_batches, view)
    nodes, node_attributes = _merged_nodes(node_batches, selection, view)
    row = np.full(deduplicator.new_nodes, -1, np.int32)
    row[deduplicator.numbers(nodes["id"])] = np.arange(nodes.height)
    del deduplicator, node_batches
    table = stacked(tables)
    del tables
    table = table.with_columns(
        *(pl.Series(end, row.take(table[end].to_numpy())) for end in ("source", "target")),
        pl.Series("type", list(type_numbers), pl.Enum(list(type_numbers))).gather(table["type"]),
    )
    if selection.labels:
        table = table.filter(pl.col("source") >= 0, pl.col("target") >= 0)
    return numbered(nodes, table, node_attributes, attribute_columns(table))


def _in_numbers(edges: Edges, ends: Keys, kind: int, view: View) -> pl.DataFrame:
    """Ids and types as text would take four times the memory."""
    keys = wanted(edges.table.drop("source", "target").columns, view, "edges")
    numbers = {"source": ends >> np.uint64(32), "type": np.full(len(ends), kind), "target": ends}
    return pl.DataFrame(
        [pl.Series(name, column.astype(np.int32)) for name, column in numbers.items()]
        + _attributes(edges.table, keys, view)
    )


def _attributes(table: pl.DataFrame, keys: list[str], view: View) -> list[pl.Series]:
    """Some columns, marked with a dot; and if the view asks, the types of those that do not bring theirs."""
    columns = [table[key].alias(f".{key}") for key in keys]
    untyped = [
        key
        for key in keys
        if view.value_types and types_key(key) not in table and table[key].dtype != VALUE_TYPES
    ]
    return columns + [types_of(table[key]).alias(f".{types_key(key)}") for key in untyped]


def _wanted_values(values: Values, view: View) -> Values:
    keys = wanted(values.table["key"].unique().to_list(), view, "nodes")
    keys += values.naming.keys if values.naming else ()
    return replace(values, table=values.table.filter(pl.col("key").is_in(keys)))


def _united(batches: list[Values], view: View) -> list[Nodes]:
    """The values as one table, with a column for each key."""
    properties = {node: added.applied_to({}) for node, added in additions(batches).items()}
    keys = {key for held in properties.values() for key in held}
    columns = {key: as_column([held.get(key) for held in properties.values()]) for key in keys}
    for key in wanted(list(keys), view, "nodes") if view.value_types else ():
        columns[types_key(key)] = types_of([held.get(key) for held in properties.values()])
    return [Nodes((), pl.DataFrame({"id": list(properties), **columns}))] if properties else []


def _merged_nodes(
    batches: list[Nodes], selection: Selection, view: View
) -> tuple[pl.DataFrame, pl.DataFrame]:
    tables = [pl.DataFrame(schema={"id": pl.String, "name": pl.String, "stand_in": pl.String})]
    labelled: dict[str, list[pl.Series]] = defaultdict(list)
    for nodes in batches:
        own = [pl.col("id")]
        if "name" in nodes.table:
            own.append(pl.col("name").alias("stand_in" if nodes.stand_in_names else "name"))
        keys = wanted(nodes.table.columns, view, "nodes")
        tables.append(nodes.table.select(*own, *_attributes(nodes.table, keys, view)))
        for label in nodes.labels:
            labelled[label].append(nodes.table["id"])
    table = stacked(tables).group_by("id").agg(pl.all().drop_nulls().last())
    pairs = [pl.concat(ids).unique().to_frame().with_columns(labels=pl.lit(x)) for x, ids in labelled.items()]
    empty = pl.DataFrame(schema={"id": pl.String, "labels": pl.String})
    labels = pl.concat([empty, *pairs]).sort("labels").group_by("id").agg("labels")
    table = table.join(labels, on="id", how="left").with_columns(pl.col("labels").fill_null([]))
    if selection.labels:
        table = table.filter(pl.col("labels").list.eval(pl.element().is_in(selection.labels)).list.any())
    return table.select("id", pl.coalesce("name", "stand_in", "id"), "labels"), attribute_columns(table)
