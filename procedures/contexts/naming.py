"""Contexts in words."""

from collections import Counter
from datetime import date, datetime
from typing import Any

import numpy as np
from scipy import sparse

from graphlode.procedures.contexts.attributes import Attribute
from graphlode.procedures.contexts.kernel import CONTEXT
from graphlode.procedures.contexts.space import Space, profile_codes
from graphlode.procedures.contexts.walk import ANY

# An attribute's place, and the lowest and highest code that a context allows it.
Condition = tuple[int, int, int]

# A condition adds next to nothing if this share of all rows meet it...
COMMON_SHARE = 0.9
# ...or this share of those that meet another.
IMPLIED = 0.95

# Values that say nothing without their attribute.
_VAGUE = {
    "all",
    "false",
    "high",
    "large",
    "low",
    "medium",
    "none",
    "other",
    "small",
    "true",
    "unknown",
    "yes",
}


def conditions_of(row: list[int]) -> list[Condition]:
    """Those of a row of a pool's table."""
    bounds = zip(row[CONTEXT::2], row[CONTEXT + 1 :: 2], strict=True)
    return [(place, low, high) for place, (low, high) in enumerate(bounds) if low != ANY]


class Namer:
    """`others` are attributes that are not searched, but may be named."""

    def __init__(self, attributes: list[Attribute], space: Space, others: list[Attribute]) -> None:
        self._counts = space.counts
        self._attributes = attributes
        self._codes = profile_codes(space)
        self._always = [(int(codes.min()), int(codes.max())) for codes in self._codes]
        # For each attribute and code, the share of the edges that have a lower code or none.
        self._below = [
            np.cumsum(np.bincount(codes + 1, space.counts, attribute.size + 1)) / space.counts.sum()
            for attribute, codes in zip(attributes, self._codes, strict=True)
        ]
        self._tables: dict[tuple[int, int], sparse.csr_array] = {}
        self._implications: dict[tuple[Condition, Condition], bool] = {}
        words = {(a.key, value) for a in attributes + others for value in a.lows if isinstance(value, str)}
        self._uses = Counter(value for _, value in words)

    def telling(self, conditions: list[Condition]) -> list[Condition]:
        """Without the conditions that every edge meets."""
        return [c for c in conditions if self._attributes[c[0]].rooted or c[1:] != self._always[c[0]]]

    def essential(self, conditions: list[Condition]) -> list[Condition]:
        """Without what nearly all edges meet, or another condition implies, as a postcode does a city."""
        kept = list(conditions)
        for condition in reversed(conditions):
            others = [other for other in kept if other != condition]
            place, low, high = condition
            common = self._below[place][high + 1] - self._below[place][low] >= COMMON_SHARE
            if not self._attributes[place].rooted and any(
                common or self._implies(o, condition) for o in others
            ):
                kept = others
        return kept

    def name(self, conditions: list[Condition]) -> str:
        kept = [(self._attributes[place], low, high) for place, low, high in self.essential(conditions)]
        kept.sort(key=lambda c: (c[0].end or "", c[0].numeric, c[0].size, c[0].name))
        return ", ".join(self.phrase(*condition) for condition in kept)

    def phrase(self, attribute: Attribute, low: int, high: int) -> str:
        value, text = attribute.lows[low], value_text(attribute, low, high)
        subject = attribute.key.replace("_", " ").removesuffix(" band")
        if attribute.numeric and text != _text(value) and not attribute.rooted:
            if low == 0 and high < attribute.size - 1:
                text = f"up to {_text(attribute.highs[high])}"
            elif low > 0 and high == attribute.size - 1:
                text = f"{_text(value)} or {'later' if isinstance(value, date) else 'more'}"
        end = {"source": "from ", "target": "to ", "both": "within ", None: ""}[attribute.end]
        if isinstance(value, bool):
            return f"{'' if value else 'not '}{end}{subject.removeprefix('is ')}"
        if isinstance(value, str) and self._stands_alone(value):
            return end + value
        return f"{end}{subject} {text}"

    def _stands_alone(self, value: str) -> bool:
        return len(value) > 2 and value.isalpha() and self._uses[value] == 1 and value.lower() not in _VAGUE

    def _implies(self, condition: Condition, other: Condition) -> bool:
        if (condition, other) not in self._implications:
            meeting = self._table(condition[0], other[0])[condition[1] + 1 : condition[2] + 2]
            both = meeting.data[(other[1] < meeting.indices) & (meeting.indices <= other[2] + 1)]
            self._implications[condition, other] = bool(both.sum() >= IMPLIED * meeting.data.sum())
        return self._implications[condition, other]

    def _table(self, given: int, of: int) -> sparse.csr_array:
        """How many rows have each code of one attribute and each of another. Missing values come first."""
        if (given, of) not in self._tables:
            cells = self._codes[given] + 1, self._codes[of] + 1
            self._tables[given, of] = sparse.csr_array((self._counts, cells))
        return self._tables[given, of]


def value_text(attribute: Attribute, low: int, high: int) -> str:
    """The values from the code `low` to the code `high`, in words."""
    first, last = _text(attribute.lows[low]), _text(attribute.highs[high])
    return first if first == last else f"{first} to {last}"


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds")
    return f"{value:.10g}" if isinstance(value, float) else str(value)
