"""`graphlode predict`."""

import sys
from collections.abc import Iterable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from graphlode.cli import results
from graphlode.cli.derive import given, with_options
from graphlode.cli.source import Format, Many, Read, loader_options, selection_of
from graphlode.cli.terminal import AsJson, print_table, progress, say
from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import UsageError
from graphlode.graphdb.base.wording import counted
from graphlode.graphdb.model.selection import Selection, TrustedScope
from graphlode.procedures.links import PredictOptions

if TYPE_CHECKING:
    import polars as pl

    from graphlode.graphdb.model.subgraph import Subgraph


def _predict(
    graph: Annotated[str | None, Option(help="The graph to ask; by default, your own data.")] = None,
    source: Annotated[str | None, Option(help="Ask for this node's targets, by its id or name.")] = None,
    type: Annotated[str | None, Option(help="Only links of this type.")] = None,
    target: Annotated[str | None, Option(help="Ask for its sources, or with --source for one link.")] = None,
    questions: Annotated[
        str | None,
        Option(metavar="PATH", help="A table of source, type and target, with the asked end empty."),
    ] = None,
    file: Annotated[Many, Option(help="Ask this file, with no database. Repeatable.")] = None,
    format: Format = "edges",
    read: Read = None,
    out: Annotated[Path | None, Option(help="Write the answers to this JSON Lines file.")] = None,
    scheduler: Annotated[str | None, Option(help="Work on the Dask cluster at this address.")] = None,
    as_json: AsJson = False,
    **values: Any,
) -> None:
    """List the links that a node probably lacks, or score one link, with reasons."""
    options, selection = PredictOptions.parse(given(PredictOptions, values)), selection_of(graph, values)
    if bool(questions) == bool(source or target) or (questions and type):
        raise UsageError("Ask with --source or --target, or else with --questions.")
    if file and (graph or selection.cypher or selection.lists_nodes or selection.key):
        raise UsageError(
            "--file needs no database: leave out --graph, --cypher, --within, --among and --key."
        )
    if read and not file:
        raise UsageError("--read goes with --file.")
    results.check_writable(out)

    from graphlode.cli.questions import read_questions
    from graphlode.graphdb.connect import find_server, open_database
    from graphlode.procedures.predictor import Predictor, in_order, predict_on

    asked = read_questions(questions) if questions else [(source, type, target)]
    with progress() as control, ExitStack() as stack:
        if file:
            data = _read(file, format, read, selection, options, control)
            tables = predict_on(data, asked, options, control, scheduler)
        else:
            database = stack.enter_context(closing(open_database(find_server(control), control)))
            chosen = selection if selection.given else selection.graph
            tables = Predictor(database).predict_many(chosen, asked, options, control, scheduler)
        if out:
            count = _save(tables, out)
        else:
            answers = in_order(tables)
    if out:
        say(f"Wrote {counted(count, 'answer')} to {out}.")
    elif as_json:
        sys.stdout.write(_lines(answers))
    elif answers.height:
        _show(answers)
    else:
        other = f" It may be a {'target: try --target' if source else 'source: try --source'}."
        say(f"No link can be proposed.{other if bool(source) != bool(target) else ''}")


def _read(
    paths: list[str], format: str, read: Many, selection: Selection, options: PredictOptions, control: Control
) -> "Subgraph":
    from graphlode.loaders.report import Report
    from graphlode.python.files import Input

    data = Input(paths, format, loader_options(read), Report(control=control))
    graph = data.subgraph(selection, options.view())
    for note in data.notes:
        say(note)
    return graph


def _lines(answers: "pl.DataFrame") -> str:
    return answers.drop("question").write_ndjson()


def _save(tables: Iterable["pl.DataFrame"], out: Path) -> int:
    """An earlier file stays as it is until the first answers have come."""
    count, rest = 0, iter(tables)
    table = next(rest, None)
    with out.open("wb") as file:
        while table is not None:
            table.drop("question").write_ndjson(file)
            count, table = count + table.height, next(rest, None)
    return count


def _show(answers: "pl.DataFrame") -> None:
    columns = "probability", "source_name", "type", "target_name", "reason"
    print_table(("probability", "source", "type", "target", "reason"), answers.select(columns).rows())
    for link in answers.filter("present").iter_rows(named=True):
        doubt = "" if link["doubt"] is None else f" Its doubt is {link['doubt']:.2g}. {link['doubt_reason']}"
        say(f"The graph has this {link['type']} link.{doubt}")


predict = with_options(_predict, PredictOptions, TrustedScope)
predict.__name__ = "predict"
