"""Delimited text and Parquet as tables."""

import re
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import chain, islice

import polars as pl

from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.base.wording import counted
from graphlode.loaders.files import parquet, text
from graphlode.loaders.files.columns import plain, shorten
from graphlode.loaders.files.delimited import (
    BANG_COMMENT,
    COMMENT,
    LINE,
    SPACED_COMMENT,
    RowParser,
    plain_lines,
)
from graphlode.loaders.files.limits import MAX_COLUMNS
from graphlode.loaders.files.sniffing import SAMPLE_BYTES, SAMPLE_ROWS, HeaderTest, Layout, Row, sniff
from graphlode.loaders.files.sources import Source, WrongFormatError
from graphlode.loaders.files.streams import whole_lines
from graphlode.loaders.report import Report

__all__ = ["LINE", "EmptyError", "Table", "Tabular", "frames", "note_comments", "read_records"]

CHUNK_ROWS = 100_000

Record = tuple[int, list[str]]


class EmptyError(WrongFormatError):
    """A file with no rows."""


class Tabular(ABC):
    """Rows of cells, of which the first few have been looked at.

    Attributes:
        source: What messages call it.
        form: How it is written, such as `comma-separated text`.
        convention: Whose way of writing tables a loader has found it to be, for the report.
        lists_columns: Whether the report lists the columns.
        is_text: Whether all cells are text, from which numbers are still to be read.
        first: The cells of its first row below any title.
        sample: Those of the next rows.
        known: Whether `first` is a header for certain.
        titles: The rows above `first`.
        comments: The comment lines with which it begins.
        commented_header: The cells of the last of them, if it has one for each column.
        is_file: Whether it was read from a file, and not given in memory.
        holds_nodes: Whether the user or its format says that its rows are nodes.
        type_columns: Further names that its format has for the column of edge types.
    """

    source: object
    form: str
    convention = ""
    lists_columns = True
    is_text = False
    first: list[str]
    sample: list[list[str]]
    known: bool
    titles: Sequence[list[str]] = ()
    comments: Sequence[str] = ()
    commented_header: Sequence[str] = ()
    is_file = True
    holds_nodes = False
    type_columns: Sequence[str] = ()
    _report: Report

    def use_header(self, header: Sequence[str], optional: int = 0) -> None:
        """Give a header to a text without one. Its rows may lack the last `optional` cells unremarked."""
        raise NotImplementedError

    @abstractmethod
    def chunks(
        self, names: Sequence[str | None], header: bool = True, native: bool = False, quiet: bool = False
    ) -> Iterator[pl.DataFrame]:
        """The rows as text, with missing values null, and their lines as `LINE`.

        Args:
            names: A name for each column, or None to leave it out.
            header: Whether the first row is a header.
            native: Keep the types of columns that have one.
            quiet: Report nothing, for a look ahead.
        """

    def complete(self, chunk: pl.DataFrame, keys: Sequence[str], reason: str) -> pl.DataFrame:
        """The chunk less the rows that lack one of `keys`, which are reported."""
        return self.without(chunk, pl.any_horizontal(pl.col(keys).is_null()), reason)

    def without(self, chunk: pl.DataFrame, bad: pl.Expr, reason: str) -> pl.DataFrame:
        lines = chunk.select(pl.col(LINE).filter(bad)).to_series()
        self._report.skip_all(str(self.source), lines.to_list(), reason)
        return chunk.filter(~bad.fill_null(False)) if len(lines) else chunk

    def _report_reading(self, names: Sequence[str | None], header: bool) -> None:
        columns = []
        for place, (written, name) in enumerate(zip(self.first, names, strict=False)):
            written = written if header and written else f"column {place + 1}"
            if name is None:
                columns.append(f"not {written}")
            else:
                role = name.lstrip("\0")
                columns.append(written if plain(written) == plain(name) else f"{written} as {role}")
        how = f"{self.form} ({self.convention})" if self.convention else self.form
        if self.lists_columns:
            how += f" {'with' if header else 'without'} a header: {shorten(', '.join(columns), 600)}"
        self._report.reading(self.source, how)


