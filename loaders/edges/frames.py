"""Data frames and columns of Python values as tables, with the caller's own node ids."""

import sys
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import polars as pl

from graphlode.graphdb.base.errors import InputError
from graphlode.loaders.edges.own_ids import OwnIds
from graphlode.loaders.edges.records import property_column
from graphlode.loaders.files import parquet
from graphlode.loaders.files.limits import MAX_COLUMNS
from graphlode.loaders.files.sniffing import SAMPLE_ROWS
from graphlode.loaders.files.tables import LINE, Tabular
from graphlode.loaders.report import Report

Column = pl.Series | list[Any]


class Frame(Tabular):
    """Columns in memory. Those without `names` are numbered, as a data frame numbers them."""

    def __init__(
        self,
        source: str,
        form: str,
        names: Sequence[Any] | None,
        columns: Sequence[Column],
        ids: OwnIds,
        report: Report,
    ) -> None:
        if not 0 < len(columns) <= MAX_COLUMNS:
            raise InputError(
                f"{source.capitalize()} needs 1 to {MAX_COLUMNS:,} columns, not {len(columns):,}."
            )
        self.source, self.form, self.known, self.is_file = source, form, True, False
        self.first = list(map(str, names or range(len(columns))))
        self._columns, self._ids, self._report = columns, ids, report
        self._named = names is not None
        heads = {str(place): _typed(column[:SAMPLE_ROWS]) for place, column in enumerate(columns)}
        self.sample = parquet.text_rows(pl.DataFrame(heads))

    def chunks(
        self, names: Sequence[str | None], header: bool = True, native: bool = False, quiet: bool = False
    ) -> Iterator[pl.DataFrame]:
        if not quiet:
            self._report_reading(names, header and self._named)
        wanted = {name: column for name, column in zip(names, self._columns, strict=False) if name}
        ends: list[str] = [
            name for name in (("source", "target") if "source" in wanted else ("id",)) if name in wanted
        ]
        texts = dict(zip(ends, self._id_texts([wanted[name] for name in ends]), strict=True))
        for name, column in wanted.items():
            if name not in texts:
                texts[name] = _typed(column) if native else parquet.as_text(_typed(column))
        yield pl.DataFrame(texts).with_columns((1 + pl.int_range(pl.len())).alias(LINE))

    def _id_texts(self, columns: list[Column]) -> list[pl.Series]:
        """Python meets only the distinct values of a column of whole numbers or of text."""
        plain = [isinstance(x, pl.Series) and (x.dtype.is_integer() or x.dtype == pl.String) for x in columns]
        values = [
            (column.unique() if quick else column).to_list() if isinstance(column, pl.Series) else column
            for column, quick in zip(columns, plain, strict=True)
        ]
        self._ids.texts([value for held in values for value in held if type(value) is str and value])
        result = []
        for column, held, quick in zip(columns, values, plain, strict=True):
            texts = self._ids.texts([None if type(x) is str and not x else x for x in held])
            if quick and isinstance(column, pl.Series):
                changed = {
                    str(x): text
                    for x, text in zip(held, texts, strict=True)
                    if x is not None and str(x) != text
                }
                written = column.cast(pl.String)
                result.append(written.replace(changed) if changed else written)
            else:
                result.append(pl.Series(texts, dtype=pl.String))
        return result


def is_instance(data: Any, library: str, name: str) -> bool:
    """Whether it is of a library's class, without importing the library."""
    return library in sys.modules and isinstance(data, getattr(sys.modules[library], name))


def as_frame(data: Any, source: str, ids: OwnIds, report: Report) -> Frame | None:
    """The table that `data` is, if it is a data frame, an Arrow table or an array of numbers."""
    names: Sequence[Any] | None
    columns: list[Column]
    if is_instance(data, "pandas", "DataFrame"):
        form, (names, columns) = "a pandas frame", _from_pandas(data)
    elif isinstance(data, np.ndarray) and data.ndim == 2 and data.dtype.kind in "iuf":
        form, names, columns = "an array", None, [pl.Series(x, nan_to_null=True) for x in data.T]
    elif isinstance(data, pl.LazyFrame) or (
        hasattr(data, "__arrow_c_stream__") and not hasattr(data, "dtype")
    ):
        form = "a polars frame" if isinstance(data, pl.DataFrame | pl.LazyFrame) else "an Arrow table"
        frame = data.lazy().collect() if isinstance(data, pl.DataFrame | pl.LazyFrame) else pl.DataFrame(data)
        names, columns = frame.columns, [x.to_list() if x.dtype == pl.Object else x for x in frame]
    else:
        return None
    return Frame(source, form, names, columns, ids, report)


def _from_pandas(frame: Any) -> tuple[list[Any], list[Column]]:
    """An index counts as columns if it has names, or if it holds the nodes of an adjacency matrix."""
    index, names = frame.index, list(frame.columns)
    columns = [_pandas_column(frame.iloc[:, place]) for place in range(len(names))]
    if any(name is not None for name in index.names):
        levels = [_pandas_column(index.get_level_values(level)) for level in range(index.nlevels)]
        return [*(name or "" for name in index.names), *names], [*levels, *columns]
    square = len(index) == len(names) and index.equals(frame.columns)
    if (square and len(names) > 3) or index.dtype.kind not in "iu":
        return ["", *names], [_pandas_column(index), *columns]
    return names, columns


def _pandas_column(column: Any) -> Column:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf":
        return pl.Series(column.to_numpy(), nan_to_null=True)
    values: list[Any] = column.tolist()
    for place in np.flatnonzero(column.isna()) if getattr(column, "nlevels", 1) == 1 else ():
        values[place] = None
    return pl.Series(values, dtype=pl.String) if set(map(type, values)) <= {str, type(None)} else values


def _typed(column: Column) -> pl.Series:
    return parquet.storable(column) if isinstance(column, pl.Series) else property_column(column)
