"""The command line. Its modules import heavy libraries inside their commands, to keep `--help` quick."""

import gc
import io
import os
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from graphlode.cli import (
    catalog,
    check,
    db,
    demo,
    doctor,
    evaluate,
    export,
    load,
    mine,
    predict,
    profile,
    query,
    review,
    serve,
    token,
)
from graphlode.graphdb.base.errors import GraphlodeError, UsageError
from graphlode.graphdb.model.selection import ALL_TYPES


class _Commands(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Where `--undirected` takes types, it may also stand alone for all of them."""
        if args[:1] != ["load"]:
            args = [
                f"--undirected={ALL_TYPES}" if word == "--undirected" and following.startswith("-") else word
                for word, following in zip(args, [*args[1:], "-"], strict=False)
            ]
        return super().parse_args(ctx, args)


app = typer.Typer(
    cls=_Commands,
    help="Load graphs into Neo4j, mine their patterns, and query the results with Cypher.",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"graphlode {version('graphlode')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Declares the options that come before any command."""


app.command()(demo.demo)
app.command("report")(profile.report)
app.command("profile")(profile.profile)
app.add_typer(db.app, name="db")
app.add_typer(load.app, name="load")
app.add_typer(mine.app, name="mine")
app.command()(predict.predict)
app.command()(evaluate.evaluate)
app.command()(check.check)
app.command()(query.query)
app.add_typer(review.app, name="review")
app.command()(export.export)
app.command()(catalog.graphs)
app.command()(catalog.runs)
app.command()(catalog.drop)
app.command()(catalog.labels)
app.command()(catalog.uninstall)
app.command()(doctor.doctor)
app.command()(serve.serve)
app.command()(serve.plugin)
app.add_typer(token.app, name="token")


class _WithoutDataFrames:
    """Neo4j's driver imports pandas and pyarrow where they are installed. That takes as long as all else in
    a quick command, and no command uses them."""

    @staticmethod
    def find_spec(name: str, path: object, target: object = None) -> None:
        if name in ("pandas", "pyarrow"):
            raise ModuleNotFoundError(f"The command line does without {name}.", name=name)


def main() -> None:
    sys.meta_path.insert(0, _WithoutDataFrames())
    for stream in (sys.stdout, sys.stderr):  # A name that the locale cannot show must not end the command.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="graphlode")
    except GraphlodeError as error:
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, UsageError) else 1)
    except MemoryError:
        sys.exit("Out of memory: ask for less (a lower --top, fewer --types), or use a larger machine.")
    except SystemExit as ending:
        if ending.code == 130:  # After Ctrl-C, don't wait for a thread that is still compiling a kernel.
            sys.stdout.flush()
            os._exit(130)
        raise
    finally:
        gc.freeze()  # Python would search all modules for garbage on its way out, for a fifth of a second.
