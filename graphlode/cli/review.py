"""`graphlode review`: deciding on links, and their history."""

from collections import Counter
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from graphlode.cli.derive import given, with_options
from graphlode.cli.terminal import AsJson, connected, print_json, print_table, progress, say
from graphlode.graphdb.base.declaration import LARGEST
from graphlode.graphdb.base.wording import counted, listing
from graphlode.graphdb.model.link_filter import LinkFilter

if TYPE_CHECKING:
    from graphlode.graphdb.decisions import Decision, Entry

app = typer.Typer(help="Decide on proposed links.", no_args_is_help=True)

Graph = Annotated[str, typer.Option(help="The graph.")]
Curator = Annotated[str | None, typer.Option(help="Who decides; your login name by default.")]

_VERDICTS = {
    "accept": "Create a missing link, remove a suspicious one, or join duplicates by SAME_AS.",
    "replace": "Remove a suspicious link, and create the one that is offered in its place.",
    "merge": "Merge SOURCE into TARGET, given as SOURCE SAME_AS TARGET.",
    "reject": "Turn a proposal down. It is not made again.",
    "unsure": "Set a proposal aside.",
    "undo": "Take back the last verdict on a link.",
}


def _command(verdict: str) -> Callable[..., None]:
    def decide(
        source: Annotated[str, typer.Argument(help="The id or unique name of the link's source.")],
        type: Annotated[str, typer.Argument(help="Its type.")],
        target: Annotated[str, typer.Argument(help="The id or unique name of its target.")],
        graph: Graph,
        curator: Curator = None,
        note: Annotated[str, typer.Option(help="A remark to keep with the verdict.")] = "",
        expected: Annotated[
            str | None,
            typer.Option(help="Fail unless the link has this status or version."),
        ] = None,
        score: Annotated[float | None, typer.Option(help="The score that `predict` gave, to keep.")] = None,
        reason: Annotated[str | None, typer.Option(help="The reason that `predict` gave, to keep.")] = None,
        id: Annotated[str | None, typer.Option(help="The id of the proposal, as exports list it.")] = None,
        also: Annotated[
            list[str] | None,
            typer.Option(help="Another source with the same verdict, such as a third duplicate. Repeatable."),
        ] = None,
        keep_source: Annotated[
            list[str] | None,
            typer.Option(help="In a merge, keep SOURCE's value of this property. Repeatable."),
        ] = None,
        as_json: AsJson = False,
    ) -> None:
        state = int(expected) if expected and expected.isdecimal() else expected
        common: dict[str, Any] = {"type": type, "target": target, "note": note, "expected": state}
        first = common | {"source": source, "score": score, "reason": reason, "id": id}
        first["keep_source"] = keep_source or ()
        with connected() as lode, progress() as control:
            if also:
                group = [first, *(common | {"source": other} for other in also)]
                decisions = lode.review_all(graph, (x | {"verdict": verdict} for x in group), curator=curator)
            else:
                decisions = [lode.review(verdict, graph, curator=curator, control=control, **first)]
        for decision in decisions:
            if as_json:
                print_json(asdict(decision))
            else:
                say(_outcome(decision, verdict))

    return decide


def _outcome(decision: "Decision", verdict: str) -> str:
    source, target = (
        node if name == node else f"{name} ({node})"
        for node, name in ((decision.source, decision.source_name), (decision.target, decision.target_name))
    )
    text = f"{source} {decision.type} {target} is now {decision.status}"
    if decision.survivor:
        merged, survivor = (target, source) if decision.survivor == "source" else (source, target)
        text = f"{merged} is now merged into {survivor}"
        if decision.conflicts:
            text += (
                f". They differed in {listing(decision.conflicts, 8)}: the other values are kept for an undo"
            )
    elif decision.verdict == "accept" and not decision.changes_data:
        text += ". That changes no data, since the link stands for a path"
    elif decision.replacement:
        text += f" as wrong, and replaced by {decision.replacement}"
    elif (decision.verdict, decision.kind) == ("accept", "SuspiciousLink"):
        text += " as wrong, and removed"
    if decision.previous_verdict:
        fate = "took back" if verdict == "undo" else "overrules"
        text += f". This {fate} the verdict `{decision.previous_verdict}` of {decision.previous_curator}"
    return text + "."


for _verdict, _help in _VERDICTS.items():
    app.command(_verdict, help=_help)(_command(_verdict))


@app.command("import")
def import_verdicts(
    file: Annotated[Path, typer.Argument(help="An exported CSV file of links, with a column `verdict`.")],
    graph: Graph,
    curator: Curator = None,
    encoding: Annotated[str | None, typer.Option(help="The text encoding. Detected by default.")] = None,
    as_json: AsJson = False,
) -> None:
    """Give all the verdicts of a file, or after an error none."""
    with connected() as lode, progress() as control:
        decisions = lode.import_verdicts(graph, file, curator=curator, encoding=encoding, control=control)
    for decision in decisions if as_json else ():
        print_json(asdict(decision))
    tally = ", ".join(f"{n:,} {status}" for status, n in Counter(map(_status, decisions)).most_common())
    say(f"Stored {counted(len(decisions), 'verdict')}: {tally}." if tally else f"{file} has no new verdicts.")


def _status(decision: "Decision") -> str:
    return (
        "removed" if (decision.status, decision.kind) == ("accepted", "SuspiciousLink") else decision.status
    )


def history(
    graph: Graph,
    limit: Annotated[int, typer.Option(min=1, max=LARGEST, help="Show this many entries.")] = 100,
    as_json: AsJson = False,
    **options: Any,
) -> None:
    """List the verdicts, newest first."""
    filters = given(LinkFilter, options)
    with connected() as lode:
        entries = lode.history(graph, limit=limit, **filters)
    if as_json:
        for entry in entries:
            print_json(asdict(entry))
    elif entries:
        rows = (
            (
                f"{e.at:%F %R}",
                e.curator,
                _described(e),
                *(e.source_name, e.type, e.target_name, e.note),
            )
            for e in entries
        )
        print_table(("at (UTC)", "curator", "verdict", "source", "type", "target", "note"), rows)
    elif filters:
        say(f"No verdict on {graph} passes these filters.")
    else:
        say(f"Nothing was decided on {graph} yet: `graphlode export links` lists what is proposed.")


app.command()(with_options(history, LinkFilter))


def _described(entry: "Entry") -> str:
    removal = " removal" * (entry.kind == "SuspiciousLink")
    text = f"replace by {entry.replacement}" if entry.replacement else entry.verdict + removal
    text += " into the source" * (entry.survivor == "source")
    return text + " (undone)" * entry.undone + " (orphaned)" * entry.orphaned
