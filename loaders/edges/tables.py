"""Tables of edges and of nodes to batches, each by its plan."""

from collections.abc import Iterator

import polars as pl

from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.model.batches import Batch
from graphlode.loaders.edges.builder import Builder
from graphlode.loaders.edges.matrix import read_matrix
from graphlode.loaders.edges.plan import SPACES, STEERING, Plan
from graphlode.loaders.files.declared import as_declared
from graphlode.loaders.files.numbers import Numbers, numeric_ids
from graphlode.loaders.files.parquet import as_text
from graphlode.loaders.files.tables import LINE, Tabular


def read_table(table: Tabular, plan: Plan, builder: Builder) -> Iterator[Batch]:
    if plan.matrix:
        return read_matrix(table, plan.matrix, builder)
    return _read_nodes(table, plan, builder) if plan.of_nodes else _read_edges(table, plan, builder)


def _read_nodes(table: Tabular, plan: Plan, builder: Builder) -> Iterator[Batch]:
    if "label" not in plan.names and not plan.spaces and builder.two_sided:
        raise InputError(f"{table.source} needs a label column, to tell the sources from the targets.")
    for chunk in _chunks(table, plan, builder):
        if plan.label_separator and chunk.schema.get("label") == pl.String:
            labels = pl.col("label")
            in_brackets = pl.when(labels.str.starts_with("[")).then(pl.concat_list(labels))
            chunk = chunk.with_columns(in_brackets.otherwise(labels.str.split(plan.label_separator)))
        yield from builder.nodes(chunk, plan.spaces.get("id"))


def _read_edges(table: Tabular, plan: Plan, builder: Builder) -> Iterator[Batch]:
    options = builder.options
    settled = plan.spaces or SPACES["source"] in plan.names or builder.two_sided or options.shared_ids
    for chunk in _chunks(table, plan, builder):
        if chunk.height:
            if plan.unclear_ends and not settled:
                builder.checks.self_loops(chunk, table.source, plan.unclear_ends)
            # A column without a name counts only where it has values.
            nameless = (c for c in chunk if plan.shared or not plan.header or c.name.startswith("column_"))
            blank = [column.name for column in nameless if column.null_count() == len(column)]
            yield from builder.edges(
                chunk.drop(blank), plan.spaces, undirected=plan.undirected, default_type=plan.default_type
            )


def _chunks(table: Tabular, plan: Plan, builder: Builder) -> Iterator[pl.DataFrame]:
    """The rows that have their ids. Columns with a role are text, and the others what they hold."""
    ids = ["id"] if plan.of_nodes else ["source", "target"]
    roles = [*ids, *(["name", "label"] if plan.of_nodes else ["type"]), *STEERING]
    numbers, float_ids = Numbers(table.source, builder.report, builder.options.decimal), None
    table.convention, table.lists_columns = plan.convention, not plan.shared
    # Of a table that is read twice, the second reading reports the faults.
    for chunk in table.chunks(plan.names, plan.header, native=True, quiet=plan.shared and plan.of_nodes):
        if plan.shared:
            chunk = chunk.filter(pl.any_horizontal(pl.exclude(LINE).is_not_null()))
        chunk = table.complete(chunk, ids, f"no {' or '.join(ids)}").drop(LINE)
        texts = (x for x in chunk if x.name in roles and not (x.name == "label" and x.dtype == pl.List))
        chunk = plan.prepare(chunk.with_columns(map(as_text, texts)))
        if table.is_text:
            others = chunk.drop(*roles, *plan.declared, strict=False)
            numbers.learn(others)
            chunk = chunk.with_columns(
                *map(numbers.typed, others),
                *(
                    as_declared(chunk[x], kind, table.source, builder.report)
                    for x, kind in plan.declared.items()
                ),
            )
        if float_ids is None and (float_ids := table.is_text and _ids_are_floats(chunk.select(ids))):
            builder.report.note(f"{table.source}: ids such as 12.0, 1.2e+01 or １２ were read as 12.")
        yield chunk.with_columns(numeric_ids(chunk[name]) for name in ids) if float_ids else chunk


def _ids_are_floats(ids: pl.DataFrame) -> bool:
    """Whether all ids are whole numbers, and some are written as floats or in full-width digits."""
    some = any(
        x.str.ends_with(".0").all() or x.head(1000).str.contains(r"[0-9][eE]\+|[０-９]").any() for x in ids
    )
    return (
        some and ids.height > 0 and all(numeric_ids(x).str.contains("^(0|[1-9][0-9]*)$").all() for x in ids)
    )
