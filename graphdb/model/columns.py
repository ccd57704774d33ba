"""The values of one property, as Neo4j may hold them, in one typed column."""

import datetime as dt
from typing import Any

import polars as pl

from graphlode.graphdb.model.labels import BOOKKEEPING
from graphlode.graphdb.model.values import as_text, kind_of

# By Python's name for each, the types of values as Cypher names them.
_TYPES = {
    "str": "STRING",
    "int": "INTEGER",
    "float": "FLOAT",
    "bool": "BOOLEAN",
    "list": "LIST",
    "date": "DATE",
}
_TYPES |= {"datetime": "LOCAL DATETIME", "zoned": "ZONED DATETIME"}
VALUE_TYPES = pl.Enum([*_TYPES.values(), "OTHER"])


def types_key(key: str) -> str:
    """The name of the column that holds the type of each value of a property; see `View.value_types`."""
    return f"{BOOKKEEPING}type:{key}"


def types_of(values: list[Any] | pl.Series) -> pl.Series:
    """The type of each value, which `as_column` and `stacked` may lose; null where there is no value.

    >>> types_of([1, "1", None]).to_list(), types_of(pl.Series([1.5, None])).to_list()
    (['INTEGER', 'STRING', None], ['FLOAT', None])
    """
    if isinstance(values, pl.Series):
        one = types_of(values.drop_nulls().head(1).to_list() or [None])
        return one.new_from_index(0, len(values)).zip_with(values.is_not_null(), one.clear(1))
    return pl.Series(
        [None if x is None else _TYPES.get(kind_of(x), "OTHER") for x in values], dtype=VALUE_TYPES
    )


def as_column(values: list[Any]) -> pl.Series:
    """If one is a list, all become lists. A mixture becomes floats if it is of numbers, or else text."""
    held = set(map(type, values)) - {type(None)}
    if list in held:
        return _list_column(values)
    if held == {int, float}:
        return pl.Series(values, dtype=pl.Float64, strict=False)
    if len(held) <= 1 and held <= {bool, int, float, str, dt.date}:
        return pl.Series(values)
    if held == {dt.datetime}:
        zoned = {kind_of(value) == "zoned" for value in values if value is not None}
        if len(zoned) == 1:
            return pl.Series(values, dtype=pl.Datetime("us", "UTC" if zoned.pop() else None))
    return pl.Series([None if value is None else as_text(value) for value in values])


def text_column(column: pl.Series) -> pl.Series:
    """Equal numbers give the same text, whether or not they became floats on the way."""
    text = column.cast(pl.String)
    return text.str.strip_suffix(".0") if column.dtype.is_float() else text


def stacked(tables: list[pl.DataFrame]) -> pl.DataFrame:
    """Tables with any columns, one below the other. Numbers in a column that also has text become text."""
    schemas = [table.schema for table in tables]
    texts = {name for schema in schemas for name, kind in schema.items() if kind == pl.String}
    alike = []
    for table, schema in zip(tables, schemas, strict=True):
        mixed = [text_column(table[name]) for name in schema if name in texts and schema[name].is_float()]
        alike.append(table.with_columns(mixed) if mixed else table)
    return pl.concat(alike, how="diagonal_relaxed", rechunk=True)


def _list_column(values: list[Any]) -> pl.Series:
    lists = [value if value is None or isinstance(value, list) else [value] for value in values]
    held = {type(item) for items in lists if items for item in items}
    if len(held) > 1 or not held <= {bool, int, float, str}:
        lists = [items and [as_text(item) for item in items] for items in lists]
    return pl.Series(lists)
