"""Lines of any length: adjacency lists, Cytoscape's SIF, and lists of groups."""

import re
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from itertools import islice
from typing import Any

import polars as pl

from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.model.batches import DEFAULT_LABEL, Batch, Nodes
from graphlode.loaders.edges import EdgeOptions
from graphlode.loaders.edges.builder import Builder
from graphlode.loaders.edges.columns import is_edge_header
from graphlode.loaders.edges.formats.edgelist import parse_dictionary
from graphlode.loaders.edges.records import Edge, Node, Record, read_records
from graphlode.loaders.files.delimited import COMMENT, SPACED_COMMENT, Dialect
from graphlode.loaders.files.sniffing import has_hashtags
from graphlode.loaders.files.sources import Source
from graphlode.loaders.files.tables import note_comments
from graphlode.loaders.files.text import open_text, text_head

CHUNK_LINES = 10_000

_DEGREE = re.compile(r"(.+?)[ \t,;|]+([0-9]{1,9})\s*")
_NEIGHBOUR = re.compile(r"(.+?)(?:[ \t,;|]+(?:(\{.*\})|(-?[0-9]+(?:\.[0-9]+)?)))?\s*")

Line = tuple[int, str]
Row = tuple[int, list[str]]


class _BrokenListError(Exception):
    """Its argument is the number of the line that does not fit."""


def is_adjacency(source: Source, head: str) -> bool:
    """By its ending, or by the time that networkx writes in the second of three comments."""
    return _has_ending(source, "adjlist") or bool(re.match(r"#[^\n]*\n# GMT [^\n]*\n#", head))


def is_sif(source: Source, head: str) -> bool:
    """By its ending, or by rows that have a few types in the second cell and known nodes after the third."""
    rows = [line.split("\t" if "\t" in head else None) for _, line in _head_lines(head)]
    rows = [[cell.strip() for cell in row if cell.strip()] for row in rows]
    if not rows or is_edge_header(rows[0], EdgeOptions()) or any(x in rows[0][0] for x in ",;"):
        return False
    if _has_ending(source, "sif"):
        return any(len(row) > 2 for row in rows)
    full = [row for row in rows if len(row) > 1]
    if any(len(row) == 2 for row in full) or len({len(row) for row in full}) < 2:
        return False
    types, nodes = {row[1] for row in full}, {cell for row in rows for cell in (row[0], *row[2:3])}
    further = [cell for row in full for cell in row[3:]]
    known = sum(cell in nodes and not cell.isdecimal() for cell in further)
    return 2 * len(types) <= len(full) and not types & nodes and 2 * known >= len(further)


def is_multiline(source: Source, head: str) -> bool:
    """Whether each node's line counts the lines below it, which have a dictionary or one word.

    A bare weight there would look like a count, so it is allowed only if the file's name says `multiline`.
    """
    lines = _head_lines(head)
    try:
        edges = [record for record in _multiline_records(lines, whole=False) if type(record) is Edge]
    except _BrokenListError:
        return False
    others = [line for _, line in lines if not _DEGREE.fullmatch(line)]
    plain = len(others) == len(edges) and all(
        re.fullmatch(r"[^\s,;|]+|(?:\S+ |[^\t,;|]+[\t,;|])\{.*\}", line.strip()) for line in others
    )
    return bool(edges) and (plain or "multiline" in source.name.lower())


def read_adjacency(source: Source, builder: Builder) -> Iterator[Batch]:
    def edges(_: int, cells: list[str]) -> Iterable[tuple[str, None, str | None]]:
        return ((cells[0], None, target) for target in cells[1:] or [None])  # type: ignore[list-item]

    builder.report.reading(source, "a node and its neighbours in each line")
    for table in _edge_tables(source, builder, "\t;,|", edges):
        if table["source"].str.ends_with(":").all():
            table = table.with_columns(pl.col("source").str.strip_suffix(":"))
        yield _sources(table, builder)
        yield from builder.edges(table.drop("type").drop_nulls())


def read_sif(source: Source, builder: Builder) -> Iterator[Batch]:
    def edges(line: int, cells: list[str]) -> Iterable[tuple[str, str | None, str | None]]:
        if len(cells) == 2:
            builder.report.skip(str(source), line, "a type without a target")
        return [(cells[0], cells[1], target) for target in cells[2:]] or [(cells[0], None, None)]

    builder.report.reading(source, "SIF, with a source, a type and its targets in each line")
    for table in _edge_tables(source, builder, "\t", edges):
        yield _sources(table, builder)
        yield from builder.edges(table.drop_nulls())


