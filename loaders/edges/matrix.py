"""Matrices as graphs: a table with nodes along its top and its side, or numbered rows and columns."""

import re
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import polars as pl

from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.model.batches import DEFAULT_LABEL, Batch, Nodes
from graphlode.loaders.edges import EdgeOptions
from graphlode.loaders.edges.builder import Builder
from graphlode.loaders.edges.columns import NUMBER, is_edge_header, is_numeric
from graphlode.loaders.edges.plan import Matrix
from graphlode.loaders.files.limits import MAX_UNLISTED_NODES
from graphlode.loaders.files.numbers import Numbers
from graphlode.loaders.files.tables import LINE, Tabular

# The spaces of a matrix that is not square, whose row 1 is not its column 1.
SIDES = {"source": "Row", "target": "Column"}

_NO_ENTRY = ("", "NA", "NaN", "nan", "-")


def find_matrix(table: Tabular, options: EdgeOptions) -> Matrix | None:
    """Where the table has its nodes, if it is an adjacency matrix."""
    if table.titles:  # R writes no cell for the corner, and so a shorter row.
        nodes = [cell for cell in table.titles[-1] if cell]
        if _is_square(nodes, [table.first, *table.sample]):
            return Matrix(nodes, header_rows=0)
    if is_edge_header(table.first, options):
        return Matrix(table.first[1:]) if _is_square(table.first[1:], table.sample) else None
    return _with_levels(table) or _with_one_header(table) or (_bare(table) if options.rows is None else None)


def _with_one_header(table: Tabular) -> Matrix | None:
    corner, *nodes = table.first
    while nodes and not nodes[-1]:
        nodes.pop()
    if NUMBER.fullmatch(corner) or not all(nodes):
        return None
    if _is_square(nodes, table.sample):
        return Matrix(nodes)
    side, cells = [row[0] for row in table.sample], _entries(table.sample)
    if min(len(nodes), len(side)) < 2 or not (_distinct(nodes) and _distinct(side)) or is_numeric(side):
        return None
    if not all(map(NUMBER.fullmatch, cells)):
        return None
    ticks = len(nodes) > 2 and cells <= {"0", "1"} and not is_numeric(nodes)
    return Matrix(nodes) if ticks or not corner else None


def _with_levels(table: Tabular) -> Matrix | None:
    """A matrix with several rows above its entries or several columns before them, such as groups."""
    rows = [table.first, *table.sample]
    for depth, margin in sorted(product(range(1, 5), range(1, 4)), key=sum)[1:]:
        head, body = rows[:depth], rows[depth:]
        entries = {cell for row in body for cell in row[margin:]}.difference(_NO_ENTRY)
        if len(body) < 2 or len(table.first) < margin + 2 or not entries:
            continue
        if not all(map(NUMBER.fullmatch, entries)) or not all(row[margin - 1] for row in body):
            continue
        if not any(body[0][margin:]) or not all(_is_heading(row, margin) for row in head[1:]):
            continue
        tops = [row[margin:] for row in head if any(row[margin:])]
        sides = [[row[place] for row in body] for place in range(margin)]
        for top, (place, side) in product(reversed(tops), reversed(list(enumerate(sides)))):
            named = [[node, *row[margin:]] for node, row in zip(side, body, strict=True)]
            if all(top) and _is_square(top, named) and not any(map(_is_entries, sides[place + 1 :])):
                return Matrix(top, (place,), margin, depth)
        grouped = depth > 1 and (len(tops) < depth or not _distinct(tops[0]) or not all(tops[0]))
        corner = head[0][:margin]
        wide = depth > 1 or len(table.first) > margin + 2
        if tops and wide and (not any(corner) or (grouped and (margin == 1 or not corner[-1]))):
            if margin > 1 and is_numeric(sides[-1]):
                continue
            side_places = (margin - 1,) if _distinct(sides[-1]) else tuple(range(margin))
            return Matrix(_top_names(tops), side_places, margin, depth)
    return None


def _is_entries(column: list[str]) -> bool:
    return all(cell in _NO_ENTRY or NUMBER.fullmatch(cell) for cell in column)


def _is_heading(row: list[str], margin: int) -> bool:
    """Whether a row names columns: it has words or nothing where entries would be, or no node before them."""
    cells = [cell for cell in row[margin:] if cell not in _NO_ENTRY]
    return not row[margin - 1] or not any(map(NUMBER.fullmatch, cells))


def _top_names(levels: list[list[str]]) -> list[str]:
    """The lowest level that tells all columns apart, or else all levels together. A merged cell counts on."""
    for level in reversed(levels):
        if all(level) and _distinct(level):
            return level
    filled = (pl.Series(level).replace("", None).forward_fill().fill_null("") for level in levels)
    return [" / ".join(parts) for parts in zip(*filled, strict=True)]


def _bare(table: Tabular) -> Matrix | None:
    """A square of numbers without names. A small one must have only ticks, or mirror its empty diagonal."""
    rows, size = [table.first, *table.sample], len(table.first)
    if table.known and table.first == list(map(str, range(size))):
        rows = table.sample
    if size < 3 or len(rows) > size or not all(NUMBER.fullmatch(cell) for row in rows for cell in row):
        return None
    zero = re.compile(r"0(\.0*)?(e[-+]?0+)?", re.I).fullmatch
    ticks = all(
        zero(cell) or re.fullmatch(r"1(\.0*)?(e[-+]?0+)?", cell, re.I) for row in rows for cell in row
    )
    pairs = product(range(len(rows)), repeat=2)
    mirrored = all(rows[i][j] == rows[j][i] and (i != j or zero(rows[i][i])) for i, j in pairs)
    header = rows is table.sample
    if not (ticks or mirrored or size > 4):
        return None
    if size != sum(chunk.height for chunk in table.chunks(["0"], header, quiet=True)):
        return None
    return Matrix(list(map(str, range(size))), (), 0, int(header))


