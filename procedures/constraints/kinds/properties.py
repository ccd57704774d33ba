"""Constraints on one property."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Literal

import numpy as np
import polars as pl

from graphlode.graphdb.base.wording import counted
from graphlode.procedures.constraints.cypher import Scope, has_type, literal, matches, name
from graphlode.procedures.constraints.data import Column, Data
from graphlode.procedures.constraints.kinds.base import Constraint, Outcome
from graphlode.procedures.constraints.terms import Step, ValueType, either, noun_of, shown, with_article

NUMBER = r"-?[0-9]+(\.[0-9]+)?"
YEAR_FIRST, YEAR_LAST = r"[0-9]{4}-[0-9]{2}-[0-9]{2}.*", r"[0-9]{1,2}[-/.][0-9]{1,2}[-/.][0-9]{4}"
Reading = Literal["number", "number as text", "year first", "year last"]

_TYPE_WORDS = {
    "STRING": "text",
    "INTEGER": "a whole number",
    "FLOAT": "a decimal number",
    "NUMBER": "a number",
    "BOOLEAN": "true or false",
    "DATE": "a date",
    "LOCAL DATETIME": "a date and time",
    "ZONED DATETIME": "a date and time with a zone",
    "LIST": "a list",
    "OTHER": "of another type",
}


def full_match(text: pl.Series, pattern: str) -> pl.Series:
    return text.str.contains(f"(?s)^(?:{pattern})$")


def read_numbers(column: Column, reading: Reading) -> pl.Series:
    """The number or the year of each value, as a float; null where it has none."""
    if reading == "number":
        return column.values("NUMBER").fill_nan(None)
    text = column.text
    if reading == "year first":
        dated: tuple[ValueType, ...] = ("DATE", "LOCAL DATETIME", "ZONED DATETIME")
        for value_type in dated:
            text = text.fill_null(column.values(value_type)) if column.has_type(value_type).any() else text
    pattern, part = {
        "number as text": (NUMBER, pl.first()),
        "year first": (YEAR_FIRST, pl.first().str.head(4)),
        "year last": (YEAR_LAST, pl.first().str.tail(4)),
    }[reading]
    numbers = pl.when(full_match(text, pattern)).then(part.cast(pl.Float64, strict=False))
    return text.to_frame().select(numbers).to_series()


@dataclass(frozen=True)
class PropertyConstraint(Constraint):
    key: str

    @property
    def keys(self) -> tuple[str, ...]:
        return (self.key,)

    @property
    def subject(self) -> str:
        return f"The {self.key} of {with_article(noun_of(self.of))}"

    @abstractmethod
    def broken(self, column: Column) -> pl.Series:
        """For each row, whether it breaks the constraint; null where that does not apply."""

    @abstractmethod
    def condition(self, value: str) -> str:
        """The Cypher predicate that is true for a value that breaks it."""

    def evaluate(self, data: Data) -> Outcome:
        column = data.column(self.of, self.key)
        broken = self.broken(column)
        cases = column.nodes[broken.is_not_null().to_numpy()]
        violators = column.nodes[broken.fill_null(False).to_numpy()]
        return Outcome(data.distinct(cases), data.distinct(violators), len(violators), len(cases))

    def cypher(self, scope: Scope) -> str:
        holder = "r" if isinstance(self.of, Step) else "node"
        return scope.violators(self.of, self.condition(f"{holder}.{name(self.key)}"))

    def explain(self, data: Data, outcome: Outcome, node: int) -> str:
        column = data.column(self.of, self.key)
        rows = np.flatnonzero(column.nodes == node)
        own = Column(self.key, column.nodes[rows], column.raw.gather(rows), column.types.gather(rows))
        return self.describe(own, int(self.broken(own).arg_true()[0]))

    def describe(self, column: Column, row: int) -> str:
        return f"{self.key} is {shown(column.value_at(row))}"


@dataclass(frozen=True)
class Present(PropertyConstraint):
    kind = "present"

    def sentence(self) -> str:
        return f"Every {noun_of(self.of)} has the property {self.key}"

    def broken(self, column: Column) -> pl.Series:
        return column.types.is_null()

    def condition(self, value: str) -> str:
        return f"{value} IS NULL"

    def describe(self, column: Column, row: int) -> str:
        return f"{self.key} is missing"


@dataclass(frozen=True)
class OfType(PropertyConstraint):
    kind = "type"
    type: ValueType

    def sentence(self) -> str:
        return f"{self.subject} is stored as {_TYPE_WORDS[self.type]}"

    def broken(self, column: Column) -> pl.Series:
        return (~column.has_type(self.type)).set(column.types.is_null(), None)

    def condition(self, value: str) -> str:
        return f"{value} IS NOT NULL AND NOT {has_type(value, self.type)}"

    def describe(self, column: Column, row: int) -> str:
        return f"{super().describe(column, row)}, which is {_TYPE_WORDS[column.types[row]]}"


@dataclass(frozen=True)
class Format(PropertyConstraint):
    """Text matches a regular expression in full, or if that is `forbidden`, does not.

    The expression means the same in Rust, Java and XPath. `words` ends the sentence.
    """

    kind = "format"
    pattern: str
    words: str
    forbidden: bool = False

    def sentence(self) -> str:
        return f"{self.subject} {self.words}"

    def broken(self, column: Column) -> pl.Series:
        return full_match(column.text, self.pattern) == self.forbidden

    def condition(self, value: str) -> str:
        return f"{'' if self.forbidden else 'NOT '}{matches(value, self.pattern)}"


@dataclass(frozen=True)
class OneOf(PropertyConstraint):
    kind = "values"
    allowed: tuple[str, ...]

    def sentence(self) -> str:
        if len(self.allowed) > 5:
            return f"{self.subject} is one of {len(self.allowed)} values, such as {shown(self.allowed[0])}"
        return f"{self.subject} is {either([shown(value) for value in self.allowed])}"

    def broken(self, column: Column) -> pl.Series:
        return ~column.text.is_in(self.allowed)

    def condition(self, value: str) -> str:
        return f"{has_type(value, 'STRING')} AND NOT {value} IN {literal(self.allowed)}"


@dataclass(frozen=True)
class Range(PropertyConstraint):
    """A number, or the year of a date, is at least `low` and at most `high`."""

    kind = "range"
    reading: Reading
    low: float | None = None
    high: float | None = None

    def sentence(self) -> str:
        subject = f"The year in t{self.subject[1:]}" if self.reading.startswith("year") else self.subject
        if self.low is None:
            return f"{subject} is at most {shown(self.high)}"
        if self.high is None:
            return f"{subject} is {f'at least {shown(self.low)}' if self.low else 'never negative'}"
        return f"{subject} is between {shown(self.low)} and {shown(self.high)}"

    def broken(self, column: Column) -> pl.Series:
        low, high = -np.inf if self.low is None else self.low, np.inf if self.high is None else self.high
        return ~read_numbers(column, self.reading).is_between(low, high)

    def condition(self, value: str) -> str:
        text = f"toStringOrNull({value})"
        number = {
            "number": value,
            "number as text": f"CASE WHEN {matches(value, NUMBER)} THEN toFloat({value}) END",
            "year first": f"CASE WHEN {matches(text, YEAR_FIRST)} THEN toInteger(left({text}, 4)) END",
            "year last": f"CASE WHEN {matches(value, YEAR_LAST)} THEN toInteger(right({value}, 4)) END",
        }[self.reading]
        bounds = (("<", self.low), (">", self.high))
        outside = [f"{number} {sign} {literal(bound)}" for sign, bound in bounds if bound is not None]
        return f"({' OR '.join(outside)})"


@dataclass(frozen=True)
class Unique(Constraint):
    """No two nodes share a value of the given type. All that do are violators."""

    kind = "unique"
    key: str
    type: ValueType

    @property
    def keys(self) -> tuple[str, ...]:
        return (self.key,)

    def sentence(self) -> str:
        return f"The {self.key} of {with_article(noun_of(self.of))} is unique"

    def evaluate(self, data: Data) -> Outcome:
        rows = data.column(self.of, self.key).hashes(self.type)
        violators = rows["node"].filter(rows["value"].is_duplicated()).to_numpy()
        return Outcome(
            rows["node"].to_numpy(), violators, rows.height - rows["value"].n_unique(), rows.height
        )

    def cypher(self, scope: Scope) -> str:
        value = f"node.{name(self.key)}"
        return (
            f"{scope.match(self.of, has_type(value, self.type))}\n"
            f"WITH {value} AS value, collect(node) AS nodes WHERE size(nodes) > 1\n"
            "UNWIND nodes AS node\nRETURN node"
        )

    def explain(self, data: Data, outcome: Outcome, node: int) -> str:
        values = data.column_at(outcome.violators, self.key).values(self.type)
        value = values[int(outcome.violators.searchsorted(node))]
        return (
            f"{self.key} is {shown(value)}, as in {counted(int((values == value).sum()) - 1, 'other node')}"
        )
