"""`graphlode load`: a subcommand for each declared loader."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Annotated, Any

import typer

from graphlode.cli.derive import given, with_options
from graphlode.cli.terminal import AsJson, connected, counts, print_json, progress, say
from graphlode.graphdb.base.errors import UsageError
from graphlode.loaders.declaration import Loader, all_loaders

app = typer.Typer(help="Load files into a named graph.", no_args_is_help=True)


def _command(loader: Loader) -> Callable[..., None]:
    def load(
        paths: Annotated[
            list[str] | None, typer.Argument(help="Files, folders or globs; they may be compressed.")
        ] = None,
        graph: Annotated[str | None, typer.Option(help="The graph to load into, new or not.")] = None,
        dry_run: Annotated[bool, typer.Option("--dry-run", help="Only read and count; no database.")] = False,
        strict: Annotated[bool, typer.Option("--strict", help="Stop at the first bad record.")] = False,
        as_json: AsJson = False,
        **values: Any,
    ) -> None:
        from graphlode.python import files

        options = given(loader.options, values) | {"strict": strict}
        paths = paths or []
        if not paths and "nodes" not in options:
            raise UsageError("Name what to load: files, folders or globs.")
        if dry_run:
            with progress() as control:
                summary = files.dry_run(loader.name, paths, control=control, **options)
        elif graph is None:
            raise UsageError("Name the graph to load into with --graph, or only count with --dry-run.")
        else:
            with connected() as lode, progress() as control:
                summary = lode.load(loader.name, paths, graph=graph, control=control, **options)

        for line in (*summary.readings, *summary.notes, *files.skip_lines(summary.skipped, summary.problems)):
            say(line)
        if as_json:
            print_json({key: asdict(summary)[key] for key in ("nodes", "edges", "skipped")})
            return
        print(f"Nodes: {counts(summary.nodes) or 'none'}\nEdges: {counts(summary.edges) or 'none'}")
        if summary.skipped:
            print(f"Skipped: {summary.skipped:,}")
        if not dry_run:
            print(f"New in {graph}: {summary.new_nodes:,} nodes, {summary.new_edges:,} edges")

    return with_options(load, loader.options)


for declared in all_loaders().values():
    app.command(declared.name, help=declared.summary)(_command(declared))
