"""`graphlode profile` and `graphlode report`, which say what a graph is and only read it."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from graphlode.cli import results
from graphlode.cli.derive import with_options
from graphlode.cli.results import print_text
from graphlode.cli.source import Files, Format, Graph, Read, Source
from graphlode.cli.terminal import AsJson, connected, print_json, print_table, progress, say
from graphlode.graphdb.model.selection import TrustedScope
from graphlode.loaders.edges import EdgeOptions

if TYPE_CHECKING:
    from graphlode.graphdb.model.profile import Profile

# The labels and types that are printed, and the procedures that are suggested.
ROWS, COMMANDS = 40, 4


def _profile(
    graph: Graph = None,
    file: Files = None,
    format: Format = "edges",
    read: Read = None,
    as_json: AsJson = False,
    **values: Any,
) -> None:
    """Say what a graph is, and which commands are worth running on it. It only reads."""
    source = Source.of(graph, file, format, read, values)
    found = _ask("profile", source)
    if as_json:
        print_json(found.as_json())
    else:
        _print(found, source)


def _report(
    graph: Graph = None,
    file: Files = None,
    format: Format = "edges",
    read: Read = None,
    out: Annotated[Path, Option(help="The HTML file to write.")] = Path("report.html"),
    **values: Any,
) -> None:
    """Write one HTML file with a graph's profile, its faults and its patterns. It only reads."""
    source = Source.of(graph, file, format, read, values)
    results.check_writable(out)
    from graphlode.procedures.precompile import compiling

    with compiling(["coclusters", "concepts", "links"]):  # The report comes to these last.
        made = _ask("report", source)
    made.save(out)
    for number, text in enumerate(made.findings, 1):
        print_text(f"{number}. {text}")
    say(f"Wrote the report to {out}. Open it in a browser.")


def _ask(what: str, source: Source) -> Any:
    if source.files is None:
        with connected(migrate=False) as lode, progress() as control:
            return getattr(lode, what)(control=control, **source.arguments)
    from graphlode.python import profiling

    with progress() as control:
        return getattr(profiling, what)(source.files, control=control, **source.arguments)


def _print(profile: "Profile", source: Source) -> None:
    from graphlode.rendering import profile as words

    if not profile.nodes:
        say("The data has no nodes. `graphlode graphs` lists the loaded graphs, and --file reads a file.")
        return
    print_text(f"{words.size_in_words(profile)}\n")
    print_table(
        ("label", "nodes", "key", "caption", "traits"),
        (
            (name or words.NO_LABEL, x.count, "+".join(x.key), "+".join(x.caption), words.label_in_words(x))
            for name, x in list(profile.labels.items())[:ROWS]
        ),
    )
    if profile.types:
        print_text("")
        print_table(
            ("type", "relationships", "joins", "traits"),
            (
                (name, x.count, words.ends_in_words(x), words.type_in_words(x))
                for name, x in list(profile.types.items())[:ROWS]
            ),
        )
    cut = f"These are the {ROWS} largest. " if max(len(profile.labels), len(profile.types)) > ROWS else ""
    print_text(f"\n{cut}--json also gives every property. {words.GUESSES}\n\nWorth running on this graph:")
    for reason, command in _commands(profile, source):
        print_text(f"\n  # {reason}\n  {command}")


def _commands(profile: "Profile", source: Source) -> list[tuple[str, str]]:
    from graphlode.procedures.sections import all_sections, command_line, suggestions
    from graphlode.python.profiling import file_options

    files = [] if source.files is None else file_options(source.files, source.format, source.options)
    sections = all_sections()
    runs = [
        x for x in suggestions(profile) if sections[x.procedure].findings and sections[x.procedure].certain
    ]
    report = command_line(["report"], source.selection, [*files, "--out", "report.html"])
    return [
        ("Faults and patterns of every kind, in one file.", report),
        *((run.reason, run.command(source.selection, files)) for run in runs[:COMMANDS]),
    ]


profile = with_options(_profile, TrustedScope, EdgeOptions)
report = with_options(_report, TrustedScope, EdgeOptions)
