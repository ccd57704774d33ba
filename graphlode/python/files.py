"""The part of the Python API that needs no database."""

import os
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, cast

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import UsageError
from graphlode.graphdb.model.assemble import assemble
from graphlode.graphdb.model.batches import Batch
from graphlode.graphdb.model.deduplicator import Deduplicator
from graphlode.graphdb.model.selection import Selection, View
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.loaders.declaration import get_loader
from graphlode.loaders.memory import materialized, paths_in, read_memory
from graphlode.loaders.reading import read_batches
from graphlode.loaders.report import Report
from graphlode.procedures.declaration import get_procedure
from graphlode.procedures.runner import Request, run_on
from graphlode.python.notebook.progress import with_progress
from graphlode.python.own_ids import marking_ids
from graphlode.python.results import Result

if TYPE_CHECKING:
    from graphlode.python.signatures import Mine

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]
NameList = str | Iterable[str]


@dataclass(frozen=True)
class LoadSummary:
    """What the input holds.

    Attributes:
        nodes: Distinct nodes by label.
        edges: Edges by type.
        skipped: How many bad records were left out; `problems` describes the first few.
        new_nodes: How many of the nodes the graph did not have before.
        new_edges: Likewise for edges.
        notes: What was guessed or left out, in sentences.
        readings: How each file was read, with its first edges.

    Examples:
        >>> graphlode.dry_run("edges", graphlode.example_path()).skipped
        0
    """

    nodes: dict[str, int]
    edges: dict[str, int]
    skipped: int
    new_nodes: int
    new_edges: int
    problems: list[str]
    notes: list[str]
    readings: list[str] = field(default_factory=list)


@with_progress
def dry_run(
    format: str, paths: Paths, *, strict: bool = False, control: Control | None = None, **options: Any
) -> LoadSummary:
    """Read files as `Connection.load` would, and only count.

    Args:
        format: The loader, such as `edges` or `rdf`.
        paths: Files, folders or globs; or for `edges`, data in memory.
        strict: Fail at the first bad record, instead of skipping it.
        control: Follows or cancels the reading.
        options: The loader's options, as on the command line but with underscores.

    Examples:
        >>> graphlode.dry_run("edges", graphlode.example_path()).edges["LIVES_IN"]
        25
    """
    report, deduplicator = Report(strict, control), Deduplicator()
    report.control.stage("Reading")
    for batch in Input(paths, format, options, report).batches:
        deduplicator.admit(batch)
        report.control.advance(batch.table.height)
    return summarize(deduplicator, report)


def _by_procedure(function: Any) -> "Mine":
    """Tells editors that the parameters depend on the procedure."""
    return cast("Mine", function)


@_by_procedure
@with_progress
def mine(
    procedure: str,
    data: Any,
    *,
    format: str = "edges",
    options: Mapping[str, Any] | None = None,
    labels: NameList = (),
    types: NameList = (),
    through: NameList = (),
    undirected: NameList | bool = (),
    directed: NameList = (),
    strict: bool = False,
    scheduler: str | None = None,
    control: Control | None = None,
    **parameters: Any,
) -> Result:
    """Mine data in memory or in files, with no database and no Java. Results refer to your own node ids.

    Args:
        procedure: What to find, such as `concepts` or `links`.
        data: A pandas or polars frame, an Arrow table, a networkx graph, a scipy sparse matrix, pairs or
            triples; or paths.
        format: The loader that reads paths.
        options: The loader's options, such as `{"source": "buyer", "target": "item"}`.
        labels: Only nodes with one of these labels.
        types: Only edges of these types.
        through: Read the paths across nodes with these labels as direct links.
        undirected: The types whose direction means nothing, or `True` for all.
        directed: The types whose direction counts, though they look symmetric.
        strict: Fail at the first bad record, instead of skipping it.
        scheduler: The address of a Dask cluster to mine on.
        control: Follows or cancels the run.
        parameters: The procedure's parameters, as on the command line but with underscores.

    Examples:
        >>> graphlode.mine("plexes", [(1, 2), (2, 3), (3, 1), (3, 4)], k=1)[0]["members"]
        [1, 2, 3]
    """
    selection = Selection("file", labels, types, through=through, undirected=undirected, directed=directed)
    request = make_request(procedure, parameters, selection, scheduler)
    source = Input(data, format, options, Report(strict, control))
    result = run_on(lambda view: source.subgraph(selection, view), request, source.report.control)
    result.run.notes.extend(source.notes)
    return Result.of(result, source.own_ids)