def _is_square(top: list[str], rows: list[list[str]]) -> bool:
    """Whether the side has the nodes of the top, or as many of them as the sample shows."""
    side = [row[0] for row in rows]
    if len(top) < 2 or not rows or len(top) >= len(rows[0]) or not (_distinct(top) and _distinct(side)):
        return False
    same = set(side) == set(top) or (len(top) > 4 and set(side) <= set(top))
    return same and is_numeric(["0", *(cell for row in rows for cell in row[1:] if cell not in _NO_ENTRY)])


def _entries(rows: list[list[str]]) -> set[str]:
    return {cell for row in rows for cell in row[1:]}.difference(_NO_ENTRY)


def _distinct(names: list[str]) -> bool:
    return len(set(names)) == len(names)


def read_matrix(table: Tabular, matrix: Matrix, builder: Builder) -> Iterator[Batch]:
    top, above = matrix.top, max(matrix.header_rows - 1, 0)
    if not matrix.header_rows and matrix.side:
        table.titles = ()
    if not matrix.side:
        builder.report.note(
            f"{table.source} is a square of numbers, and was read as an adjacency matrix of nodes numbered "
            "from 0. If each row is an edge, give --source 1 --target 2."
        )
    table.convention, table.lists_columns = "an adjacency matrix", False
    numbers = Numbers(table.source, builder.report, builder.options.decimal)
    side: list[str] = []
    entries = [pl.DataFrame(schema={"source": pl.String, "target": pl.String, "weight": pl.Float64})]
    margin = [f"side {place}" if place in matrix.side else None for place in range(matrix.margin)]
    if len(matrix.side) == 1:
        margin[matrix.side[0]] = "id"
    levels = [name for name in margin if name]
    for chunk in table.chunks([*margin, *map(str, range(len(top)))], matrix.header_rows > 0):
        chunk, above = chunk.slice(above), max(above - chunk.height, 0)
        if len(levels) > 1:
            chunk = chunk.with_columns(id=pl.concat_str(pl.col(levels).forward_fill(), separator=" / ")).drop(
                levels
            )
        elif not levels:
            chunk = chunk.with_columns(id=(len(side) + pl.int_range(pl.len())).cast(pl.String))
        chunk = table.complete(chunk, ["id"], "no node in the first column").drop(LINE)
        side += chunk["id"].to_list()
        cells = chunk.unpivot(index="id").filter(pl.col("value") != "0")
        targets = pl.Series(top).gather(cells["variable"].cast(pl.UInt32))
        weights = numbers.floats(cells["value"].alias("weight"))
        filled = pl.DataFrame({"source": cells["id"], "target": targets, "weight": weights})
        entries.append(filled.filter(pl.col("weight") != 0))
    yield from _batches(
        pl.concat(entries), pl.Series(side, dtype=pl.String), pl.Series(top), {}, False, builder
    )


def read_sparse(
    matrix: Any, start: int, where: object, builder: Builder, undirected: bool
) -> Iterator[Batch]:
    """A scipy matrix in coordinate form, whose rows and columns are numbered from `start`."""
    if max(matrix.shape) > MAX_UNLISTED_NODES + matrix.nnz:
        raise InputError(
            f"{where} has {max(matrix.shape):,} rows or columns for {matrix.nnz:,} entries, and the limit is "
            f"{MAX_UNLISTED_NODES:,} more than the entries."
        )
    if np.iscomplexobj(matrix.data):
        raise InputError(f"{where} holds complex numbers, which are no weights.")
    rows, columns = (pl.int_range(start, start + size, eager=True).cast(pl.String) for size in matrix.shape)
    weights = pl.Series(matrix.data).cast(pl.Float64 if matrix.data.dtype.kind == "f" else pl.Int64)
    entries = pl.DataFrame(
        {"source": rows.gather(matrix.row), "target": columns.gather(matrix.col), "weight": weights}
    )
    spaces = {} if len(rows) == len(columns) else SIDES
    yield from _batches(entries.filter(pl.col("weight") != 0), rows, columns, spaces, undirected, builder)


def _batches(
    entries: pl.DataFrame,
    rows: pl.Series,
    columns: pl.Series,
    spaces: dict[str, str],
    undirected: bool,
    builder: Builder,
) -> Iterator[Batch]:
    """A node for each row and column, and an edge for each entry. If all are 1, they are no weights."""
    given = {"source": builder.options.source_label, "target": builder.options.target_label}
    for end, ids in (("source", rows), ("target", columns)):
        if space := given[end] or spaces.get(end):
            yield builder.in_space(ids, space)
        else:
            yield Nodes((DEFAULT_LABEL,), pl.DataFrame({"id": ids}))
    if (undirected or builder.options.undirected) and not spaces and not builder.two_sided:
        # Two entries that mirror each other are one undirected edge.
        mirrored = entries.filter(pl.col("source") < pl.col("target")).rename(
            {"source": "target", "target": "source"}
        )
        entries = entries.join(mirrored, on=entries.columns, how="anti", maintain_order="left")
    weights = entries["weight"]
    if (weights == 1).all():
        entries = entries.drop("weight")
    elif weights.dtype.is_float() and ((weights == weights.round()) & (weights.abs() < 2**53)).all():
        entries = entries.cast({"weight": pl.Int64})
    yield from builder.edges(entries, spaces, undirected=undirected)
