"""The attributes of a graph's edges and their ends, with their values coded as small integers."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.base.wording import listing
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.contexts import ContextParameters
from graphlode.procedures.contexts.columns import (
    Column,
    as_numbers,
    columns_of,
    flaw_of,
    meant_by,
    naming_properties,
)
from graphlode.procedures.contexts.roots import matches
from graphlode.procedures.shared.types import Bools, Ints

MISSING = -1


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
    """The attributes in the order of the search, with a code for each edge that lies `within` the root.

    `named` holds the names of those that an option asks for.
    """

    attributes: list[Attribute]
    codes: list[Ints]
    within: Bools
    named: set[str]
    notes: list[str]


def coded_table(graph: Subgraph, parameters: ContextParameters, directed: bool) -> Table:
    """The attributes that contexts may use, with the code of each on every edge. Notes name the others."""
    columns = list(columns_of(graph, directed))
    numeric = meant_by(columns, parameters.numeric, "--numeric", parameters)
    asked = meant_by(columns, parameters.attributes, "--attributes", parameters)
    columns = [as_numbers(column) if column.name in numeric else column for column in columns]
    within = np.ones(graph.edge_count, np.bool_)
    rooted: set[str] = set()
    for name, text in parameters.root_conditions:
        names = meant_by(columns, [name], "--root", parameters)
        rooted |= names
        for column in (column for column in columns if column.name in names):
            within &= _by_edge(graph, column, matches(column.values, name, text, column.name in numeric))
    if not within.any():
        raise InputError(f"No edge matches --root {', '.join(parameters.root)}.")

    chosen, left_out = [], dict[str, dict[str, None]]()
    naming = naming_properties(graph)
    for column in columns:
        named = column.name in asked | numeric | rooted
        if not named and (asked or (column.end and column.values.name in naming)):
            continue
        if flaw := flaw_of(column, parameters.bins, named=named, numeric=column.name in numeric):
            left_out.setdefault(flaw, {})[column.values.name] = None
        else:
            chosen.append(
                _coded(graph, column, within, parameters.bins, column.name in numeric, column.name in rooted)
            )
    notes = [f"Left out {listing(names, 8)}: {flaw}" for flaw, names in left_out.items()]
    if not chosen:
        remedy = "Load a table with more columns than source and target, or return some from --cypher."
        raise InputError(f"The edges have no attributes to make contexts of. {' '.join(notes) or remedy}")
    chosen.sort(key=lambda coded: _search_order(coded[0]))
    attributes, codes = [attribute for attribute, _ in chosen], [codes for _, codes in chosen]
    return Table(attributes, codes, within, asked | numeric | rooted, notes)


def _search_order(attribute: Attribute) -> tuple[bool, bool, int, str]:
    """Rows merge as attributes are passed, so those that tell most rows apart go first.

    Intervals multiply the contexts, and wait for smaller tables. Nodes go last, when one row a pair is left.
    """
    return attribute.end is not None, attribute.numeric, -attribute.size, attribute.name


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
    """For "both" ends, the code or truth that they agree on."""
    array = values.to_numpy()
    if column.end == "both":
        agreed = array[graph.source] == array[graph.target]
        return np.where(agreed, array[graph.source], False if array.dtype == np.bool_ else MISSING)
    return array[getattr(graph, column.end)] if column.end else array
