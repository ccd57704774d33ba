"""A load of edges in four steps: detect each file's format, plan the tables, read, and check the result."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from graphlode.graphdb.base.errors import UsageError
from graphlode.graphdb.model.batches import Batch
from graphlode.loaders.edges import EdgeOptions
from graphlode.loaders.edges.builder import Builder
from graphlode.loaders.edges.formats.registry import GraphFormat, TableFormat, detect
from graphlode.loaders.edges.planning import is_known_header, plan_tables
from graphlode.loaders.edges.tables import read_table
from graphlode.loaders.files.sources import Source, find_sources, read_each
from graphlode.loaders.files.tables import Table, Tabular
from graphlode.loaders.report import Report


def read(paths: Sequence[str], options: EdgeOptions, report: Report) -> Iterator[Batch]:
    if not paths and not options.nodes:
        raise UsageError("Name the files of edges, or a table of nodes with --nodes.")
    builder = Builder(options, report)
    yield from read_inputs(paths, [], builder)
    builder.checks.conclude()


def read_inputs(paths: Sequence[str], frames: Iterable[Tabular], builder: Builder) -> Iterator[Batch]:
    """The batches of some files, of those that `--nodes` names, and of tables in memory. Nodes come first."""
    options, report = builder.options, builder.report
    node_files = find_sources([options.nodes]) if options.nodes else []
    node_paths = {source.file for source in node_files}
    sources = [source for source in find_sources(paths) if source.file not in node_paths]

    tables = list(read_each(node_files, partial(_open_nodes, builder=builder), report))
    graphs: dict[Source, GraphFormat] = {}
    for source, found in read_each(sources, partial(_open, builder=builder, alone=len(sources) == 1), report):
        if isinstance(found, GraphFormat):
            graphs[source] = found
        else:
            tables.append(found)
    planned = plan_tables([*tables, *frames], options, report, alone=len(sources) <= 1)

    for table, plan in planned:
        if plan.of_nodes:
            yield from read_table(table, plan, builder)
    yield from read_each(graphs, lambda source: graphs[source].read(source, builder), report)
    for table, plan in planned:
        if not plan.of_nodes:
            yield from read_table(table, plan, builder)


def _open(source: Source, builder: Builder, alone: bool) -> list[tuple[Source, GraphFormat | Tabular]]:
    """A file's graph format, or its tables."""
    options, format = builder.options, detect(source, builder.options)
    if isinstance(format, GraphFormat):
        return [(source, format)]
    if isinstance(format, TableFormat):
        return [(source, table) for table in format.open(source, builder)]
    knows = partial(is_known_header, options=options, of_nodes=False, alone=alone)
    return [(source, Table(source, builder.report, options.encoding, knows, options.hashtags_are_rows))]


def _open_nodes(source: Source, builder: Builder) -> list[Tabular]:
    options, format = builder.options, detect(source, builder.options)
    if isinstance(format, TableFormat):
        tables = format.open(source, builder)
    else:
        knows = partial(is_known_header, options=options, of_nodes=True, alone=True)
        tables = [Table(source, builder.report, options.encoding, knows, options.hashtags_are_rows)]
    if not any(table.holds_nodes for table in tables):
        for table in tables:
            table.holds_nodes = True
    return tables
