"""Parsing delimited text.

Polars reads the records that follow RFC 4180 and have the table's width. It would pad a short row or
lose its place at a stray quote, so all other records are picked out first and read here, one by one.
"""

import re
import unicodedata
from array import array
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from graphlode.loaders.files.streams import is_ascii

# The column of line numbers. Any other column's name is its position.
LINE = "#line"

# How far a quoted cell is sure to be followed from one block into the next.
LOOK_AHEAD = 1 << 20

# `%C3` begins a URL-encoded name.
COMMENT = r"(?:#|```|%[0-9A-F]?(?:[^0-9A-F\n]|(?m:$)))[^\n]*\n"
SPACED_COMMENT = r"[#%](?:[ \t][^\n]*)?\n"

BANG_COMMENT = r"![^\n]*\n"

Skip = Callable[[int, str], None]


@dataclass(frozen=True)
class Dialect:
    """How a table is written.

    Attributes:
        separator: A space stands for any run of spaces and tabs. It may have several characters, as `::`.
        wrapped: Each line is quoted whole, as when a spreadsheet saves what it took for one column.
    """

    separator: str
    wrapped: bool = False

    def __str__(self) -> str:
        names = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "pipe", " ": "space"}
        name = names.get(self.separator)
        return f"{name}-separated text" if name else f"text separated by {self.separator}"

    @property
    def mark(self) -> str:
        """The separator in text that `regular` has been through."""
        return "\t" if self.separator == " " or len(self.separator) > 1 else self.separator

    def regular(self, block: bytes) -> bytes:
        """The same lines, with one character between cells."""
        if len(self.separator) > 1:
            return block.replace(b"\t", b" ").replace(self.separator.encode(), b"\t")
        if self.separator != " " and not self.wrapped:
            return block
        text = pl.Series([block.decode()])
        if self.wrapped:
            text = text.str.replace_all(r'(?mR)^"|"$', "").str.replace_all('""', '"', literal=True)
        else:
            text = text.str.replace_all(r"(?mR)^[ \t]+|[ \t]+$", "")
            if b'"' in block:
                text = text.str.replace_all(r'("(?:[^"\n]|"")*"|[^ \t\n]+)(?:[ \t]+|(\r?\n))', "$1\t$2")
                text = text.str.replace_all(r"\t(\r?\n)", "$1")
            else:
                text = text.str.replace_all(r"[ \t]+", "\t")
        return str(text[0]).encode()

    @property
    def quoted(self) -> str:
        """Tab-separated text is often not quoted at all, so there a stray quote must not swallow rows."""
        return r'"(?:(?:[^"\n]|"")*|(?:[^"\t]|"")*)"' if self.mark == "\t" else r'"(?:[^"]|"")*"'

    @cached_property
    def _cell(self) -> re.Pattern[str]:
        quoted = self.quoted.replace(")*", ")*+")
        return re.compile(rf" *+({quoted}) *+(?=[{self.mark}\n])|[^{self.mark}\n]*+")

    def cells(self, text: str, start: int = 0) -> tuple[list[str], int]:
        """The record at `start`, and where the next begins. A quote that closes no cell is text."""
        end = text.index("\n", start)
        if '"' not in (line := text[start:end]):
            return list(map(str.strip, line.split(self.mark))), end + 1
        cells: list[str] = []
        while True:
            match = self._cell.match(text, start)
            assert match
            cells.append((match[1][1:-1].replace('""', '"') if match[1] else match[0]).strip())
            start = match.end() + 1
            if text[match.end()] == "\n":
                return cells, start


