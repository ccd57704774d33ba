"""An export as an Excel workbook, in which text stays text: `007` keeps its zeros, and `=1` is no formula."""

import io
import json
import math
from collections.abc import Iterable, Sequence
from typing import Any

from graphlode.graphdb.base.errors import UsageError
from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.browse.export import TABLES, export
from graphlode.graphdb.model.link_filter import LinkFilter

# Excel's limits.
MAX_ROWS, MAX_CHARACTERS, MAX_EXACT = 1_048_576, 32_767, 10**15


def export_workbook(database: Database, graph: str, what: str, which: LinkFilter) -> bytes:
    """The content of an xlsx file with the rows that `export` gives."""
    records = map(json.loads, export(database, graph, what, "jsonl", which))
    columns = TABLES[what].columns
    return workbook(what, columns, ([record.get(name) for name in columns] for record in records))


def workbook(title: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    """One sheet with a header. Lists and dictionaries are written as JSON.

    Raises:
        UsageError: Excel could not hold it all.
    """
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as book:
        sheet, text = book.add_worksheet(title), book.add_format({"num_format": "@"})
        sheet.set_column(0, len(columns) - 1, 18)
        sheet.freeze_panes(1, 0)
        sheet.write_row(0, 0, columns, book.add_format({"bold": True}))
        for number, row in enumerate(rows, 1):
            if number == MAX_ROWS:
                raise UsageError(f"A sheet holds {MAX_ROWS:,} rows, and there are more: export them as csv.")
            for place, value in enumerate(row):
                if isinstance(value, bool):
                    sheet.write_boolean(number, place, value)
                elif isinstance(value, int | float) and math.isfinite(value) and abs(value) < MAX_EXACT:
                    sheet.write_number(number, place, value)
                elif value is not None:
                    sheet.write_string(number, place, _text(value, columns[place], number), text)
    return content.getvalue()


def _text(value: Any, column: str, row: int) -> str:
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    if len(text) > MAX_CHARACTERS:
        raise UsageError(
            f"The {column} of row {row:,} has {len(text):,} characters, and a cell holds "
            f"{MAX_CHARACTERS:,}: export it as jsonl."
        )
    return text
