"""How a procedure says which graphs it suits, and what it adds to the report.

A procedure's `section.py` holds its `SECTION`, and is found by itself.
"""

import importlib
import importlib.util
import shlex
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from graphlode.graphdb.base.declaration import flag
from graphlode.graphdb.base.wording import counted
from graphlode.graphdb.model.profile import Profile
from graphlode.graphdb.model.selection import ALL_TYPES, WHOLE_DATABASE, Selection
from graphlode.procedures.declaration import all_procedures

if TYPE_CHECKING:
    from graphlode.graphdb.model.patterns import Pattern
    from graphlode.procedures.runner import Result


@dataclass(frozen=True)
class Suggestion:
    """A run that suits the data.

    Attributes:
        reason: What it would find here, in the data's own words.
        types: The edge types to mine; none means all that were selected.
        parameters: Those that the profile settles. The procedure may need more.
        labels: The labels to mine; none means all that were selected.
        through: The connectors to cross.
    """

    procedure: str
    reason: str
    types: list[str] = field(default_factory=list)
    parameters: dict[str, str] = field(default_factory=dict)
    labels: list[str] = field(default_factory=list)
    through: list[str] = field(default_factory=list)

    def within(self, selection: Selection) -> Selection:
        """The part of a selection that it is about. A query or a `through` is not narrowed."""
        narrower = {"labels": self.labels, "types": self.types, "through": self.through}
        if selection.cypher or selection.through:
            narrower = {"through": [*selection.through, *self.through]}
        return selection.model_copy(update={name: names for name, names in narrower.items() if names})

    def command(self, selection: Selection, files: Sequence[str] = ()) -> str:
        """The command that runs it. `files` are the options that name the files, if the data is in files."""
        options = [word for name, value in self.parameters.items() for word in (flag(name), value)]
        return command_line(["mine", self.procedure], self.within(selection), [*files, *options])


class Finding(NamedTuple):
    """A sentence for the top of the report. Of `importance` from 0 to 1, faults have more than a half."""

    text: str
    importance: float


def with_example(best: Sequence["Pattern"], noun: str) -> str:
    """Such as "4 pairs, such as A = B", or for just one, "1 pair, A = B"."""
    return f"{counted(len(best), noun)}, {'such as ' if len(best) > 1 else ''}{best[0].name}"


def _beyond_chance(result: "Result") -> list["Pattern"]:
    return [pattern for _, pattern in result.notable() if pattern.significant is not False]


@dataclass(frozen=True)
class Section:
    """A procedure's part in the profile's advice and in the report.

    Attributes:
        title: What its results are called.
        order: Sections and suggestions come in this order.
        suggest: The runs that suit a graph, the most promising first.
        needs: What a graph lacks if there is no such run.
        findings: What to say of a run, given its `best` patterns if it has any. A procedure without it is
            only suggested, since it needs more from the user or repeats another.
        best: The patterns of a run that are worth showing.
        certain: Whether a suggested run is sure to list something. One that lists only faults is not.
        drawn: Whether the first of them is shown as a drawing.
    """

    title: str
    order: int
    suggest: Callable[[Profile], Iterable[Suggestion]]
    needs: str = ""
    findings: Callable[["Result", list["Pattern"]], Iterable[Finding]] | None = None
    best: Callable[["Result"], list["Pattern"]] = _beyond_chance
    certain: bool = True
    drawn: bool = False


@cache
def all_sections() -> dict[str, Section]:
    """By the procedure's name, in their order."""
    modules = {name: f"{__package__}.{name.replace('-', '_')}.section" for name in all_procedures()}
    found = {
        name: importlib.import_module(x).SECTION for name, x in modules.items() if importlib.util.find_spec(x)
    }
    return dict(sorted(found.items(), key=lambda item: item[1].order))


def suggestions(profile: Profile) -> list[Suggestion]:
    """For each procedure that suits the data, its most promising run."""
    firsts = (next(iter(section.suggest(profile)), None) for section in all_sections().values())
    return [suggestion for suggestion in firsts if suggestion]


def command_line(words: Sequence[str], selection: Selection, more: Sequence[str] = ()) -> str:
    """A command with the options that choose a selection, ready to paste into a shell."""
    options = [] if "--file" in more or selection.graph == WHOLE_DATABASE else ["--graph", selection.graph]
    for name, value in selection.given.items():
        if value is True or value == [ALL_TYPES]:
            options.append(flag(name))
        elif name == "among":
            options += [word for node in value for word in (flag(name), node)]
        else:
            options += [flag(name), value if isinstance(value, str) else ",".join(value)]
    return shlex.join(["graphlode", *words, *more, *options])
