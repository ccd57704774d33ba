"""Reading verdicts back from an exported table, as a spreadsheet saves it."""

from collections.abc import Iterator

from graphlode.graphdb.base.errors import InputError, UsageError
from graphlode.graphdb.browse.export import unguarded
from graphlode.graphdb.decisions import Verdict
from graphlode.graphdb.decisions.verdicts import OPEN, STATUSES, VERDICTS
from graphlode.loaders.files.columns import listed, plain
from graphlode.loaders.files.sources import Source, find_sources
from graphlode.loaders.files.tables import LINE, Table
from graphlode.loaders.report import Report

_NEEDED = ("source", "type", "target", "verdict")
_READ = (*_NEEDED, "note", "id", "kind", "status", "keep_source")
_WORDS = {word: word for word in VERDICTS} | {status: word for word, status in STATUSES.items()}


def read_verdicts(path: str, curator: str, encoding: str | None, report: Report) -> dict[str, Verdict]:
    """The verdicts of a table by their places. A row without one is passed over; any bad row is an error."""
    verdicts = {}
    for source in find_sources([path]):
        for line, cells in _rows(source, encoding, report):
            place = f"{source}:{line}"
            if cells["verdict"]:
                try:
                    verdicts[place] = _verdict(cells, curator)
                except UsageError as error:
                    raise InputError(f"{place}: {error} No verdict was stored.") from None
    if report.problems:
        raise InputError(f"{report.problems[0]}. No verdict was stored.")
    return verdicts


def _rows(source: Source, encoding: str | None, report: Report) -> Iterator[tuple[int, dict[str, str]]]:
    table = Table(
        source, report, encoding, knows=lambda cells: {"source", "target"} <= set(map(plain, cells))
    )
    header = [plain(name) for name in table.first]
    for name in _NEEDED:
        if header.count(name) != 1:
            raise InputError(
                f"{source} needs one column named {name}, and has {listed(table.first)}. "
                "Add a column `verdict` to the output of `graphlode export links --format csv`."
            )
    for chunk in table.chunks([name if name in _READ else None for name in header]):
        for row in chunk.iter_rows(named=True):
            yield row.pop(LINE), {name: unguarded(cell or "") for name, cell in row.items()}


def _verdict(cells: dict[str, str], curator: str) -> Verdict:
    if empty := [name for name in _NEEDED if not cells[name]]:
        raise UsageError(f"The row has a verdict but no {empty[0]}.")
    word, status = cells["verdict"], cells.get("status", "").lower()
    return Verdict(
        cells["source"],
        cells["type"],
        cells["target"],
        _WORDS.get(word.lower(), word),
        curator,
        cells.get("note", ""),
        expected=status if status in (OPEN, *STATUSES.values()) else None,
        id=cells.get("id") or None,
        kind=cells.get("kind") or None,
        keep_source=[key.strip() for key in cells.get("keep_source", "").split(",") if key.strip()],
    )
