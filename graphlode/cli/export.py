"""`graphlode export`."""

import sys
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from graphlode.cli.derive import given, with_options
from graphlode.cli.results import check_writable
from graphlode.cli.terminal import connected
from graphlode.graphdb.base.declaration import flag, split_names
from graphlode.graphdb.base.errors import UsageError
from graphlode.graphdb.model.link_filter import LinkFilter


def export(
    what: Annotated[
        Literal["patterns", "links", "decisions", "history", "accepted", "graph"],
        typer.Argument(help="What to write."),
    ],
    graph: Annotated[str, typer.Option(help="The graph.")],
    format: Annotated[
        Literal["jsonl", "csv", "nt", "graphml", "gexf"] | None,
        typer.Option(help="By default the ending of --out, else jsonl, or for a graph graphml."),
    ] = None,
    out: Annotated[Path | None, typer.Option(help="A file to write in place of standard output.")] = None,
    pattern: Annotated[str | None, typer.Option(help="Of a graph, only the pattern with this id.")] = None,
    labels: Annotated[list[str] | None, typer.Option(help="Of a graph, only these labels: A,B.")] = None,
    types: Annotated[list[str] | None, typer.Option(help="Of a graph, only these edge types: A,B.")] = None,
    **options: Any,
) -> None:
    """Write patterns, proposed links, decisions, their history, accepted links, or a graph."""
    if what != "graph" and (pattern or labels or types or format in ("graphml", "gexf")):
        raise UsageError("--pattern, --labels, --types, graphml and gexf go with `export graph`.")
    filters = given(LinkFilter, options)
    if what == "graph" and filters:
        raise UsageError(
            f"{flag(next(iter(filters)))} chooses among links and verdicts, not in `export graph`."
        )
    check_writable(out)
    ending = out.suffix[1:].lower() if out else ""
    with connected() as lode:
        if what == "graph":
            chosen = format or ("gexf" if ending == "gexf" else "graphml")
            lines = lode.export_graph(
                graph,
                chosen,
                pattern=pattern,
                labels=split_names(labels or ()),
                types=split_names(types or ()),
            )
        else:
            lines = lode.export(
                what, graph, format or (ending if ending in ("csv", "nt") else "jsonl"), **filters
            )
        if out:
            with out.open("w", encoding="utf-8", newline="") as file:
                file.writelines(lines)
        else:
            sys.stdout.buffer.writelines(line.encode() for line in lines)


with_options(export, LinkFilter)