def read_groups(source: Source, builder: Builder) -> Iterator[Batch]:
    """A group is named by the file and its line."""
    stem = source.name.split(".")[0]
    builder.report.reading(source, "a group in each line")
    for table in _edge_tables(
        source, builder, "\t;,|", lambda line, cells: ((cell, None, f"{stem} {line}") for cell in cells)
    ):
        yield _sources(table, builder)
        yield from builder.edges(table.drop("type"), default_type="MEMBER_OF", target_label="Group")


def read_multiline(source: Source, builder: Builder) -> Iterator[Batch]:
    try:
        with closing(_lines(source, builder)) as lines:
            records = _multiline_records(lines, whole=True)
            yield from read_records(records, source, "a multiline adjacency list", builder, parallel=False)
    except _BrokenListError as error:
        raise InputError(
            f"{source}:{error}: a multiline adjacency list has each node with its number of neighbours, "
            "and then that many lines. If each line is an edge, give --rows edges."
        ) from None


def _has_ending(source: Source, ending: str) -> bool:
    return ending in source.name.lower().split(".")[1:]


def _head_lines(head: str) -> list[Line]:
    """Those that are no comments. The last of a long head may have been cut, and is left out."""
    lines = head.split("\n")[: -2 if len(head) > 4000 else -1]
    return [(n, line) for n, line in enumerate(lines, 1) if line.strip() and line[0] not in "#%"]


def _multiline_records(lines: Iterable[Line], whole: bool) -> Iterator[Record]:
    node, left, number = "", 0, 0
    for number, line in lines:
        if not (found := (_NEIGHBOUR if left else _DEGREE).fullmatch(line)):
            raise _BrokenListError(number)
        if not left:
            node, left = found[1], int(found[2])
            yield Node(node, {})
            continue
        try:
            weight: dict[str, Any] = {"weight": float(found[3])} if found[3] else {}
            yield Edge(node, found[1], parse_dictionary(found[2]) if found[2] else weight)
        except (ValueError, SyntaxError, RecursionError, MemoryError):
            raise _BrokenListError(number) from None
        left -= 1
    if left and whole:
        raise _BrokenListError(number)


def _sources(table: pl.DataFrame, builder: Builder) -> Nodes:
    """Also those without neighbours are nodes."""
    if label := builder.options.source_label:
        return builder.in_space(table["source"], label)
    return Nodes((DEFAULT_LABEL,), table.select(id="source"))


def _lines(source: Source, builder: Builder) -> Generator[Line, None, None]:
    options, comments = builder.options, 0
    head = text_head(source, options.encoding)
    hashtags = options.hashtags == "yes" if options.hashtags else has_hashtags(head)
    comment = re.compile(SPACED_COMMENT if hashtags else COMMENT)
    with open_text(source, options.encoding, builder.report) as text:
        for number, written in enumerate(text, 1):
            if comment.match(line := written.strip() + "\n"):
                comments += 1
            elif line != "\n":
                yield number, line
    note_comments(builder.report, source, comments, not hashtags)


def _edge_tables(
    source: Source,
    builder: Builder,
    separators: str,
    edges: Callable[[int, list[str]], Iterable[tuple[str, str | None, str | None]]],
) -> Iterator[pl.DataFrame]:
    """Chunks of `source`, `type` and `target`, which `edges` makes of each line's number and filled cells.

    Cells are parted by the first of `separators` that the lines use, or else by spaces.
    """
    dialect = None
    with closing(_lines(source, builder)) as lines:
        while chunk := list(islice(lines, CHUNK_LINES)):
            block = "".join(line for _, line in chunk)
            used = (x for x in separators if 2 * block.count(x) >= len(chunk))
            dialect = dialect or Dialect(next(used, " "))
            rows: list[tuple[str, str | None, str | None]] = []
            regular = dialect.regular(block.encode()).decode().split("\n")
            for (number, _), line in zip(chunk, regular, strict=False):
                if cells := [cell for cell in dialect.cells(line + "\n")[0] if cell]:
                    rows += edges(number, cells)
            yield pl.DataFrame(rows, dict.fromkeys(("source", "type", "target"), pl.String), orient="row")
