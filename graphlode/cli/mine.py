"""`graphlode mine`: a subcommand for each declared procedure."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from graphlode.cli import results
from graphlode.cli.derive import given, with_options
from graphlode.cli.source import Files, Format, Read, Source
from graphlode.cli.terminal import AsJson, connected, progress, say
from graphlode.graphdb.base.errors import UsageError
from graphlode.graphdb.model.selection import TrustedScope
from graphlode.loaders.edges import EdgeOptions
from graphlode.procedures.declaration import Procedure, all_procedures

app = typer.Typer(
    help="Mine a graph and write the patterns back, or mine files directly.", no_args_is_help=True
)


def _command(procedure: Procedure) -> Callable[..., None]:
    def mine(
        graph: Annotated[str | None, Option(help="The graph to mine; by default, your own data.")] = None,
        file: Files = None,
        format: Format = "edges",
        read: Read = None,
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
        source = Source.of(graph, file, format, read, values)
        arguments = source.arguments | parameters | ({"scheduler": scheduler} if scheduler else {})
        if kind and kind not in procedure.kinds:
            raise UsageError(f"--kind: {procedure.name} finds {' and '.join(procedure.kinds)}, not {kind!r}.")
        results.check_writable(out)
        if source.files is not None:
            from graphlode.python.files import mine_files

            with progress() as control:
                result = mine_files(procedure.name, source.files, control=control, **arguments)
        else:
            with connected(migrate=not no_write) as lode, progress() as control:
                result = lode.mine(
                    procedure.name, control=control, keep=keep, write=not no_write, **arguments
                )
                example = lode.labels().spell(procedure.example)
        results.present(
            result.mined.of_kind(kind) if kind else result.mined, out=out, show=show, as_json=as_json
        )
        if source.files is None and not (no_write or as_json) and result.run.stored:
            say(f"Stored in {result.run.graph}, where a pattern has the id {result.run.id}-RANK.")
            results.suggest(example, result.mined)

    return with_options(mine, TrustedScope, procedure.parameters, EdgeOptions)


for declared in all_procedures().values():
    app.command(declared.name, help=declared.summary)(_command(declared))
