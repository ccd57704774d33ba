"""What the violators of a constraint share: a value, a prefix, or a range of ids or dates.

Faults come in batches, so a trait that singles out the violators also makes a fault more likely.
"""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any, Literal, NamedTuple

import numpy as np
import polars as pl

from graphlode.graphdb.model.dates import AmbiguousDatesError, holds_dates, to_datetimes
from graphlode.procedures.constraints.candidates import Candidate
from graphlode.procedures.constraints.data import CACHED, Data
from graphlode.procedures.constraints.kinds.properties import NUMBER, Format, full_match
from graphlode.procedures.constraints.search.everything import is_absence
from graphlode.procedures.constraints.terms import NodeSet, either, shown, with_article

FEWEST_VIOLATORS = 5
# A trait is told if so many of the violators have it, and at most that share of the other cases.
RECALL, ELSEWHERE = 0.8, 0.25
# Minus the logarithm of the largest p-value of a trait.
SURPRISE = 12
# The factors of the odds of a fault: if a batch is exactly the violators, and if a category explains them.
BATCH, CATEGORY = 20, 0.1
MOST_VALUES, LONGEST_PREFIX, MOST_KEYS = 3, 8, 40
SAMPLE = 400

Form = Literal["value", "range", "prefix"]


class Trait(NamedTuple):
    """`test` applies to a column of the property `key`. `words` follow `have`."""

    key: str
    form: Form
    test: pl.Expr
    words: str


class Traits:
    def __init__(self, data: Data) -> None:
        self._data = data
        self._values = lru_cache(CACHED)(self._ordered)

    def added_to(self, candidate: Candidate) -> Candidate:
        """The candidate with a remark on its violators' best trait, and with the evidence that it gives."""
        violators, cases = candidate.outcome.violators, candidate.outcome.cases
        if len(violators) < FEWEST_VIOLATORS:
            return candidate
        subject = candidate.constraint.of
        nodes = subject if isinstance(subject, NodeSet) else NodeSet(step=subject)
        members = self._data.nodes(nodes)
        others = cases[~self._data.mask(violators)[cases]]
        rows = [members.searchsorted(x) for x in (violators, others)]
        few = [
            np.random.default_rng(0).choice(x, min(len(x), n), replace=False)
            for x, n in zip(rows, (SAMPLE, 10 * SAMPLE), strict=True)
        ]
        best, best_merit = None, 0.0
        keys = [key for key in self._data.keys(nodes) if key not in candidate.constraint.keys][:MOST_KEYS]
        for key in [*keys, *["id"] * (self._data.graph.loaded and "id" not in keys)] if len(others) else ():
            values = self._values(nodes, key)
            own, other = (values.gather(x) for x in few)
            for trait in _traits(key, own):
                recall, elsewhere = (_count(trait, x) / len(x) for x in (own, other))
                found = recall * len(violators)
                merit = recall * found / (found + elsewhere * len(others) + 1e-9)
                surprise = (found - 2) * -math.log(elsewhere + 1 / (len(other) + 1)) - (
                    len(violators) - found
                ) * 3
                if (
                    recall >= RECALL
                    and elsewhere <= ELSEWHERE
                    and surprise >= SURPRISE
                    and merit > 1.02 * best_merit
                ):
                    best, best_merit = trait, merit
        if best is None:
            return candidate
        values = self._values(nodes, best.key)
        found, elsewhere = (_count(best, values.gather(x)) for x in rows)
        how_many = "All" if found == len(violators) else f"{found:,} of them"
        rest = (
            f"as do {elsewhere:,} of the {len(others):,} others" if elsewhere else "unlike any of the others"
        )
        remark = f"{how_many} have {best.words}, {rest}."
        category = best.form != "range" and values.dtype != pl.Date and values.n_unique() <= MOST_KEYS
        factor = BATCH if not category else CATEGORY if _may_vary(candidate) else 1
        return replace(candidate, evidence=factor ** (best_merit**2), remarks=(*candidate.remarks, remark))

    def _ordered(self, nodes: NodeSet, key: str) -> pl.Series:
        """A property in a type that sorts by its meaning. A loaded graph's `id` counts as one."""
        column = self._data.column(nodes, key)
        if column.main_type in (None, "LIST"):
            values = self._data.graph.nodes["id"].gather(column.nodes) if key == "id" else column.text
        else:
            values = column.values(column.main_type)
        if values.dtype != pl.String:
            return values.fill_nan(None) if values.dtype.is_float() else values
        sample = values.drop_nulls().head(SAMPLE)
        if full_match(sample, NUMBER).all() and not sample.str.contains("^0[0-9]").any():
            return values.cast(pl.Float64, strict=False)
        with suppress(AmbiguousDatesError):
            if holds_dates(values):
                return to_datetimes(values, key).dt.date()
        return values.str.head(60)


def _may_vary(candidate: Candidate) -> bool:
    """Whether it could honestly differ by category, as what a node has does, or the format of a postcode."""
    rule = candidate.constraint
    return is_absence(candidate) or (isinstance(rule, Format) and not (rule.forbidden or candidate.remarks))


def _count(trait: Trait, values: pl.Series) -> int:
    return int(values.to_frame().select(trait.test.sum()).item())


def _traits(key: str, own: pl.Series) -> Iterator[Trait]:
    """The traits that most of the violators' `own` values have, the plainest first."""
    values, least = sorted(own.drop_nulls().to_list()), RECALL * len(own)
    if len(values) < least:
        return
    text = own.dtype == pl.String

    def commonest(items: list[Any]) -> Iterator[list[Any]]:
        counts = [pair for pair in Counter(items).most_common(MOST_VALUES) if pair[1] > 1]
        for size in range(1, len(counts) + 1):
            if sum(count for _, count in counts[:size]) >= least:
                yield [item for item, _ in counts[:size]]

    for chosen in commonest(values):
        words = f"the {key} {either([shown(x) for x in chosen])}"
        yield Trait(key, "value", pl.first().is_in(chosen), words)
    for length in range(1, LONGEST_PREFIX + 1) if text else ():
        for chosen in commonest([value[:length] for value in values]):
            words = f"{with_article(key)} that starts with {either([shown(x) for x in chosen])}"
            yield Trait(key, "prefix", pl.first().str.head(length).is_in(chosen), words)
    ordered = not text or (2 * len(set(values)) > len(values) and not own.str.contains(" ").any())
    for trimmed in dict.fromkeys((0, len(values) // 20)) if ordered else ():
        low, high = values[trimmed], values[-1 - trimmed]
        if low != high:
            words = f"{with_article(key)} from {shown(low)} to {shown(high)}"
            yield Trait(key, "range", pl.first().is_between(pl.lit(low), pl.lit(high)), words)
