"""Properties that accumulate: what is stored depends on the set of values, not on their order or repeats."""

import base64
import datetime as dt
import json
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from graphlode.graphdb.model.batches import Naming, Values

_EXACT_FLOATS = 2**53
# `mul` marks a label that is the same in many languages.
_FALLBACK_TAGS = {"mul": 0, "": 1, "en": 2}
_TAGGED = re.compile(r"(?s)(.*)@([a-z]{2,3}(?:-[a-z0-9]{1,8})*)")


class Additions:
    """The values that some batches add to one node."""

    __slots__ = ("naming", "values")

    def __init__(self) -> None:
        self.values: dict[str, list[Any]] = defaultdict(list)
        self.naming: Naming | None = None

    @property
    def keys(self) -> list[str]:
        """The properties that `applied_to` needs to know."""
        return list({*self.values, *(self.naming.keys if self.naming else ())})

    def applied_to(self, held: Mapping[str, Any]) -> dict[str, Any]:
        """The properties to set on a node that holds `held`."""
        changed = {key: united([*_listed(held.get(key)), *new]) for key, new in self.values.items()}
        if self.naming and (name := _best_name(self.naming, {**held, **changed})):
            changed["name"] = name
        return changed


def additions(batches: Iterable[Values]) -> dict[str, Additions]:
    by_node: dict[str, Additions] = defaultdict(Additions)
    for batch in batches:
        naming_keys = batch.naming.keys if batch.naming else ()
        for node, key, value in batch.table.select("id", "key", "value").iter_rows():
            added = by_node[node]
            added.values[key].append(value)
            if key in naming_keys:
                added.naming = batch.naming
    return by_node


def united(values: list[Any]) -> Any:
    """The one distinct value, or a sorted list. Neo4j's lists are of one type, so a mixture becomes text."""
    values = [value + 0.0 if isinstance(value, float) else value for value in values]  # -0.0 equals 0.0.
    if len(values) == 1:
        return values[0]
    kinds = set(map(kind_of, values))
    if kinds == {"int", "float"} and all(abs(x) < _EXACT_FLOATS for x in values if isinstance(x, int)):
        values = [float(value) for value in values]
    elif len(kinds) > 1:
        values = [as_text(value) for value in values]
    distinct = sorted(set(values))
    return distinct if len(distinct) > 1 else distinct[0]


def native(value: Any) -> Any:
    """A stored value, with the driver's dates turned into Python's."""
    if isinstance(value, list):
        return [native(item) for item in value]
    if hasattr(value, "raw_data"):
        return _far_date(value.raw_data)
    if not hasattr(value, "to_native"):
        return value
    # Neo4j's years go beyond Python's.
    return value.to_native() if 1 <= getattr(value, "year", 0) <= 9999 else str(value)


def json_value(value: Any) -> Any:
    """A value of Python's or of the driver's as one that JSON has.

    >>> json_value({"x": [float("nan"), b"\\x00\\xff", dt.date(2024, 1, 31)]})
    {'x': ['NaN', 'AP8=', '2024-01-31']}
    """
    if isinstance(value, dict):
        return {key: json_value(item) for key, item in value.items()}
    if hasattr(value, "srid"):
        axes = ("longitude", "latitude", "height") if hasattr(value, "latitude") else "xyz"
        return {"srid": value.srid, **dict(zip(axes, map(json_value, value), strict=False))}
    if hasattr(value, "iso_format"):  # A duration is a tuple too.
        return value.iso_format()
    if isinstance(value, list | tuple):
        return [json_value(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return json.dumps(value)
    return value if value is None or isinstance(value, str | int | float) else as_text(value)


def kind_of(value: Any) -> str:
    return "zoned" if getattr(value, "tzinfo", None) else type(value).__name__


def as_text(value: Any) -> str:
    """Equal numbers give the same text, whether or not they became floats on the way."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer() and abs(value) < _EXACT_FLOATS:
        return str(int(value))
    if isinstance(value, bytes | bytearray):
        return base64.b64encode(value).decode()
    if isinstance(value, tuple) and hasattr(value, "srid"):
        return f"point({{{', '.join(f'{key}: {x}' for key, x in json_value(value).items())}}})"
    return value.isoformat() if isinstance(value, dt.date) else str(value)


def _far_date(raw: Any) -> Any:
    """The driver leaves a date outside the years 1 to 9999 as Bolt sent it, in days or seconds since 1970."""
    if isinstance(raw, list):
        return native(raw)
    if raw.tag == b"D":
        return _with_four_digits(np.datetime64(raw.fields[0], "D"))
    if raw.tag in (b"d", b"I", b"i"):
        fraction = f".{raw.fields[1]:09}".rstrip("0").rstrip(".")
        return _with_four_digits(np.datetime64(raw.fields[0], "s")) + fraction + "Z" * (raw.tag != b"d")
    return None


def _with_four_digits(moment: np.datetime64) -> str:
    return re.sub(r"^-(\d+)", lambda year: f"-{year[1]:0>4}", str(moment))


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def _best_name(naming: Naming, properties: Mapping[str, Any]) -> str | None:
    wanted = naming.language.lower()
    ranked = []
    for place, key in enumerate(naming.keys):
        for label in map(as_text, _listed(properties.get(key))):
            text, tag = found.groups() if (found := _TAGGED.fullmatch(label)) else (label, "")
            related = tag.partition("-")[0] == wanted.partition("-")[0]
            if text.strip():
                fallback = _FALLBACK_TAGS.get(tag, len(_FALLBACK_TAGS))
                ranked.append((tag != wanted, not related, fallback, place, tag, text.strip()))
    return min(ranked)[-1] if ranked else None
