"""Telling from its first lines how a table is written, and where it begins."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from graphlode.loaders.files.delimited import BANG_COMMENT, COMMENT, SPACED_COMMENT, Dialect

SAMPLE_ROWS = 200
SAMPLE_BYTES = 1 << 16
TITLE_ROWS = 20

# Of those that fit alike, the first is the least likely to occur within cells.
_SEPARATORS = "\t;,| "

# Whether a row is a header that the loader knows.
HeaderTest = Callable[[list[str]], bool]


class Row(NamedTuple):
    """A record, with the numbers of its first line and of the line after its last."""

    line: int
    end: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))


@dataclass(frozen=True)
class Layout:
    """`rows` begins with the table's first row, which is a header for certain if `known`.

    Attributes:
        comments: The comment lines with which the file begins.
        hashtags: Whether a line that begins like `#word` is a row, even where there is no header.
        bang_comments: Whether lines that begin with `!` are comments, as in the Gene Ontology's files.
    """

    dialect: Dialect
    width: int
    rows: list[Row]
    above: list[Row]
    known: bool
    comments: tuple[str, ...] = ()
    hashtags: bool = False
    bang_comments: bool = False

    @property
    def commented_header(self) -> list[str]:
        """The cells of the last comment with any text, if it has a different one for each column."""
        last = next((text for line in reversed(self.comments) if (text := line.lstrip("#% \t"))), "")
        cells = next((row.cells for row in _rows(self.dialect, last + "\n", 0)), [])
        fits = self.dialect.separator != " " and not self.above and not self.bang_comments
        return cells if fits and 1 < self.width == len(cells) == len(set(cells)) else []


def sniff(block: bytes, knows: HeaderTest, hashtags: bool | None = None) -> Layout | None:
    """The layout of the table that begins with these lines; None if they hold only comments."""
    text = block.decode().replace("\r\n", "\n")
    if hashtags is None:
        hashtags = has_hashtags(text[:SAMPLE_BYTES])
    comment = rf"{SPACED_COMMENT}|```.*\n" if hashtags else COMMENT
    if bang_comments := bool(re.match(r"(?:![^\n]*\n)*?! *[a-z]+-version", text)):
        comment += f"|{BANG_COMMENT}"
    preamble = re.match(rf"(?:{comment}|[ \t]*\n|sep=.\n)*+", text)
    assert preamble
    lines = preamble[0].split("\n")[:-1]
    sample = text[preamble.end() : text.find("\n", preamble.end() + SAMPLE_BYTES) + 1 or None]
    if bang_comments:  # They are kept as empty lines, so that lines keep their numbers.
        sample = re.sub(r"(?m)^!.*", "", sample)
    if (layout := _layout(lines, sample, knows)) is None:
        return None
    if layout.dialect.separator == "|" and len(layout.rows) > 1:
        header, rule, *rows = layout.rows  # Markdown has a row of dashes below a table's header.
        if all(re.fullmatch(r":?--+:?", cell) for cell in rule.cells if cell):
            layout = replace(layout, rows=[header._replace(end=rule.end), *rows], known=True)
    comments = tuple(line for line in lines[: layout.rows[0].line - 1] if line.startswith(("#", "%", "!")))
    return replace(layout, comments=comments, hashtags=hashtags, bang_comments=bang_comments)


def has_hashtags(text: str) -> bool:
    """Whether the lines that begin like `#word` are rows.

    They are if such words also stand in later cells, or if they are most lines and all cut alike.
    """
    lines = [line for line in text.splitlines() if line.strip() and not re.match(r"%|#(?!\w)", line)]
    marked = [line for line in lines if line.startswith("#")]
    plain = [line for line in lines if not line.startswith("#")]
    if not marked or (plain and all(re.match(r"\d+\b", line) for line in plain)):
        return False
    if any(re.search(r'[\t;,| ]"?#[^\W\d]', line) for line in lines):
        return True
    cut_alike = any(len({x.count(mark) for x in lines}) == 1 and mark in marked[0] for mark in _SEPARATORS)
    return len(marked) > max(len(plain), 1) and cut_alike


def _layout(comments: list[str], sample: str, knows: HeaderTest) -> Layout | None:
    wrapped = bool(re.fullmatch(r'(?:"(?:[^"\n]|"")*+"\n|\s*\n)++', sample))
    dialects = [Dialect(separator, wrapped and separator != " ") for separator in _SEPARATORS]
    if long := _long_separator(sample):
        dialects.insert(0, Dialect(long))
    readings: dict[Dialect, list[Row]] = {}
    for dialect in dialects:
        rows = readings[dialect] = _rows(dialect, sample, len(comments) + 1)
        if not rows:  # Nothing but separators.
            return _commented(dialects, comments, [], knows)
        quoted = '"' in sample and _usual_width(rows)[1] == 1  # Other separators may be within the quotes.
        likely = dialect.separator != " " or quoted or _best(readings) in (dialect, None)
        if likely and (found := _headed(dialect, rows, knows)):
            return found
    best = _best(readings)
    rows = readings[best or dialects[0]]
    width = _usual_width(rows)[0] if best else 1
    start = next(
        (i for i, row in enumerate(rows) if len(row.cells) == width and row.filled >= min(width, 2)), 0
    )
    layout = Layout(best or dialects[0], width, rows[start:], rows[:start], known=False)
    return _commented([layout.dialect], comments, rows, knows) or layout


def _long_separator(sample: str) -> str | None:
    """`::` or `->`, if every line has it. Beside another separator it is part of ids like `Gene::1`."""
    lines = [line for line in sample.split("\n")[:SAMPLE_ROWS] if line.strip()]
    if lines and all(re.match(r"[0-9]+::[^\t]*::", line) for line in lines[1:] or lines):
        addresses = all(re.match(r"[0-9a-f:]+[\t;,| ][0-9a-f:]+::", line) for line in lines)
        return None if addresses else "::"
    alone = not any(re.search(r"[\t;,| ]", line.strip()) for line in lines)
    return next((mark for mark in ("::", "->") if alone and all(mark in line for line in lines)), None)


def _rows(dialect: Dialect, sample: str, line: int) -> list[Row]:
    text = dialect.regular(sample.encode()).decode()
    rows: list[Row] = []
    start = 0
    while start < len(text) and len(rows) < SAMPLE_ROWS:
        cells, end = dialect.cells(text, start)
        lines = text.count("\n", start, end)
        if any(cells) and not (rows and re.match("[#%][ \t]|```", text[start : start + 3])):
            rows.append(Row(line, line + lines, cells))
        start, line = end, line + lines
    return rows


def _usual_width(rows: list[Row]) -> tuple[int, float]:
    """The commonest width above one, and the share of rows that have it."""
    widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    width, count = widths.most_common(1)[0] if widths else (1, 0)
    return width, count / len(rows)


def _best(readings: dict[Dialect, list[Row]]) -> Dialect | None:
    """The separator that cuts most rows to one width. Spaces are often part of names, so they come last."""
    shares = {dialect: _usual_width(rows)[1] for dialect, rows in readings.items()}
    *marks, space = shares
    best = max(marks, key=shares.__getitem__)
    if shares[space] > shares[best] + 0.4 or (best.separator == "," and _decimal_commas(readings[space])):
        best = space
    return best if shares[best] >= 0.5 else None


def _decimal_commas(rows: list[Row]) -> bool:
    weights = (len(row.cells) == 3 and re.fullmatch(r"-?\d+(,\d+)?", row.cells[2]) for row in rows)
    return all(weights) and not any("," in cell for row in rows for cell in row.cells[:2])


def _headed(dialect: Dialect, rows: list[Row], knows: HeaderTest) -> Layout | None:
    """A known header, below nothing but titles: rows that are not full, or set off by an empty one."""
    for place, header in enumerate(rows[:TITLE_ROWS]):
        if not knows(header.cells):
            continue
        above, below = rows[:place], rows[place + 1 :]
        if above and above[-1].end == header.line and any(row.filled == header.filled for row in above):
            return None
        width, usual = len(header.cells), _usual_width(below)[0] if below else 0
        # Empty columns at the end may be written in the header alone, or in the rows alone.
        if usual > 1 and not any(any(row.cells[min(width, usual) :]) for row in [header, *below][:5]):
            width = usual
        if dialect.separator != " " or width == usual or not below:
            return Layout(dialect, width, [header, *below], above, known=True)
    return None


def _commented(
    dialects: list[Dialect], comments: list[str], rows: list[Row], knows: HeaderTest
) -> Layout | None:
    """A known header as the last comment, as in `# FromNodeId ToNodeId`."""
    for line, comment in reversed(list(enumerate(comments, 1))):
        if comment.strip("#% \t"):
            for dialect in dialects:
                for header in _rows(dialect, comment.lstrip("#% \t") + "\n", line):
                    width = len(header.cells)
                    if knows(header.cells) and (not rows or width == _usual_width(rows)[0]):
                        return Layout(
                            dialect, width, [header._replace(end=len(comments) + 1), *rows], [], True
                        )
            break
    return None
