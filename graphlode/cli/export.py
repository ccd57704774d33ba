"""`graphlode export`."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from graphlode.cli.derive import given, with_options
from graphlode.cli.out_files import format_of, write_whole
from graphlode.cli.results import check_writable
from graphlode.cli.terminal import connected
from graphlode.graphdb.base.declaration import flag, split_names
from graphlode.graphdb.base.errors import UsageError
from graphlode.graphdb.model.link_filter import LinkFilter
from graphlode.graphdb.model.selection import WHOLE_DATABASE


def export(
    what: Annotated[
        Literal["patterns", "links", "decisions", "history", "accepted", "constraints", "graph"],
        typer.Argument(help="What to write."),
    ],
    graph: Annotated[str, typer.Option(help="The graph; by default, your own data.")] = WHOLE_DATABASE,
    format: Annotated[
        Literal["jsonl", "csv", "xlsx", "nt", "graphml", "gexf", "shacl", "cypher"] | None,
        typer.Option(
            help="By default the ending of --out, else jsonl; for a graph graphml, and for constraints shacl."
        ),
    ] = None,
    out: Annotated[Path | None, typer.Option(help="A file to write in place of standard output.")] = None,
    pattern: Annotated[str | None, typer.Option(help="Of a graph, only the pattern with this id.")] = None,
    labels: Annotated[list[str] | None, typer.Option(help="Of a graph, only these labels: A,B.")] = None,
    types: Annotated[list[str] | None, typer.Option(help="Of a graph, only these edge types: A,B.")] = None,
    saved: Annotated[
        Path | None, typer.Option(help="Of constraints, those in this --out file, and not the stored ones.")
    ] = None,
    **options: Any,
) -> None:
    """Write patterns, proposed links, decisions, their history, accepted links, constraints, or a graph."""
    if what != "graph" and (pattern or labels or types or format in ("graphml", "gexf")):
        raise UsageError("--pattern, --labels, --types, graphml and gexf go with `export graph`.")
    filters = given(LinkFilter, options)
    if what == "graph" and filters:
        raise UsageError(
            f"{flag(next(iter(filters)))} chooses among links and verdicts, not in `export graph`."
        )
    check_writable(out)
    if what == "constraints":
        chosen: str = format or ("cypher" if out and out.suffix.lower() in (".cypher", ".cql") else "shacl")
    else:
        chosen = format_of(
            out, format, ("graphml", "gexf") if what == "graph" else ("jsonl", "csv", "xlsx", "nt")
        )
    if saved:
        if what != "constraints" or filters or graph != WHOLE_DATABASE:
            raise UsageError("--saved goes with `export constraints`, and with neither --graph nor filters.")
        from graphlode.python.checking import export_constraints

        return _write(map(str.encode, export_constraints(saved, chosen)), out)
    if chosen == "xlsx" and what != "graph" and not out and sys.stdout.isatty():
        raise UsageError("A workbook needs a file: name it with --out.")
    with connected() as lode:
        chunks: Iterable[bytes]
        if what == "graph":
            scope = {"labels": split_names(labels or ()), "types": split_names(types or ())}
            chunks = map(str.encode, lode.export_graph(graph, chosen, pattern=pattern, control=None, **scope))
        elif chosen == "xlsx":
            chunks = [lode.export_workbook(what, graph, **filters)]
        else:
            chunks = map(str.encode, lode.export(what, graph, chosen, **filters))
        return _write(chunks, out)


def _write(chunks: Iterable[bytes], out: Path | None) -> None:
    if out:
        write_whole(out, chunks)
    else:
        sys.stdout.buffer.writelines(chunks)


with_options(export, LinkFilter)
