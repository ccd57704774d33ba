"""Proposing the set of values of a text property. A rare value is not thereby wrong."""

import re
from collections.abc import Iterator

import numpy as np
import polars as pl

from graphlode.graphdb.model.dates import holds_dates
from graphlode.procedures.constraints.candidates import MOST_FAULTS, Candidate
from graphlode.procedures.constraints.data import Column, Data
from graphlode.procedures.constraints.kinds.properties import OneOf
from graphlode.procedures.constraints.search.formats import like, misplaced_from
from graphlode.procedures.constraints.terms import Subject

MOST_ALLOWED, MOST_DISTINCT = 100, 20_000
# A set that nothing breaks is stated if it is this small, and each value was seen so often.
MOST_LISTED, FEWEST_USES = 20, 5
# A value is set apart from another, or from all common ones, if it is this many times rarer.
RARER = 10
SHORTEST_MISSPELT = 5
# The tolerances: for values that are misspelt or misplaced, for many odd ones, and for a few that are rare.
EXPLAINED, SCATTERED, RARE = 0.3, 0.2, 0.006


def vocabularies(data: Data, subject: Subject, column: Column) -> Iterator[Candidate]:
    table = column.text_counts
    counts, values = table["count"].to_numpy().astype(np.int64), table["value"]
    common = counts[:MOST_ALLOWED][counts[:MOST_ALLOWED] >= FEWEST_USES]
    if common.sum() < (1 - MOST_FAULTS) * counts.sum() or len(counts) > MOST_DISTINCT or holds_dates(values):
        return

    def without(odd: pl.Series, tolerance: float, *remarks: str) -> Iterator[Candidate]:
        allowed = values.filter(~values.is_in(odd.implode()))
        if len(allowed) <= MOST_ALLOWED:
            constraint = OneOf(subject, column.key, tuple(allowed))
            yield Candidate.of(constraint, data).tolerating(tolerance, *remarks)

    if len(misspelt := _misspelt(values.to_list(), counts.tolist(), len(common))):
        yield from without(misspelt, EXPLAINED, "Their values are other spellings of common ones.")
    cuts = np.flatnonzero(counts[:-1] >= RARER * counts[1:]) + 1
    cuts = cuts[np.cumsum(counts)[cuts - 1] >= (1 - MOST_FAULTS) * counts.sum()]
    rare = values[int(cuts[-1]) :] if len(cuts) else values.clear()
    if len(rare) and len(values) - len(rare) > 1:
        scattered = len(rare) >= 3 and 2 * len(rare) >= counts[-len(rare) :].sum()
        yield from without(rare, SCATTERED if scattered else RARE)
    for key in data.keys(subject):
        other = data.column(subject, key)
        if key != column.key and other.main_type == "STRING":
            shared = table.join(other.text_counts.head(100_000), on="value")
            odd = shared.filter(pl.col("count") < pl.col("count_right"))["value"]
            if len(odd) > 1 and misplaced_from(data, subject, column, odd) == key:
                yield from without(odd, EXPLAINED, like(key))
    if len(common) == len(counts) <= MOST_LISTED and not len(misspelt):
        yield from without(values.clear(), 0)


def _misspelt(values: list[str], counts: list[int], common: int) -> pl.Series:
    """The values that differ from one of the first `common` only in case and spacing, or by one slip."""
    folded = [re.sub(r"[\s_]+", "", value.casefold()) for value in values]
    first: dict[str, int] = {}
    near: dict[str, int] = {}
    for place in reversed(range(common)):
        first[folded[place]] = place
        near |= dict.fromkeys(_shortenings(folded[place]), counts[place])
    odd = [
        value
        for place, (value, text) in enumerate(zip(values, folded, strict=True))
        if first.get(text, place) < place
        or any(near.get(short, 0) >= RARER * counts[place] for short in _shortenings(text))
    ]
    return pl.Series(odd, dtype=pl.String)


def _shortenings(text: str) -> list[str]:
    """A word with and without each letter. Two words share one of these if one slip parts them."""
    if not SHORTEST_MISSPELT <= len(text) <= 100 or re.search("[0-9]", text):
        return []
    return [text, *(text[:i] + text[i + 1 :] for i in range(len(text)))]