def mine_files(
    procedure: str,
    paths: Paths,
    *,
    format: str = "edges",
    options: Mapping[str, Any] | None = None,
    labels: NameList = (),
    types: NameList = (),
    through: NameList = (),
    undirected: NameList | bool = (),
    directed: NameList = (),
    strict: bool = False,
    scheduler: str | None = None,
    control: Control | None = None,
    **parameters: Any,
) -> Result:
    """Mine files directly, as `mine` does.

    Args:
        procedure: What to find, such as `concepts` or `links`.
        paths: Files, folders or globs.
        format: The loader that reads them.
        options: That loader's options.
        labels: Only nodes with one of these labels.
        types: Only edges of these types.
        through: Read the paths across nodes with these labels as direct links.
        undirected: The types whose direction means nothing, or `True` for all.
        directed: The types whose direction counts, though they look symmetric.
        strict: Fail at the first bad record, instead of skipping it.
        scheduler: The address of a Dask cluster to mine on.
        control: Follows or cancels the run.
        parameters: The procedure's parameters, as on the command line but with underscores.

    Examples:
        >>> graphlode.mine_files("concepts", graphlode.example_path(), top=3).run.kept
        3
    """
    scope: dict[str, Any] = {
        "labels": labels,
        "types": types,
        "through": through,
        "undirected": undirected,
        "directed": directed,
        "strict": strict,
        "scheduler": scheduler,
    }
    return mine(procedure, paths, format=format, options=options, control=control, **scope, **parameters)


class Input:
    """Files or data in memory, as batches.

    Attributes:
        own_ids: The caller's id for each of ours; none for files. It is complete once all batches are read.
    """

    def __init__(self, data: Any, format: str, options: Mapping[str, Any] | None, report: Report) -> None:
        self.report, data = report, materialized(data)
        self.paths = paths_in(data)
        if not self.paths and not isinstance((options or {}).get("nodes"), str | os.PathLike | None):
            self.paths = None  # A frame of nodes without any file is data in memory.
        self.own_ids: Mapping[str, Hashable] = {}
        self.batches: Iterable[Batch]
        if self.paths is not None:
            self.batches = read(format, self.paths, options or {}, report)
        elif format == "edges":
            self.batches, self.own_ids = read_memory(data, options or {}, report)
        else:
            raise UsageError(f"Data in memory is loaded as edges, not as {format}.")

    def keep(self) -> None:
        """Read all batches now and keep them, so that `subgraph` can be called more than once."""
        self.report.control.stage("Reading")
        self.batches = list(self.batches)

    def subgraph(self, selection: Selection, view: View) -> Subgraph:
        self.report.control.stage("Reading")
        graph = assemble(self.batches, selection, view)
        return marking_ids(graph) if self.own_ids else graph

    @property
    def notes(self) -> list[str]:
        return [*self.report.readings, *self.warnings]

    @property
    def warnings(self) -> list[str]:
        return [*self.report.notes, *skip_lines(self.report.skipped, self.report.problems)]


def read(format: str, paths: list[str], options: Mapping[str, Any], report: Report) -> Iterator[Batch]:
    loader = get_loader(format)
    plain = {key: os.fspath(x) if isinstance(x, os.PathLike) else x for key, x in options.items()}
    return read_batches(loader, paths, loader.options.parse(plain), report)


def make_request(
    name: str, parameters: Mapping[str, Any], selection: Selection, scheduler: str | None = None
) -> Request:
    procedure = get_procedure(name)
    return Request(procedure, procedure.parameters.parse(parameters), selection, scheduler)


def summarize(deduplicator: Deduplicator, report: Report) -> LoadSummary:
    return LoadSummary(
        dict(deduplicator.node_counts.most_common()),
        dict(deduplicator.input_edge_counts.most_common()),
        report.skipped,
        deduplicator.new_nodes,
        deduplicator.new_edges,
        report.problems,
        report.notes,
        report.readings,
    )


def skip_lines(skipped: int, problems: list[str]) -> list[str]:
    more = [f"… and {skipped - len(problems):,} more were skipped."] if skipped > len(problems) else []
    return [f"Skipped {problem}" for problem in problems] + more


def name_tuple(names: NameList) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)
