"""The properties of a graph's edges and their ends, and which of them make usable attributes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import polars as pl

from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.base.wording import listing
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.contexts import ENDS, ContextParameters

# With fewer values than this, a column is harmless even if no value repeats.
FEW_VALUES = 20
# Whole numbers with more values than this are quantities; with fewer they may be codes, as postcodes are.
MANY_CODES = 1000
# Every value of a numeric attribute begins an interval with each later one.
MANY_BOUNDS = 250


@dataclass(frozen=True)
class Column:
    """A property of the edges, or with `end`, of their "source", their "target" or "both"."""

    name: str
    values: pl.Series
    end: str | None = None

    def answers_to(self, name: str) -> bool:
        return name in (self.values.name, f"{self.end}.{self.values.name}")


def columns_of(graph: Subgraph, directed: bool) -> Iterator[Column]:
    """The edges' properties and type, and the nodes' properties: at each end if `directed`, else at both."""
    own = graph.edge_attributes
    yield from (Column(values.name, _finite(values)) for values in own)
    if len(graph.type_names) > 1 and "type" not in own:
        yield Column("type", pl.Series("type", graph.type_names).gather(graph.edge_type))
    for values in graph.node_attributes:
        for end in ENDS if directed else ("both",):
            name = f"{end}_{values.name}"
            yield Column(f"{end}.{values.name}" if name in own else name, _finite(values), end)


def naming_properties(graph: Subgraph) -> set[str]:
    """Those that are a key or a caption wherever a user's own nodes have them, and so describe nothing."""
    if graph.identity is None:
        return set()
    labels = graph.profile.labels.values()
    others = {name for label in labels for name in label.properties.keys() - {*label.key, *label.caption}}
    return set(graph.node_attributes.columns) - others


def _finite(values: pl.Series) -> pl.Series:
    return values.set(~values.is_finite().fill_null(True), None) if values.dtype.is_float() else values


def meant_by(columns: list[Column], names: list[str], flag: str, parameters: ContextParameters) -> set[str]:
    """The name of a node's property stands for both ends, unless the edges have one of that name."""
    found: set[str] = set()
    for name in names:
        meant = [c for c in columns if c.name == name] or [c for c in columns if c.answers_to(name)]
        if not meant:
            there = listing([column.name for column in columns], 30)
            hint = f"choose from {there}." if there else "they have none."
            if parameters.attributes:  # The other properties were not read.
                hint = "a run without --attributes lists theirs."
            raise InputError(f"{flag}: the edges and their ends have no attribute {name!r}; {hint}")
        found.update(column.name for column in meant)
    return found


def as_numbers(column: Column) -> Column:
    """The column with its text read as numbers. Raises `InputError` if some text is no number."""
    values = column.values
    if values.dtype.is_numeric() or values.dtype.is_temporal():
        return column
    if values.dtype != pl.String:
        raise InputError(f"--numeric: {column.name} holds neither numbers nor dates.")
    numbers = values.str.strip_chars().cast(pl.Float64, strict=False)
    if len(words := values.filter(numbers.is_null()).drop_nulls()):
        raise InputError(f"--numeric: {column.name} holds {words.min()!r}, which is not a number.")
    return replace(column, values=_finite(numbers))


def flaw_of(column: Column, bins: int, *, named: bool, numeric: bool) -> str | None:
    """Why a column would make useless contexts or too many, and what to do about it."""
    values = column.values.drop_nulls()
    if values.dtype.is_nested():
        return "a list is not one value."
    if values.is_empty():
        return "no usable value."
    if (numeric and bins) or (named and not numeric):
        return None
    distinct = values.n_unique()
    unique = distinct > len(values) * (0.8 if column.end else 0.5)
    if numeric:
        return "too many values for --bins 0." if unique and distinct > MANY_BOUNDS else None
    if distinct <= FEW_VALUES and not (column.end and values.dtype.is_float() and unique):
        return None
    ordered = values.dtype.is_numeric() or values.dtype.is_temporal()
    remedy = "--numeric makes intervals instead." if ordered else "--attributes can insist."
    if unique:
        return f"a different value for nearly every {'node' if column.end else 'edge'}; {remedy}"
    fractional = values.dtype.is_float() and (values != values.floor()).any()
    if fractional or (ordered and distinct > MANY_CODES):
        return f"too many values to be categories; {remedy}"
    return None
