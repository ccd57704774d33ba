"""Properties of many nodes or relationships as typed columns."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import polars as pl

from graphlode.graphdb.bolt.cypher import quote
from graphlode.graphdb.bolt.database import Transaction, rows
from graphlode.graphdb.model.columns import VALUE_TYPES, as_column, types_key, types_of
from graphlode.graphdb.model.values import native

# Dates travel as microseconds since 1970, which the driver unpacks forty times faster.
_TEMPORAL: dict[str, tuple[str, pl.DataType]] = {
    "DATE": ("date('1970')", pl.Date()),
    "LOCAL DATETIME": ("localdatetime('1970')", pl.Datetime("us")),
    "ZONED DATETIME": ("datetime('1970-01-01T00:00Z')", pl.Datetime("us", "UTC")),
}
_PLAIN = {"BOOLEAN", "FLOAT", "INTEGER", "STRING"}
_SHOWN_AS_TEXT = {"DURATION", "LOCAL TIME", "POINT", "ZONED TIME"}
_KNOWN = {*_TEMPORAL, *_PLAIN, *_SHOWN_AS_TEXT, "NULL"}

# A list of at least this many numbers is taken for an embedding.
EMBEDDING_LENGTH = 16


class Properties:
    """The wanted properties of whatever a query binds to `x`, which may also be a map.

    Each key's type is judged by one sample for each set of keys. A column of mixed or unusual
    types arrives as text. Embeddings, and types that this release does not know such as vectors, are
    `opaque`, and come only if that is set.
    """

    def __init__(
        self,
        tx: Transaction,
        match: str,
        parameters: dict[str, Any],
        choose: Callable[[list[str]], list[str]],
        *,
        opaque: bool,
    ) -> None:
        kinds: dict[str, set[str]] = defaultdict(set)
        samples = (
            f"{match} WITH keys(x) AS keys, max(x) AS x UNWIND keys AS key "
            "RETURN DISTINCT key, valueType(x[key]) AS kind, "
            "CASE WHEN valueType(x[key]) =~ 'LIST<(FLOAT|INTEGER).*' THEN size(x[key]) END AS numbers"
        )
        left_out = set()
        for row in rows(tx, samples, **parameters):
            kind = row["kind"].replace(" NOT NULL", "")
            kinds[row["key"]].add(kind)
            known = kind in _KNOWN or kind.startswith("LIST")
            if not opaque and (not known or (row["numbers"] or 0) >= EMBEDDING_LENGTH):
                left_out.add(row["key"])
        self._kinds = {key: kinds[key] - {"NULL"} for key in choose(sorted(kinds.keys() - left_out))}
        self.takes_all = len(self._kinds) == len(kinds)

    def cypher(self, things: str) -> str:
        """An expression for the list of columns, given one for a list of things.

        A comprehension keeps nulls, where `collect` would drop them and shift the column.
        """
        return "[" + ", ".join(f"[x IN {things} | {self._value(key)}]" for key in self._kinds) + "]"

    def columns(self, lists: list[list[Any]], *, with_types: bool = False) -> list[pl.Series]:
        """What `cypher` returned, each column named by a dot and its key, and if asked, its values' types."""
        columns = []
        for key, sent in zip(self._kinds, lists, strict=True):
            values = self._values(key, sent)
            column = values if isinstance(values, pl.Series) else as_column(values)
            columns.append(column.alias(f".{key}"))
            if with_types:
                types = types_of(values)
                if not self._comes_as_it_is(key):
                    types = types.zip_with(types.is_null(), pl.Series(["OTHER"], dtype=VALUE_TYPES))
                columns.append(types.alias(f".{types_key(key)}"))
        return columns

    def _comes_as_it_is(self, key: str) -> bool:
        return all(
            kind in _PLAIN or kind in _TEMPORAL or kind.startswith("LIST") for kind in self._kinds[key]
        )

    def _temporal(self, key: str) -> str | None:
        kinds = self._kinds[key]
        return next(iter(kinds)) if len(kinds) == 1 and kinds <= _TEMPORAL.keys() else None

    def _value(self, key: str) -> str:
        value = f"x.{quote(key)}"
        if kind := self._temporal(key):
            # The sample may have missed values of other types. They come wrapped in a list.
            since = f"duration.inSeconds({_TEMPORAL[kind][0]}, {value}).microseconds"
            return f"CASE WHEN {value} IS :: {kind} THEN {since} ELSE [{value}] END"
        if self._comes_as_it_is(key):
            return value
        return f"coalesce(toStringOrNull({value}), {value})"

    def _values(self, key: str, values: list[Any]) -> pl.Series | list[Any]:
        """A column if they are all of one type, and else Python's values."""
        held = set(map(type, values))
        if kind := self._temporal(key):
            counted = [None if isinstance(x, list) else x for x in values] if list in held else values
            moments = pl.Series(counted, dtype=pl.Int64).cast(pl.Datetime("us")).cast(_TEMPORAL[kind][1])
            if list not in held:
                return moments
            values = [x[0] if isinstance(x, list) else at for x, at in zip(values, moments, strict=True)]
        if not held <= {bool, int, float, str, type(None)}:
            return list(native(values))
        return pl.Series(values) if len(held - {type(None)}) <= 1 else values
