"""Choosing the attributes of a graph's edges and their ends, and coding their values as small integers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from graphdb.errors import InputError
from graphdb.model.subgraph import Subgraph
from graphdb.wording import listing
from procedures.contexts import ENDS, ContextParameters
from procedures.contexts.roots import matches
from procedures.shared.types import Bools, Ints

MISSING = -1

# With fewer values than this, a column is harmless even if no value repeats.
FEW_VALUES = 20
# Whole numbers with more values than this are quantities; with fewer they may be codes, as postcodes are.
MANY_CODES = 1000
# Every value of a numeric attribute begins an interval with each later one.
MANY_BOUNDS = 250


@dataclass(frozen=True)
class Column:
    """A property of the edges, or with `end`, of the nodes at one end of them."""

    name: str
    values: pl.Series
    end: str | None = None

    def answers_to(self, name: str) -> bool:
        return name in (self.values.name, f"{self.end}.{self.values.name}")


@dataclass(frozen=True)
class Attribute:
    """Code `c` stands for the values from `lows[c]` to `highs[c]`, which differ only in a bin.

    Attributes:
        key: The property that it comes from, of the edges or of the nodes at `end`.
        rooted: Whether `--root` restricts it.
    """

    name: str
    key: str
    end: str | None
    numeric: bool
    rooted: bool
    lows: list[Any]
    highs: list[Any]

    @property
    def size(self) -> int:
        return len(self.lows)


@dataclass(frozen=True)
class Table:
    """The attributes in the order of the search, with a code for each edge that lies `within` the root."""

    attributes: list[Attribute]
    codes: list[Ints]
    within: Bools
    notes: list[str]


def coded_table(graph: Subgraph, parameters: ContextParameters) -> Table:
    columns = list(_columns(graph))
    numeric = _named(columns, parameters.numeric, "--numeric", parameters)
    asked = _named(columns, parameters.attributes, "--attributes", parameters)
    columns = [_as_numbers(column) if column.name in numeric else column for column in columns]
    within = np.ones(graph.edge_count, np.bool_)
    rooted: set[str] = set()
    for name, text in parameters.root_conditions:
        names = _named(columns, [name], "--root", parameters)
        rooted |= names
        for column in (column for column in columns if column.name in names):
            within &= _by_edge(graph, column, matches(column.values, name, text, column.name in numeric))
    if not within.any():
        raise InputError(f"No edge matches --root {', '.join(parameters.root)}.")

    chosen, left_out = [], dict[str, dict[str, None]]()
    for column in columns:
        named = column.name in asked | numeric | rooted
        if asked and not named:
            continue
        if flaw := _flaw(column, parameters.bins, named=named, numeric=column.name in numeric):
            left_out.setdefault(flaw, {})[column.values.name] = None
        else:
            chosen.append(
                _coded(graph, column, within, parameters.bins, column.name in numeric, column.name in rooted)
            )
    notes = [f"Left out {listing(names, 8)}: {flaw}" for flaw, names in left_out.items()]
    if not chosen:
        remedy = "Load a table with more columns than source and target, or return some from --cypher."
        raise InputError(f"The edges have no attributes to make contexts of. {' '.join(notes) or remedy}")
    chosen.sort(key=lambda coded: _turn(coded[0]))
    return Table([attribute for attribute, _ in chosen], [codes for _, codes in chosen], within, notes)


def _turn(attribute: Attribute) -> tuple[bool, bool, int, str]:
    """Rows merge as attributes are passed, so those that tell most rows apart go first.

    Intervals multiply the contexts, and wait for smaller tables. Nodes go last, when one row a pair is left.
    """
    return attribute.end is not None, attribute.numeric, -attribute.size, attribute.name


def _columns(graph: Subgraph) -> Iterator[Column]:
    own = graph.edge_attributes
    yield from (Column(values.name, _finite(values)) for values in own)
    if len(graph.type_names) > 1 and "type" not in own:
        yield Column("type", pl.Series("type", graph.type_names).gather(graph.edge_type))
    for values in graph.node_attributes:
        for end in ENDS:
            name = f"{end}_{values.name}"
            yield Column(f"{end}.{values.name}" if name in own else name, _finite(values), end)


def _finite(values: pl.Series) -> pl.Series:
    return values.set(~values.is_finite().fill_null(True), None) if values.dtype.is_float() else values


def _named(columns: list[Column], names: list[str], flag: str, parameters: ContextParameters) -> set[str]:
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


def _as_numbers(column: Column) -> Column:
    values = column.values
    if values.dtype.is_numeric() or values.dtype.is_temporal():
        return column
    if values.dtype != pl.String:
        raise InputError(f"--numeric: {column.name} holds neither numbers nor dates.")
    numbers = values.str.strip_chars().cast(pl.Float64, strict=False)
    if len(words := values.filter(numbers.is_null()).drop_nulls()):
        raise InputError(f"--numeric: {column.name} holds {words.min()!r}, which is not a number.")
    return replace(column, values=_finite(numbers))


def _flaw(column: Column, bins: int, *, named: bool, numeric: bool) -> str | None:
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


def _coded(
    graph: Subgraph, column: Column, within: Bools, bins: int, numeric: bool, rooted: bool
) -> tuple[Attribute, Ints]:
    values = column.values
    distinct = values.drop_nulls().unique().sort()
    if values.dtype == pl.String:
        places = values.cast(pl.Enum(distinct)).to_physical().cast(pl.Int32)
    else:
        places = values.replace_strict(distinct, np.arange(len(distinct)), return_dtype=pl.Int32)
    codes = _by_edge(graph, column, places.fill_null(MISSING))
    lows = highs = distinct
    if numeric and 0 < bins < len(distinct):
        bin_of = _quantiles(np.bincount(codes + 1, minlength=len(distinct) + 1)[1:], bins)
        # A root may cut through a bin, whose bounds must then not reach beyond it.
        present = np.unique(codes[within] if rooted else codes)
        present = present[present != MISSING]
        used, first, count = np.unique(bin_of[present], return_index=True, return_counts=True)
        lows, highs = distinct.gather(present[first]), distinct.gather(present[first + count - 1])
        codes = np.append(np.searchsorted(used, bin_of), MISSING).astype(np.int32)[codes]
    attribute = Attribute(
        column.name, values.name, column.end, numeric, rooted, lows.to_list(), highs.to_list()
    )
    return attribute, codes[within]


def _quantiles(counts: np.ndarray, bins: int) -> np.ndarray:
    """The bin of each value, given how many edges have it: the quantile that its middle edge is in."""
    result: np.ndarray = (2 * np.cumsum(counts) - counts) * bins // max(2 * counts.sum(), 1)
    return result


def _by_edge(graph: Subgraph, column: Column, values: pl.Series) -> np.ndarray:
    array = values.to_numpy()
    return array[getattr(graph, column.end)] if column.end else array
