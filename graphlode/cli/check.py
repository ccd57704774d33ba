"""`graphlode check`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from graphlode.cli.source import Format, Many, Read, loader_options
from graphlode.cli.terminal import AsJson, connected, print_json, print_table, progress, say
from graphlode.graphdb.base.errors import UsageError
from graphlode.graphdb.base.wording import counted, listing

if TYPE_CHECKING:
    from graphlode.python.checking import Violations


def check(
    constraints: Annotated[Path, typer.Argument(help="A file that `mine constraints --out` wrote.")],
    graph: Annotated[str | None, Option(help="Check this graph, and not the one that was mined.")] = None,
    file: Annotated[Many, Option(help="Check this file, with no database. Repeatable.")] = None,
    format: Format = "edges",
    read: Read = None,
    as_json: AsJson = False,
) -> None:
    """Run saved constraints again, read-only. Exits with 1 if one has more violations than it had."""
    if graph and file:
        raise UsageError("--file checks without a database: leave out --graph.")
    if read and not file:
        raise UsageError("--read goes with --file.")
    from graphlode.procedures.constraints.saved import read_saved
    from graphlode.python import checking

    read_saved(constraints)  # Fail before a server is started.
    if file:
        with progress() as control:
            found = checking.check(
                constraints, file, format=format, options=loader_options(read), control=control
            )
    else:
        with connected(migrate=False) as lode, progress() as control:
            found = lode.check(constraints, graph, control=control)
    _present(found, as_json)
    if any(x.failed for x in found):
        raise typer.Exit(1)


def _present(found: "list[Violations]", as_json: bool) -> None:
    failed = [x for x in found if x.failed]
    if as_json:
        for x in found:
            print_json(asdict(x) | {"failed": x.failed})
    elif failed:
        print_table(
            ("constraint", "before", "now", "such as"),
            ((x.name, x.before, x.now, list(x.examples)) for x in failed),
        )
    if idle := [f"“{x.name}”" for x in found if not x.applies]:
        say(f"The data has nothing to check for {counted(len(idle), 'constraint')}: {listing(idle, 2)}.")
    outcome = f"{len(failed):,} {'has' if len(failed) == 1 else 'have'}" if failed else "none has"
    fewer = sum(x.now < x.before for x in found)
    say(
        f"Checked {counted(len(found) - len(idle), 'constraint')}: {outcome} more violations than before"
        + (f", and {fewer:,} {'has' if fewer == 1 else 'have'} fewer." if fewer else ".")
    )