class Table(Tabular):
    """A file of delimited text or Parquet. Its header is `known` if `knows` it, and always in Parquet.

    `hashtags` says whether lines that begin like `#word` are rows. By default the first lines tell.
    """

    source: Source

    def __init__(
        self,
        source: Source,
        report: Report,
        encoding: str | None = None,
        knows: HeaderTest = lambda _: False,
        hashtags: bool | None = None,
    ) -> None:
        self.source = source
        self._report = report
        self._encoding = "utf-8" if source.sheet else encoding
        self._layout: Layout | None = None
        self._optional = 0
        if source.head().startswith(parquet.MAGIC):
            with parquet.scan(source) as lazy:
                self.first, self.known, self.form = lazy.collect_schema().names(), True, "Parquet"
                self.sample = parquet.text_rows(lazy.head(SAMPLE_ROWS).collect())
        else:
            self._set_layout(self._sniff(knows, hashtags))
        if len(self.first) > MAX_COLUMNS:
            raise InputError(f"{source} has {len(self.first):,} columns, and the limit is {MAX_COLUMNS:,}.")

    def use_header(self, header: Sequence[str], optional: int = 0) -> None:
        assert self._layout
        rows = [*self._layout.above, *self._layout.rows]
        first = Row(rows[0].line, rows[0].line, list(header))
        self._optional = optional
        self._set_layout(replace(self._layout, width=len(header), rows=[first, *rows], above=[], known=True))

    def _set_layout(self, layout: Layout) -> None:
        self._layout = layout
        rows = [row for row in layout.rows[1:] if min(layout.width, 2) <= len(row.cells) <= layout.width]
        self.first, *self.sample = (
            (row.cells + [""] * layout.width)[: layout.width] for row in (layout.rows[0], *rows)
        )
        self.form, self.is_text = "a sheet" if self.source.sheet else str(layout.dialect), True
        self.known, self.comments = layout.known, layout.comments
        self.titles = [row.cells for row in layout.above]
        self.commented_header = layout.commented_header

    def chunks(
        self, names: Sequence[str | None], header: bool = True, native: bool = False, quiet: bool = False
    ) -> Iterator[pl.DataFrame]:
        report = Report(control=self._report.control) if quiet else self._report
        wanted = {str(place): name for place, name in enumerate(names) if name is not None}
        if not quiet:
            self._report_reading(names, header)
        if self._layout is None:
            for frame in parquet.frames(self.source):
                columns = {name: frame[place] for place, name in wanted.items()}
                columns = {name: x if native else parquet.as_text(x) for name, x in columns.items()}
                yield pl.DataFrame(columns).with_columns(frame[LINE])
            return
        comment = SPACED_COMMENT if header or self._layout.hashtags else COMMENT
        for frame in self._parse(self._layout, report, header, comment, pad=True):
            if header and frame["0"].eq_missing(self.first[0] or None).any():
                again = pl.all_horizontal(pl.nth(i).eq_missing(x) for i, x in enumerate(self.first) if x)
                report.skip_all(str(self.source), frame.filter(again)[LINE], "the header again")
                frame = frame.filter(~again)
            if frame.height:
                yield pl.DataFrame(
                    [*(_nulled(frame[i]).alias(name) for i, name in wanted.items()), frame[LINE]]
                )

    def records(self) -> Iterator[Record]:
        """Every row as it is written, the first too."""
        if self._layout is None:
            yield 0, self.first
        chunks = (
            self._parse(self._layout, self._report, False, SPACED_COMMENT)
            if self._layout
            else self.chunks([str(place) for place in range(len(self.first))])
        )
        for frame in chunks:
            for *cells, line in frame.fill_null("").iter_rows():
                yield line, cells

    def _blocks(self, report: Report, size: int) -> Generator[bytes, None, None]:
        with closing(text.utf8_blocks(self.source, self._encoding, report, size)) as blocks:
            yield from plain_lines(whole_lines(blocks, self.source))

    def _sniff(self, knows: HeaderTest, hashtags: bool | None) -> Layout:
        with closing(self._blocks(Report(), 2 * SAMPLE_BYTES)) as blocks:
            # Blocks end at line ends, so a last line without one comes by itself.
            head = b"".join(islice(blocks, 2))
            text.refuse_html(self.source, head)
            if markup := re.match(rb'\s*(?:(<\?xml)|\{\s*"[^"]*"\s*:|\[\s*[{\[])', head):
                raise WrongFormatError(f"{self.source} is {'XML' if markup[1] else 'JSON'}, not a table.")
            layout = sniff(head, knows, hashtags)
            layout = layout or sniff(head + b"".join(islice(blocks, 32)), knows, hashtags)
        if layout is None and re.search(rb"(?m)^[#%]", head):
            raise EmptyError(f"{self.source} has no rows to load: every line was taken for a comment.")
        if layout is None:
            raise EmptyError(f"{self.source} is empty: it has no rows to load.")
        return layout

    def _parse(
        self, layout: Layout, report: Report, header: bool, comment: str, pad: bool = False
    ) -> Iterator[pl.DataFrame]:
        where = str(self.source)
        if self.titles and not header:
            report.skip_all(where, [row.line for row in layout.above], "not a full row of the table below")
        elif self.titles:
            report.note(f"{where}: what stands above the header in line {layout.rows[0].line} was left out.")
        line = layout.rows[0].end if header else layout.rows[0].line
        comments = f"(?:{comment}|{BANG_COMMENT})" if layout.bang_comments else comment
        parser = RowParser(
            layout.dialect, layout.width, comments, partial(report.skip, where), pad, self._optional
        )
        for frame in parser.frames(_from_line(self._blocks(report, text.BLOCK_BYTES), line), line):
            report.control.check()
            if (frame["0"].fill_null("") == "").any():
                frame = frame.filter(pl.any_horizontal(pl.exclude(LINE).fill_null("") != ""))
            yield frame
        if parser.padded:
            report.note(
                f"{where}: the last cells are missing in {counted(len(parser.padded), 'row')}, "
                f"first in line {parser.padded[0]}, and were taken to be empty."
            )
        doubtful = comment == COMMENT and (
            parser.comments or any(re.match(r"#\w", x) for x in layout.comments)
        )
        note_comments(report, where, len(layout.comments) + parser.comments, bool(doubtful))


