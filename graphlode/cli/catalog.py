"""`graphlode graphs`, `runs`, `labels`, `drop` and `uninstall`: what is stored."""

import sys
from contextlib import closing
from dataclasses import asdict
from typing import Annotated

import typer

from graphlode.cli.terminal import (
    AsJson,
    Yes,
    confirm,
    connected,
    counts,
    print_json,
    print_table,
    progress,
    say,
)
from graphlode.graphdb.base.errors import UsageError
from graphlode.graphdb.base.wording import counted
from graphlode.graphdb.model.selection import WHOLE_DATABASE

Force = Annotated[
    bool,
    typer.Option(
        "--force", help="Also delete graphlode's nodes that somebody added to, with what was added."
    ),
]


def graphs(as_json: AsJson = False) -> None:
    """List the graphs, beginning with your own database."""
    from graphlode.graphdb.browse.own_data import count_own_data, with_database_first
    from graphlode.graphdb.catalog.graphs import list_graphs
    from graphlode.graphdb.connect import find_server, open_database

    with progress() as control, closing(open_database(find_server(control), control)) as database:
        stored, own = list_graphs(database), None if as_json else count_own_data(database)
    rows = []
    for info in with_database_first(stored, own):
        if as_json:
            print_json(asdict(info) | {"status": info.status})
        elif info.loaded:
            rows.append((info.name, info.status, counts(info.nodes), counts(info.edges)))
        elif own and info.name == WHOLE_DATABASE:
            nodes = counts(own.labels) or f"{own.node_count:,}"
            rows.append((info.name, "your own data", nodes, f"{own.edge_count:,} in all"))
        else:
            rows.append((info.name, info.status, "(a part of your own)", ""))
    if rows:
        print_table(("graph", "status", "nodes", "edges"), rows)
    elif not as_json:
        say("There are no graphs yet, and the database is empty: try `graphlode load` or `graphlode demo`.")


def runs(
    graph: Annotated[str | None, typer.Option(help="Only the runs on this graph.")] = None,
    as_json: AsJson = False,
) -> None:
    """List the stored runs, newest first."""
    with connected() as lode:
        found = lode.runs(graph)
    if as_json:
        for run in found:
            print_json(asdict(run))
    elif found:
        print_table(
            ("run", "graph", "procedure", "status", "started (UTC)", "seconds", "found", "kept"),
            (
                (r.id, r.graph, r.procedure, r.status, f"{r.started:%F %R}", r.seconds, r.found, r.kept)
                for r in found
            ),
        )
    else:
        say("There are no runs yet: try `graphlode mine`.")


def drop(
    name: Annotated[str, typer.Argument(help="The graph.")],
    run: Annotated[str | None, typer.Option(help="Delete only this run of the graph.")] = None,
    with_decisions: Annotated[bool, typer.Option("--with-decisions", help="Delete decisions too.")] = False,
    force: Force = False,
    yes: Yes = False,
) -> None:
    """Delete a graph and its runs. Curators' decisions stay, for when it is loaded again."""
    if run and with_decisions:
        raise UsageError(
            "Decisions belong to the graph and not to a run: leave out --run or --with-decisions."
        )
    what = f"the graph {name}" + (", its runs and its decisions" if with_decisions else " and its runs")
    what = f"the run {run} of {name}" if run else what
    with connected() as lode:
        if not (with_decisions or force):
            lode.runs(name)  # An unknown name is refused before the question.
        plan = (
            [] if run else lode.footprint(name).graphs[0].describe(with_decisions=with_decisions, force=force)
        )
        _agree(plan, f"delete {what}", yes=yes)
        decisions = 0
        with progress() as control:
            if run:
                lode.drop_run(name, run, force=force, control=control)
            else:
                decisions = lode.drop(name, with_decisions=with_decisions, force=force, control=control)
    say(f"Deleted {what}.")
    if decisions:
        say(f"Its {decisions:,} decisions stay; --with-decisions deletes them.")


def uninstall(force: Force = False, yes: Yes = False) -> None:
    """Delete all that graphlode put into the database. Without --force, nothing of yours is lost."""
    with connected() as lode:
        footprint = lode.footprint()
        if not (footprint.graphs or footprint.constraints or footprint.indexes or (force and footprint.left)):
            lode.uninstall(force=force)
            say(" ".join(["The database holds nothing of graphlode's.", *_left(footprint.left)]))
            return
        plan = [
            *(
                line
                for graph in footprint.graphs
                for line in graph.describe(with_decisions=True, force=force)
            ),
            f"To drop: {len(footprint.constraints)} constraints and {len(footprint.indexes)} indexes.",
        ]
        if not force:
            plan += _left(footprint.left)
        elif left := footprint.left - sum(graph.left for graph in footprint.graphs):
            plan.append(
                f"Deleted too, with their relationships: {counted(left, 'node')} left to you by a drop."
            )
        _agree(plan, "uninstall graphlode", yes=yes)
        with progress() as control:
            lode.uninstall(force=force, control=control)
    say("Uninstalled graphlode from the database.")


def labels(
    prefix: Annotated[
        str | None, typer.Option(help="Put this before every label, or with '' go back to the plain names.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """List what graphlode's labels are called in the database, or give them all a prefix."""
    with connected() as lode:
        if prefix is not None:
            with progress() as control:
                renamed = lode.labels(prefix, control=control)
            say(f"The labels are now {renamed['Entity']}, {renamed['Concept']} and so on.")
        report = lode.label_report()
    if as_json:
        for use in report:
            print_json(asdict(use))
        return
    print_table(("name", "label", "nodes"), ((use.name, use.label, use.nodes) for use in report))
    for message in dict.fromkeys([*(use.clash for use in report), *(use.remedy for use in report)]):
        if message:
            say(message)


def _left(number: int) -> list[str]:
    nodes = counted(number, "node")
    return [f"Your data keeps {nodes} that graphlode left to you earlier, unless you add --force."] * bool(
        number
    )


def _agree(plan: list[str], action: str, *, yes: bool) -> None:
    """Say what will happen, and go on only if the user agrees. A refusal is one line, like any failure."""
    if not (yes or sys.stdin.isatty()):
        raise UsageError(" ".join([f"Add --yes to {action}.", *plan]))
    for line in plan:
        say(line)
    if not yes:
        confirm(action)
