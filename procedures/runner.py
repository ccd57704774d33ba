"""The one runner: pull, mine, write back. Nothing else among the procedures touches the database."""

import pkgutil
import secrets
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.base.wording import counted
from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.catalog.graphs import find_graph
from graphlode.graphdb.catalog.obstacles import check_storable
from graphlode.graphdb.catalog.sweeps import recover_from_sweeps
from graphlode.graphdb.model.patterns import LINK_KINDS, Pattern
from graphlode.graphdb.model.run import Run
from graphlode.graphdb.model.selection import Selection, View, edge_types
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.graphdb.pull import completed, pull
from graphlode.graphdb.pull.identities import record_choices
from graphlode.graphdb.pull.named_graph import read_named_graph, remember
from graphlode.graphdb.store.runs import delete_run, list_runs, write_run
from graphlode.procedures import memory
from graphlode.procedures.cluster import open_work
from graphlode.procedures.declaration import Parameters, Procedure
from graphlode.procedures.findings import Findings
from graphlode.procedures.significance.assessment import FEWEST_EDGES, assess
from graphlode.procedures.small_writes import small_write


@dataclass(frozen=True)
class Result:
    """A finished run with its patterns, best first. Iterating gives each as a JSON object.

    Attributes:
        run: Its `id`, `status`, `found`, `kept`, `seconds`, `summary` and `notes`.
        patterns: The patterns that are listed.
        unlisted: Those of a second kind, such as the suspicious links of `coclusters`.
        graph: The graph that was mined.
    """

    run: Run
    patterns: list[Pattern]
    unlisted: list[Pattern]
    graph: Subgraph

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (pattern.as_json(rank) for rank, pattern in enumerate(self.patterns, 1))

    def notable(self) -> list[tuple[int, Pattern]]:
        """The patterns to show to people, with their ranks: the significant ones first.

        Those that only restate the data are left out, and so are all if none is beyond chance, unless
        the graph is too small to tell.
        """
        ranked = [(rank, pattern) for rank, pattern in enumerate(self.patterns, 1) if not pattern.trivial]
        if self.graph.edge_count >= FEWEST_EDGES and all(p.significant is False for _, p in ranked):
            return []
        return sorted(ranked, key=lambda entry: entry[1].significant is False)

    def why_none_is_notable(self) -> str:
        """A sentence for a result that has patterns, but none to show."""
        if all(pattern.trivial for pattern in self.patterns):
            return "Nothing here is beyond chance: the patterns only restate the data."
        return "Nothing here is beyond chance: shuffled data gives patterns like these."

    def of_kind(self, kind: str) -> "Result":
        """The same run with the patterns of one kind as its list, whether they were listed or not."""
        return replace(
            self, patterns=[p for p in (*self.patterns, *self.unlisted) if p.kind == kind], unlisted=[]
        )

    def __repr__(self) -> str:
        return f"<Result of {self.run.procedure}: {self.run.kept} of {self.run.found} patterns>"


@dataclass(frozen=True)
class Request:
    """What to mine, and how. `scheduler` is the address of a Dask cluster to mine on."""

    procedure: Procedure
    parameters: Parameters
    selection: Selection
    scheduler: str | None = None


def run_on_database(
    database: Database, request: Request, control: Control, *, write: bool = True, keep: bool = False
) -> Result:
    """Pull the selection, mine it, and store the run.

    Args:
        database: Where the graph is.
        request: What to mine, and how.
        control: Follows or cancels the run.
        write: Whether to store it. Among the user's own data and without `top`, only a few patterns are.
        keep: Whether the procedure's earlier runs stay.
    """
    if write:
        recover_from_sweeps(database)
    request = replace(request, selection=completed(database, request.selection))
    if write and not request.parameters.count:
        check_storable(database, request.procedure.kinds)
    result, findings = _mined(
        lambda view: pull_if_it_fits(database, request, view, control), request, control
    )
    if not write or request.parameters.count:
        return result
    whole = result.graph.loaded or "top" in request.parameters.model_fields_set
    stored = result if whole else _small(result, findings, request.procedure, control)
    return replace(result, run=_store(database, stored, request.selection, control, keep=keep))


def _small(result: Result, findings: Findings, procedure: Procedure, control: Control) -> Result:
    """What is stored among the user's own data by default. Says how much that is."""
    run, chosen = result.run, small_write(findings, result.graph.edge_count, procedure.stored_whole)
    stored, (nodes, relationships) = len(chosen.listed), chosen.size
    more = "; --top N stores the best N" if stored < run.kept else ""
    control.say(
        f"Adding {counted(nodes + 1, 'node')} and {counted(relationships, 'relationship')} to your "
        f"database, for {stored:,} of {counted(run.kept, 'result')}{more}."
    )
    counts = {"stored": stored} | ({"not_stored": run.kept - stored} if more else {})
    return Result(replace(run, summary=run.summary | counts), chosen.listed, chosen.unlisted, result.graph)


