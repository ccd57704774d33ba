"""The report on a graph: its profile, and a run of each procedure that suits it. It only reads."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache, partial
from itertools import islice

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import InputError, UsageError
from graphlode.graphdb.base.wording import listing
from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.model.patterns import Pattern
from graphlode.graphdb.model.profile import Profile
from graphlode.graphdb.model.selection import WHOLE_DATABASE, Selection, View
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.graphdb.pull import completed, pull
from graphlode.graphdb.pull.sizes import pull_for_profile
from graphlode.procedures.declaration import get_procedure
from graphlode.procedures.runner import Request, Result, run_on
from graphlode.procedures.sections import Finding, Section, Suggestion, all_sections

MOST_FINDINGS = 10
RUNS_A_PROCEDURE = 2
# Beyond this many relationships the procedures take minutes, and the report only gives their commands.
MOST_RELATIONSHIPS = 1_000_000
# The seconds after which a search is stopped.
TIME_LIMIT = 120

Reader = Callable[[Selection, View], Subgraph]


@dataclass(frozen=True)
class Chapter:
    """One run, with the patterns that are worth showing and the command that gives the rest."""

    section: Section
    suggestion: Suggestion
    result: Result
    best: list[Pattern]
    command: str

    @property
    def tested(self) -> bool:
        """Whether its patterns were compared with chance."""
        return any(pattern.significant is not None for pattern in self.result.patterns)


@dataclass(frozen=True)
class Omission:
    """What was not checked, why, and where there is one, the command that checks it."""

    title: str
    reason: str
    command: str = ""


@dataclass(frozen=True)
class Report:
    """All that the report says, as plain data.

    Attributes:
        name: That of the graph or of its files.
        notes: What was guessed in reading it.
    """

    name: str
    profile: Profile
    notes: Sequence[str]
    chapters: list[Chapter] = field(default_factory=list)
    omissions: list[Omission] = field(default_factory=list)
    made: datetime = field(default_factory=lambda: datetime.now(UTC))

    def findings(self) -> list[tuple[str, Chapter | None]]:
        """At most ten sentences, the most important first, each with the chapter that it comes from."""
        found: list[tuple[Finding, Chapter | None]] = [
            (finding, chapter)
            for chapter in self.chapters
            if chapter.best and chapter.section.findings
            for finding in chapter.section.findings(chapter.result, chapter.best)
        ]
        found.sort(key=lambda entry: -entry[0].importance)
        fruitful = {chapter.section.title for chapter in self.chapters if chapter.best}
        empty = {x.section.title.lower(): x.tested for x in self.chapters if x.section.title not in fruitful}
        last: list[tuple[str, Chapter | None]] = [
            (f"The search for {_all_of(titles)} found {outcome}.", None)
            for tested, outcome in ((False, "none"), (True, "nothing beyond chance"))
            if (titles := [title for title in empty if empty[title] == tested])
        ]
        return [(finding.text.strip(), x) for finding, x in found[: MOST_FINDINGS - len(last)]] + last


def report_on_database(
    database: Database, selection: Selection, control: Control, done: Sequence[Result] = ()
) -> Report:
    """`make_report` for a selection in Neo4j."""

    def read(part: Selection, view: View) -> Subgraph:
        return pull(database, part, view, control)

    selection = completed(database, selection)
    name = "Your database" if selection.graph == WHOLE_DATABASE else selection.graph
    return make_report(
        name, pull_for_profile(database, selection, control), selection, read, control, done=done
    )


def make_report(
    name: str,
    graph: Subgraph,
    selection: Selection,
    read: Reader,
    control: Control,
    files: Sequence[str] = (),
    done: Sequence[Result] = (),
) -> Report:
    """Run the procedures that suit a graph, each on the part of it that it suits.

    Args:
        name: What to call the data.
        graph: The selection with all its properties, or a sample of it.
        selection: What chose the data.
        read: Reads a part of the selection as a procedure needs it.
        control: Follows or cancels the work.
        files: The options that name the data's files in a command, if it is in files.
        done: Runs that have been made already. If there are any, the report holds these and makes no more.
    """
    report, read = Report(name, graph.profile, graph.notes), cache(read)
    if not graph.node_count:
        raise InputError("There is nothing to report on: the data has no nodes.")
    for section in all_sections().values():
        if section.findings is None:
            continue
        runs = list(islice(_distinct(section, graph.profile, selection), RUNS_A_PROCEDURE))
        if not runs:
            report.omissions.append(Omission(section.title, f"They need {section.needs}."))
        for suggestion in runs:
            command = suggestion.command(selection, files)
            try:
                result = next((x for x in done if x.run.procedure == suggestion.procedure), None)
                if done and result is None:
                    raise InputError("This search was not run.")
                result = result or _run(
                    suggestion, graph.profile, suggestion.within(selection), read, control
                )
            except (InputError, UsageError) as refusal:
                report.omissions.append(Omission(section.title, str(refusal), command))
            else:
                report.chapters.append(Chapter(section, suggestion, result, section.best(result), command))
    return report


def _distinct(section: Section, profile: Profile, selection: Selection) -> Iterator[Suggestion]:
    met = set()
    for suggestion in section.suggest(profile):
        if (part := suggestion.within(selection)) not in met:
            met.add(part)
            yield suggestion


def _run(suggestion: Suggestion, profile: Profile, part: Selection, read: Reader, control: Control) -> Result:
    size = sum(profile.types[name].count for name in suggestion.types) or profile.relationships
    if max(size, 0 if suggestion.types else profile.nodes) > MOST_RELATIONSHIPS:
        raise InputError(f"The report searches at most {MOST_RELATIONSHIPS:,} nodes or relationships.")
    procedure = get_procedure(suggestion.procedure)
    parameters = procedure.parameters.parse({**suggestion.parameters, "time_limit": TIME_LIMIT})
    return run_on(partial(read, part), Request(procedure, parameters, part), control)


def _all_of(titles: list[str]) -> str:
    return f"{listing(titles[:-1], len(titles))} and {titles[-1]}" if len(titles) > 1 else titles[0]