def note_comments(report: Report, where: object, count: int, doubtful: bool) -> None:
    if count:
        remedy = " If those that begin like #word are rows, give --hashtags yes." if doubtful else ""
        report.note(f"{where}: passed over {counted(count, 'comment line')}.{remedy}")


def read_records(source: Source, report: Report, encoding: str | None = None) -> Iterator[Record]:
    """Each row's line number and trimmed cells. Rows of another width than the table's are skipped."""
    try:
        table = Table(source, report, encoding)
    except EmptyError:
        return
    yield from table.records()


def frames(records: Iterator[Record], columns: list[str]) -> Iterator[tuple[list[int], pl.DataFrame]]:
    """Chunks of records as their line numbers and a table of text, with empty cells null."""
    while chunk := list(islice(records, CHUNK_ROWS)):
        lines, cells = zip(*chunk, strict=True)
        table = pl.DataFrame(dict(zip(columns, zip(*cells, strict=True), strict=True)))
        yield list(lines), table.select(pl.all().replace("", None))


def _nulled(column: pl.Series) -> pl.Series:
    missing = (column == "") | (column == "NULL") | (column == "\\N")
    return column.set(missing.fill_null(False), None) if missing.any() else column


def _from_line(blocks: Iterator[bytes], line: int) -> Iterator[bytes]:
    for block in blocks:
        *dropped, rest = block.split(b"\n", line - 1)
        line -= len(dropped)
        if rest:
            return chain([rest], blocks)
    return blocks