def _store(database: Database, result: Result, selection: Selection, control: Control, *, keep: bool) -> Run:
    """A run on some listed nodes replaces only those on the same nodes, and never the graph's own run."""
    patterns = [*result.patterns, *result.unlisted]
    before = database.reading(lambda tx: read_named_graph(tx, selection.graph))
    run = write_run(database, result.run, patterns, result.graph, control, keep=keep or selection.lists_nodes)
    remember(database, run.graph, [*(before.mined if before else ()), selection], result.graph.paths)
    record_choices(database, run.graph, result.graph)
    if selection.lists_nodes and not keep:
        for other in list_runs(database, run.graph):
            if (other.procedure, other.selection) == (
                run.procedure,
                run.selection,
            ) and other.started < run.started:
                delete_run(database, run.graph, other.id)
    return run


def pull_if_it_fits(database: Database, request: Request, view: View, control: Control) -> Subgraph:
    """Where labels or a query choose the data, its size is known only after the pull."""
    selection = request.selection
    if not (selection.labels or selection.cypher or selection.through or selection.lists_nodes) and (
        info := database.reading(lambda tx: find_graph(tx, selection.graph))
    ):
        edges = sum(info.edges.get(name, 0) for name in edge_types(selection, view) or info.edges)
        memory.check_pull(request.procedure, view, sum(info.nodes.values()), edges)
    return pull(database, selection, view, control)


def run_on(get_graph: Callable[[View], Subgraph], request: Request, control: Control) -> Result:
    """Mine the subgraph that `get_graph` gives for the procedure's view, and test its patterns."""
    return _mined(get_graph, request, control)[0]


def _mined(
    get_graph: Callable[[View], Subgraph], request: Request, control: Control
) -> tuple[Result, Findings]:
    procedure, parameters, selection = request.procedure, request.parameters, request.selection
    started, clock = datetime.now(UTC), time.perf_counter()
    view = procedure.view(parameters)
    graph = get_graph(view)
    if (graph.edge_count if view.needs_edges else graph.node_count) == 0:
        raise _no_edges(selection, view)
    memory.check_mining(procedure, graph.edge_count)

    control.stage(f"Mining {procedure.name}")
    mine = pkgutil.resolve_name(procedure.function)
    with open_work(parameters, request.scheduler, control) as work:
        findings: Findings = mine(graph, parameters, work)
        assess(findings, parameters, work)
    control.check()
    cut = 0 < parameters.top == len(findings.patterns) < findings.found
    if graph.members is not None:
        findings = _at_members(findings, graph.members)
    for rank, pattern in enumerate((*findings.patterns, *findings.unlisted), 1):
        pattern.rank = rank

    notes = [*graph.notes, *findings.notes]
    if work.incomplete:
        notes.insert(
            0, f"The search stopped at --time-limit {parameters.time_limit:g}: the result is incomplete."
        )
    if cut:
        notes.append(f"Cut to the best {parameters.top:,} by --top; 0 keeps all.")
    run = Run(
        id=secrets.token_hex(6),
        procedure=procedure.name,
        graph=selection.graph,
        parameters=parameters.model_dump(mode="json"),
        selection=selection.given,
        status="incomplete" if work.incomplete else "complete",
        started=started,
        seconds=round(time.perf_counter() - clock, 3),
        found=int(findings.found),
        kept=len(findings.patterns),
        summary=findings.summary
        | _counts(findings)
        | ({"undirected": list(graph.mirrored)} if graph.mirrored else {}),
        notes=notes,
    )
    return Result(run, findings.patterns, findings.unlisted, graph), findings


def _counts(findings: Findings) -> dict[str, int]:
    tested = [pattern.significant for pattern in findings.patterns if pattern.significant is not None]
    left = None if findings.after_overlaps == findings.found else findings.after_overlaps
    counts = {"after_overlaps": left, "significant": sum(tested) if tested else None}
    return {key: int(count) for key, count in counts.items() if count is not None}


def _at_members(findings: Findings, members: frozenset[str]) -> Findings:
    """Without the links between two nodes that came only as neighbours, whose own edges were not read."""

    def counts(pattern: Pattern) -> bool:
        ends = (pattern.properties.get(end) for end in ("source", "target"))
        return pattern.kind not in LINK_KINDS or not members.isdisjoint(ends)

    patterns, unlisted = (list(filter(counts, some)) for some in (findings.patterns, findings.unlisted))
    found = findings.found - len(findings.patterns) + len(patterns)
    return replace(findings, patterns=patterns, unlisted=unlisted, found=found)


def _no_edges(selection: Selection, view: View) -> InputError:
    if selection.cypher:
        return InputError("There is nothing to mine: --cypher returned no edges.")
    types = selection.types or view.types
    which = f" of type {' or '.join(types)}" if types else ""
    among = f" among nodes labelled {' or '.join(selection.labels)}" if selection.labels else ""
    if selection.lists_nodes:
        among = " among the members of that pattern" if selection.within else " among the listed nodes"
    return InputError(f"There is nothing to mine: the data has no edges{which}{among}.")
