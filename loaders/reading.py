"""Running a loader, with the checks that hold for every format."""

import pkgutil
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import polars as pl

from graphlode.graphdb.base.declaration import Options
from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.model.batches import MAX_ID_BYTES, Batch, Edges, Nodes
from graphlode.graphdb.model.values import as_text
from graphlode.loaders.declaration import Loader
from graphlode.loaders.files.columns import shorten
from graphlode.loaders.report import SHOWN_EDGES, Report


def read_batches(loader: Loader, paths: Sequence[str], options: Options, report: Report) -> Iterator[Batch]:
    where = ", ".join(paths[:3]) + (", …" if len(paths) > 3 else "") or "the table of nodes"
    yield from checked(
        pkgutil.resolve_name(loader.function)(paths, options, report), where, loader.name, report
    )


def checked(batches: Iterable[Batch], where: str, format: str, report: Report) -> Iterator[Batch]:
    """Batches less what Neo4j could not store, with their first edges shown. Finding nothing is an error."""
    empty = True
    for batch in batches:
        report.control.check()
        storable = _storable(batch, where, report)
        if storable.table.height:
            empty = False
            if isinstance(storable, Edges):
                report.show(_written(storable))
            yield storable
    if empty and (report.problems or not report.valid_but_empty):
        raise InputError(f"Nothing to load from {where} as {format}: {_cause(report)}")


def _written(edges: Edges) -> Iterator[str]:
    """Each edge much as Cypher writes it."""
    for row in edges.table.head(SHOWN_EDGES).iter_rows(named=True):
        source, target = (shorten(row.pop(end), 80) for end in ("source", "target"))
        values = [f"{key}: {_value(value)}" for key, value in row.items() if value is not None]
        properties = f" {{{shorten(', '.join(values), 120)}}}" if values else ""
        yield f"({source})-[:{edges.type}{properties}]-{'' if edges.undirected else '>'}({target})"


def _value(value: object) -> str:
    return repr(value) if isinstance(value, str) else as_text(value)


def _cause(report: Report) -> str:
    if report.problems:
        return f"every record was skipped ({report.problems[0]})."
    return report.left_out[0] if report.left_out else "it has no records."


def _storable(batch: Batch, where: str, report: Report) -> Batch:
    keys = ["id"] if isinstance(batch, Nodes) else ["source", "target"]
    if max(x or 0 for x in batch.table.select(pl.col(keys).str.len_bytes().max()).row(0)) <= MAX_ID_BYTES:
        return batch
    too_long = pl.any_horizontal(pl.col(keys).str.len_bytes() > MAX_ID_BYTES)
    refused = batch.table.filter(too_long)
    for ids in refused.select(keys).iter_rows():
        report.skip(where, None, f"the id {max(ids, key=len)[:40]!r}… is longer than {MAX_ID_BYTES} bytes")
    return replace(batch, table=batch.table.filter(~too_long)) if refused.height else batch
