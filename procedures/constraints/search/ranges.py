"""Proposing the range of a number or a year. An outlier lies beyond a gap, since a long tail is no fault."""

import math
from collections.abc import Iterator

import numpy as np

from graphlode.procedures.constraints.candidates import FEWEST_CASES, MOST_FAULTS, Candidate
from graphlode.procedures.constraints.data import Column, Data
from graphlode.procedures.constraints.kinds.properties import Range, Reading, read_numbers
from graphlode.procedures.constraints.search.formats import sample_of
from graphlode.procedures.constraints.terms import Subject
from graphlode.procedures.shared.types import Floats

# The tolerances: beyond a gap, and below zero with or without a sign that the minus is a mistake.
OUTLYING, MIRRORED, NEGATIVE = 0.2, 0.2, 0.003
# Minus the logarithm of the largest p-value of a gap.
SURPRISE = 9
# The decay of the tail is measured on a tenth of the values below the gap, within these bounds.
TAIL = (5, 20)
FEWEST_YEARS = 5

_READINGS: dict[str, tuple[Reading, ...]] = {
    "INTEGER": ("number",),
    "NUMBER": ("number",),
    "STRING": ("number as text", "year first", "year last"),
    **dict.fromkeys(("DATE", "LOCAL DATETIME", "ZONED DATETIME"), ("year first",)),
}


def ranges(data: Data, subject: Subject, column: Column) -> Iterator[Candidate]:
    if (reading := _reading(column)) is None:
        return
    numbers = read_numbers(column, reading).drop_nulls().to_numpy()
    numbers = np.sort(numbers[np.abs(numbers) < 1e150])
    if len(numbers) < 3 * FEWEST_CASES:
        return

    def tried(low: float | None, high: float | None, tolerance: float = 0) -> Candidate:
        return Candidate.of(Range(subject, column.key, reading, low, high), data, tolerance)

    years = reading.startswith("year")
    high, below = (upper_bound(x, FEWEST_YEARS * years) for x in (numbers, -numbers[::-1]))
    negative, positive = -numbers[numbers < 0], numbers[numbers > 0]
    if high is not None or below is not None:
        yield tried(None if below is None else 0.0 - below, high, OUTLYING)
    elif reading == "number" and 0 < (span := numbers[-1] - numbers[0]) < np.abs(numbers).min() < 1e6:
        yield tried(0.0 - _round_above(-numbers[0], 2 * span), _round_above(numbers[-1], 2 * span))
    elif reading == "number" and not len(negative):
        yield tried(0.0, None)
    if len(negative) and len(positive):
        # Values that truly cross zero have small negatives, unlike a wrong sign or a code such as -1.
        mirrored = np.median(negative) >= 0.7 * np.median(positive) or negative[0] == negative[-1]
        yield tried(0.0, None, MIRRORED if mirrored else NEGATIVE)


def _reading(column: Column) -> Reading | None:
    if column.main_type != "STRING":
        return next(iter(_READINGS.get(column.main_type or "", ())), None)
    rows = sample_of(column.text.is_not_null().arg_true())
    sample = Column(
        column.key, column.nodes[rows.to_numpy()], column.raw.gather(rows), column.types.gather(rows)
    )
    if sample.text.str.contains("^0[0-9]+$").any():  # A code, not an amount.
        return None
    return next((x for x in _READINGS["STRING"] if read_numbers(sample, x).count() >= 0.9 * len(rows)), None)


def upper_bound(numbers: Floats, least_spread: float = 0) -> float | None:
    """A round number in the lowest gap that sets the largest of some ascending numbers apart, if any does.

    On a logarithmic scale, the gap below the k largest values of a Pareto tail is exponentially distributed,
    with a mean of 1/k times the tail's mean excess (the Hill estimator). A gap must be far wider than that.

    >>> upper_bound(np.array([*range(100), 999.0])), upper_bound(np.sort(1000 / np.arange(1.0, 100)))
    (120.0, None)
    """
    centre = numbers[int(MOST_FAULTS * len(numbers))]
    values, counts = np.unique(numbers[numbers >= centre], return_counts=True)
    if len(values) < 2:
        return None
    beyond = np.cumsum(counts[::-1])[::-1][1:]
    spread = max(numbers[int((1 - MOST_FAULTS) * len(numbers)) - 1] - centre, least_spread)
    spread = spread or values[1] - centre
    logs = np.log(values - centre + spread)
    for cut in np.flatnonzero((np.diff(logs) >= 1) & (beyond <= MOST_FAULTS * len(numbers))).tolist():
        if cut < 2 and not least_spread:
            continue
        end = len(numbers) - int(beyond[cut])
        tail = np.log(np.maximum(numbers[end - int(np.clip(end // 10, *TAIL)) : end] - centre, 0) + spread)
        excess = max(float(np.mean(tail[1:] - tail[0])), 0.15)
        # Equal values are no independent draws.
        outliers = min(beyond[cut], 5 * (len(values) - cut - 1))
        if outliers * (logs[cut + 1] - logs[cut]) / excess >= SURPRISE:
            return _round_above(values[cut], values[cut] - centre + spread)
    return None


def _round_above(number: float, span: float) -> float:
    """A number with few digits, between a fifth of the span and the whole span above the given one."""
    digits = -math.floor(math.log10(span / 2))
    return float(round(math.ceil((number + span / 5) * 10.0**digits) / 10.0**digits, digits))
