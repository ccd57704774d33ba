"""Proposing the constraints on single properties."""

from collections.abc import Iterator

import polars as pl

from graphlode.graphdb.model.dates import holds_dates
from graphlode.graphdb.model.profile.words import words_of
from graphlode.procedures.constraints.candidates import FEWEST_CASES, Candidate
from graphlode.procedures.constraints.data import Column, Data
from graphlode.procedures.constraints.kinds.properties import NUMBER, OfType, Present, Unique, full_match
from graphlode.procedures.constraints.search.formats import WORDY, formats, sample_of
from graphlode.procedures.constraints.search.ranges import ranges
from graphlode.procedures.constraints.search.vocabularies import vocabularies
from graphlode.procedures.constraints.terms import NodeSet, Subject

# The tolerances. Many properties are optional, and one value is often a list of one.
MISSING = 0.07
WRONG_TYPE, LIST_OR_NOT = 0.6, 0.002
REPEATED_KEY, REPEATED_CODE = 0.3, 0.08

_KEY_WORDS = ("id", "uuid", "guid", "uid", "key", "identifier", "uri", "code", "no", "number")


def properties(data: Data, subject: Subject) -> Iterator[Candidate]:
    """Whether each property is present, unique, and of one type, format, range or set of values."""
    for key, count in data.keys(subject).items():
        if count < FEWEST_CASES:
            break
        column = data.column(subject, key)
        yield Candidate.of(Present(subject, key), data, MISSING)
        if (main := column.main_type) is None:
            continue
        typed = Candidate.of(OfType(subject, key, main), data)
        lists = main == "LIST" or 2 * column.has_type("LIST").sum() > typed.outcome.faults
        yield typed.tolerating(LIST_OR_NOT if lists else WRONG_TYPE)
        identifies = False
        if isinstance(subject, NodeSet) and main in ("STRING", "INTEGER"):
            unique = Candidate.of(Unique(subject, key, main), data, _repeats(data, subject, column))
            identifies = unique.plausible and unique.tolerance > 0
            if unique.tolerance:
                yield unique
        if not identifies:
            yield from ranges(data, subject, column)
        if main == "STRING":
            yield from formats(data, subject, column)
            yield from vocabularies(data, subject, column)


def _repeats(data: Data, nodes: NodeSet, column: Column) -> float:
    """The tolerance for repeated values. It is 0 unless the property looks like an identifier."""
    *prefix, last = words_of(column.key) or [""]
    label = data.graph.profile.labels.get(nodes.label or "")
    named = last in _KEY_WORDS and "".join(prefix) in ("", "".join(words_of(nodes.noun)))
    if named or (label and label.key == [column.key]):
        return REPEATED_KEY
    sample = sample_of(column.text)
    if column.main_type == "INTEGER" or 2 * full_match(sample, NUMBER).sum() > len(sample):
        numbers = column.values("INTEGER") if column.main_type == "INTEGER" else column.text
        distinct = numbers.cast(pl.Int64, strict=False).drop_nulls().unique().sort()
        # Numbers that were drawn at random would leave gaps.
        counted = len(distinct) >= 3 * FEWEST_CASES and 10 * (distinct.diff() == 1).sum() > 8 * len(distinct)
        return REPEATED_CODE if counted else 0
    codes = sample.str.contains("[0-9@]") & ~(sample.str.contains(WORDY) & sample.str.contains(" "))
    return REPEATED_CODE if 10 * codes.sum() > 8 * len(sample) and not holds_dates(sample) else 0