def plain_lines(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Blocks that end in LF and hold no NUL, with accents and spaces as users will type them in a query."""
    old_mac = None
    for block in blocks:
        if old_mac is None:
            old_mac = block.count(b"\r", 0, 1 << 16) > 2 * block.count(b"\n", 0, 1 << 16)
        if old_mac:
            block = re.sub(rb"\r\n?", b"\n", block)
        if not is_ascii(block):
            text = block.decode().replace("\ufeff", "").replace("\xa0", " ")
            block = unicodedata.normalize("NFC", text).encode()
        block = block.replace(b"\0", b"")
        yield block if block.endswith(b"\n") else block + b"\n"


class RowParser:
    """Parses blocks of lines into frames of trimmed text with `width` columns, and `LINE`.

    With `pad`, a row of two cells or more may lack its last ones, which are then empty. The last `optional`
    cells are not missed.

    Attributes:
        comments: How many lines it has passed over as comments.
        padded: The lines of the rows that lacked cells.
    """

    def __init__(
        self, dialect: Dialect, width: int, comment: str, skip: Skip, pad: bool = False, optional: int = 0
    ) -> None:
        self._optional = optional
        self.comments = 0
        self.padded = array("q")
        self._pad = pad
        self._dialect = dialect
        self._width = width
        self._comment = comment
        self._skip = skip
        self._schema = {str(place): pl.String for place in range(width)}

    def frames(self, blocks: Iterable[bytes], line: int) -> Iterator[pl.DataFrame]:
        """`line` is the number of the first line."""
        held = b""
        for block in blocks:
            block = held + self._dialect.regular(block)
            lines = _count(block, "\n")
            if (frame := self._unquoted(block, line, lines)) is not None:
                held = b""
            else:
                frame, held = self._general(block, line, last=False)
            line += lines - held.count(b"\n")
            yield frame
        if held:
            yield self._general(held, line, last=True)[0]

    def _unquoted(self, block: bytes, line: int, lines: int) -> pl.DataFrame | None:
        """The usual case. Polars refuses long rows, so the count of separators rules out short ones."""
        commented = any(
            m in block and (block.startswith(m) or b"\n" + m in block) for m in (b"#", b"%", b"!")
        )
        if commented or b'"' in block or _count(block, self._dialect.mark) != lines * (self._width - 1):
            return None
        try:
            frame = self._read(block)
        except pl.exceptions.PolarsError:
            return None
        if frame.height != lines:
            return None
        return frame.with_columns(pl.int_range(line, line + lines).alias(LINE))

    def _general(self, block: bytes, line: int, last: bool) -> tuple[pl.DataFrame, bytes]:
        """The block's rows, and the lines at its end that may begin a record of the next block."""
        mark, quoted = f"[{self._dialect.mark}]", self._dialect.quoted
        loose = rf'(?: *{quoted} *|[^{mark}"\n][^{mark}\n]*|)'
        exact = rf'(?:{quoted}|[^{mark}"\n]*)'
        record, regular = (rf"(?:{cell}{mark}){{{self._width - 1}}}{cell}\n" for cell in (loose, exact))
        whole = pl.Series("text", [block.replace(b"\r\n", b"\n").decode()])
        text = pl.col("text")
        lines = text.str.count_matches("\n", literal=True).cast(pl.Int64)
        records = whole.str.extract_all(rf"{self._comment}|{record}|[^\n]*\n").explode().drop_nulls()
        table = records.to_frame().with_columns(
            (line + lines.cum_sum() - lines).alias(LINE),
            regular=text.str.contains(rf"\A{regular}\z"),
            near_end=text.str.len_bytes().cum_sum(reverse=True) <= LOOK_AHEAD,
        )
        held = b""
        unsure = pl.col("near_end") & ~pl.col("regular") & text.str.contains('"', literal=True)
        if not last and (place := table.select(unsure.arg_true().first()).item()) is not None:
            held, table = table["text"][place:].str.join().item().encode(), table[:place]
        passed = table["text"].str.contains(rf"\A(?:{self._comment}|\s*)\z")
        self.comments += int(table["text"].filter(passed).str.contains(r"\A[#%!]").sum())
        table = table.filter(~passed)
        good, odd = table.filter("regular"), table.filter(~pl.col("regular"))
        frame = self._read(good["text"].str.join().item().encode()).with_columns(good[LINE])
        if odd.height:
            frame = pl.concat([frame, self._one_by_one(odd)]).sort(LINE)
        return frame, held

    def _read(self, block: bytes) -> pl.DataFrame:
        if not block:
            return pl.DataFrame(schema=self._schema)
        frame = pl.read_csv(block, has_header=False, separator=self._dialect.mark, schema=self._schema)
        frame = frame.rechunk()
        return frame.select(pl.all().str.strip_chars()) if self._may_be_padded(block) else frame

    def _may_be_padded(self, block: bytes) -> bool:
        """Looking costs a fraction of trimming."""
        if not is_ascii(block) or b'"' in block or (self._dialect.mark != "\t" and b"\t" in block):
            return True
        for codes in _windows(block, overlap=1):
            space = codes == ord(" ")
            edge = (codes == ord(self._dialect.mark)) | (codes < ord(" "))
            if (space[1:] & edge[:-1]).any() or (space[:-1] & edge[1:]).any():
                return True
        return block.startswith(b" ")

    def _one_by_one(self, records: pl.DataFrame) -> pl.DataFrame:
        rows = []
        for text, line in records.select("text", LINE).iter_rows():
            cells, end = self._dialect.cells(text)
            if self._dialect.mark == "\t" and re.fullmatch(r"[-0-9. \t]+\n", text):
                cells = text.split()  # Lists of numbers mix spaces with tabs.
            if self._dialect.mark in ",;" and self._left_open(text):
                self._skip(line, "a quote is left open")
            elif end == len(text) and len(cells) >= self._width and not any(cells[self._width :]):
                rows.append((*cells[: self._width], line))
            elif re.match(self._comment if len(cells) > 1 and " " not in cells[0] else COMMENT, text):
                self.comments += 1
            elif self._pad and end == len(text) and 1 < len(cells) < self._width and any(cells):
                rows.append((*cells, *[""] * (self._width - len(cells)), line))
                if len(cells) < self._width - self._optional:
                    self.padded.append(line)
            elif any(cells):
                self._skip(line, f"{len(cells)} columns where the table has {self._width}")
        return pl.DataFrame(rows, self._schema | {LINE: pl.Int64}, orient="row")

    def _left_open(self, text: str) -> bool:
        cell = rf'(?> *"(?:[^"]|"")*+"[^{self._dialect.mark}\n]*|(?! *")[^{self._dialect.mark}\n]*)'
        return not re.match(rf"{COMMENT}|(?:{cell}[{self._dialect.mark}])*+{cell}\n", text)


def _windows(block: bytes, overlap: int = 0) -> Iterator[NDArray[np.uint8]]:
    """Pieces that fit the processor's cache."""
    codes = np.frombuffer(block, np.uint8)
    return (codes[start : start + (1 << 16) + overlap] for start in range(0, len(codes), 1 << 16))


def _count(block: bytes, character: str) -> int:
    """Several times faster than `bytes.count`."""
    return sum(int(np.count_nonzero(codes == ord(character))) for codes in _windows(block))
