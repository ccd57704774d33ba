"""JSON Lines and arrays as tables: one of the objects that are edges, and one of the others."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any

import polars as pl

from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.model.values import as_text
from graphlode.loaders.edges import EdgeOptions
from graphlode.loaders.edges.columns import edge_roles
from graphlode.loaders.edges.formats.json_files import documents, end_keys, flattened
from graphlode.loaders.edges.records import CHUNK_RECORDS, property_column
from graphlode.loaders.files import parquet
from graphlode.loaders.files.limits import MAX_COLUMNS
from graphlode.loaders.files.sniffing import SAMPLE_ROWS
from graphlode.loaders.files.sources import Source, WrongFormatError
from graphlode.loaders.files.tables import LINE, Tabular
from graphlode.loaders.report import Report

Rows = Iterator[tuple[int, dict[str, Any]]]

# Names for an edge's type that a column of CSV needs `--type-column` for, since it may mean other things.
_TYPE_KEYS = ("label", "kind", "interaction")
# As a `type`, these only tell the edges of a file from its nodes.
_MARKS = ("edge", "link", "relation", "relationship")


class JsonTable(Tabular):
    """Objects as rows, with a column for each key."""

    def __init__(self, source: Source, keys: list[str], rows: Callable[[], Rows], report: Report) -> None:
        self.source, self.form, self.known, self.first = source, "JSON records", True, keys
        self._rows, self._report = rows, report
        head = [row for _, row in islice(rows(), SAMPLE_ROWS)]
        columns = {str(place): property_column([x.get(key) for x in head]) for place, key in enumerate(keys)}
        self.sample = parquet.text_rows(pl.DataFrame(columns))

    def chunks(
        self, names: Sequence[str | None], header: bool = True, native: bool = False, quiet: bool = False
    ) -> Iterator[pl.DataFrame]:
        if not quiet:
            self._report_reading(names, header)
        rows = self._rows()
        while chunk := list(islice(rows, CHUNK_RECORDS)):
            self._report.control.check()
            columns = {LINE: pl.Series([line for line, _ in chunk])}
            for key, name in zip(self.first, names, strict=False):
                if name is not None:
                    values = [row.get(key) for _, row in chunk]
                    if name in ("id", "source", "target"):  # A float beside them must not round large ids.
                        values = [x if x is None else as_text(x) for x in values]
                    column = property_column(values)
                    columns[name] = column if native and column.count() else parquet.as_text(column)
            yield pl.DataFrame(columns)


def tables(source: Source, options: EdgeOptions, report: Report) -> Iterator[Tabular]:
    """The file is read once here, for its keys and its bad lines, and again for each table."""
    keys: dict[str, dict[str, None]] = {"nodes": {}, "ends": {}, "edges": {}}
    for _, part, row in _rows(source, options, report):
        keys[part].update(dict.fromkeys(row))
        if len(keys[part]) > MAX_COLUMNS:
            raise InputError(f"{source} has over {MAX_COLUMNS:,} different keys, which is the limit.")
    if not any(keys.values()):
        raise WrongFormatError(f"{source} is JSON without nodes or edges.")
    for part in ("nodes" if keys["nodes"] else "ends", "edges"):
        if keys[part]:
            table = JsonTable(source, list(keys[part]), partial(_rows_of, part, source, options), report)
            table.holds_nodes = part != "edges" and bool(keys["edges"])
            table.type_columns = _TYPE_KEYS
            yield table


def _rows_of(part: str, source: Source, options: EdgeOptions) -> Rows:
    return ((line, row) for line, found, row in _rows(source, options, Report()) if found == part)


def _rows(source: Source, options: EdgeOptions, report: Report) -> Iterator[tuple[int, str, dict[str, Any]]]:
    """Each object's line, whether it is one of the `edges`, `nodes` or `ends` of an edge, and its values."""
    for line, item in documents(source, options, report):
        if isinstance(item, list):
            row = {str(place): value for place, value in enumerate(item)}
            if len(item) == 3 and isinstance(item[2], dict):
                row = item[2] | {"source": item[0], "target": item[1]}
            yield line, "edges", row
        elif not isinstance(item, dict):
            report.skip(str(source), line, "neither an object nor a list")
        elif not (ends := end_keys(tuple(row := flattened(item)), options.source, options.target)):
            half = "id" not in row and row.keys() & {"source", "target", "from", "to"} and len(row) < 3
            yield line, "edges" if half else "nodes", row
        else:
            others = [key for key in row if key != "type"]
            if row.get("type") in _MARKS and "type" in edge_roles(others, {}):
                del row["type"]
            if ends == ("start", "end"):
                row, ends = {"source": row.pop("start"), "target": row.pop("end")} | row, ("source", "target")
            for key in ends:
                if isinstance(end := row[key], dict):
                    node = flattened(end)
                    row[key] = node.setdefault("id", node.get("name"))
                    yield line, "ends", node
                elif isinstance(end, list) and len(end) == 2 and isinstance(end[0], str):
                    row[f"{key.removesuffix('_id')}_kind"], row[key] = end
            yield line, "edges", row
