"""Rows that say that an edge does not hold. They get a type of their own, so that none passes for a fact."""

import polars as pl

from graphlode.loaders.files.columns import plain
from graphlode.loaders.files.parquet import as_text

PREFIX = "NOT "

# Columns that deny by a true value, and columns that deny by the word among their qualifiers.
_FLAGS = ("negated", "isnegated", "negation", "negate", "not")
_QUALIFIERS = ("qualifier", "qualifiers", "predicatemodifier", "modifier", "assertion")
_TRUE = r"(?i)^(true|t|yes|y|1|not|negated)$"
_NOT = r"(?i)(^|[|,;] ?)(not|negated)($|[|,;])"
# In a column without a name, only the capitals of GAF, GPAD and HPOA count.
_NOT_UNNAMED = r"^NOT($|\|)"


def denied_rows(table: pl.DataFrame) -> tuple[str, pl.Series] | None:
    """The name of the column by which some of a table's edges are denied, and for each row whether it is."""
    for column in table:
        name = plain(column.name)
        if name in _FLAGS or name in _QUALIFIERS:
            pattern = _TRUE if name in _FLAGS else _NOT
        elif column.name.startswith("column_") and column.dtype == pl.String:
            pattern = _NOT_UNNAMED
        else:
            continue
        if (denied := as_text(column).str.contains(pattern).fill_null(False)).any():
            return column.name, denied
    return None
