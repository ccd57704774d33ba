"""`graphlode mine`: a subcommand for each declared procedure."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from graphlode.cli import results
from graphlode.cli.derive import given, with_options
from graphlode.cli.terminal import AsJson, connected, progress, say
from graphlode.graphdb.base.declaration import split_names
from graphlode.graphdb.base.errors import UsageError
from graphlode.graphdb.model.selection import WHOLE_DATABASE, Selection, TrustedScope
from graphlode.loaders.edges import EdgeOptions
from graphlode.procedures.declaration import Procedure, all_procedures

app = typer.Typer(
    help="Mine a graph and write the patterns back, or mine files directly.", no_args_is_help=True
)

Many = list[str] | None
# Not --among: the names of nodes often hold commas.
_COMMA_SEPARATED = ("labels", "types", "through", "key")


def _command(procedure: Procedure) -> Callable[..., None]:
    def mine(
        graph: Annotated[str | None, Option(help="The graph to mine; by default, your own data.")] = None,
        file: Annotated[Many, Option(help="Mine this file, with no database. Repeatable.")] = None,
        format: Annotated[str, Option(help="The loader that reads --file.")] = "edges",
        read: Annotated[Many, Option(help="An option of that loader, as NAME=VALUE. Repeatable.")] = None,
        out: Annotated[Path | None, Option(help="Also write the patterns to this JSON Lines file.")] = None,
        show: Annotated[int, Option(min=0, help="How many patterns to print.")] = 10,
        kind: Annotated[
            str | None, Option(help=f"Print and write only this kind: {', '.join(procedure.kinds)}.")
        ] = None,
        keep: Annotated[bool, Option("--keep", help="Keep the procedure's earlier runs.")] = False,
        no_write: Annotated[
            bool, Option("--no-write", help="Only look: store nothing, and need only read access.")
        ] = False,
        scheduler: Annotated[str | None, Option(help="Mine on the Dask cluster at this address.")] = None,
        as_json: AsJson = False,
        **values: Any,
    ) -> None:
        parameters = given(procedure.parameters, values)
        procedure.parameters.parse(parameters)  # Fail before a server is started.
        options = given(EdgeOptions, values) | loader_options(read)
        selection = selection_of(graph, values)
        arguments = parameters | ({"scheduler": scheduler} if scheduler else {})
        if kind and kind not in procedure.kinds:
            raise UsageError(f"--kind: {procedure.name} finds {' and '.join(procedure.kinds)}, not {kind!r}.")
        results.check_writable(out)
        from_files = bool(file or options.get("nodes"))
        if from_files:
            if graph or selection.cypher:
                raise UsageError("--file mines without a database: leave out --graph and --cypher.")
            if selection.lists_nodes or selection.key:
                raise UsageError("--within, --among and --key need a database: give --graph, not --file.")
            from graphlode.python.files import mine_files

            with progress() as control:
                arguments |= selection.model_dump(include={"labels", "types", "through"})
                result = mine_files(
                    procedure.name, file or [], format=format, options=options, control=control, **arguments
                )
        elif options:
            raise UsageError(f"The loader option {next(iter(options))!r} goes with --file.")
        else:
            with connected(migrate=not no_write) as lode, progress() as control:
                arguments |= selection.model_dump() | {"keep": keep, "write": not no_write}
                result = lode.mine(procedure.name, control=control, **arguments)
                example = lode.labels().spell(procedure.example)
        results.present(
            result.mined.of_kind(kind) if kind else result.mined, out=out, show=show, as_json=as_json
        )
        if not (from_files or no_write or as_json) and result.run.stored:
            say(f"Stored in {selection.graph}, where a pattern has the id {result.run.id}-RANK.")
            results.suggest(example, selection.graph)

    return with_options(mine, TrustedScope, procedure.parameters, EdgeOptions)


def selection_of(graph: str | None, values: dict[str, Any]) -> Selection:
    """Take the options of `TrustedScope` out of a command's values."""
    scope = given(TrustedScope, values)
    scope |= {name: split_names(scope[name]) for name in _COMMA_SEPARATED if name in scope}
    return Selection(graph or WHOLE_DATABASE, **scope)


def loader_options(values: Many) -> dict[str, str]:
    """What `--read` was given."""
    if not all("=" in value for value in values or ()):
        raise UsageError("--read takes NAME=VALUE.")
    return dict(value.split("=", 1) for value in values or ())


for declared in all_procedures().values():
    app.command(declared.name, help=declared.summary)(_command(declared))
