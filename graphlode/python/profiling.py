"""The profile of a graph, and the report on it, from Python."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.base.wording import listing
from graphlode.graphdb.model.profile import Profile
from graphlode.graphdb.model.selection import WHOLE_DATABASE, Selection
from graphlode.graphdb.pull.sizes import PROFILE_VIEW, pull_for_profile
from graphlode.loaders.report import Report as Reading
from graphlode.python.base import Connected
from graphlode.python.files import Input
from graphlode.python.notebook.progress import with_progress

if TYPE_CHECKING:
    from graphlode.procedures import report as reporting


@dataclass(frozen=True, repr=False)
class Report:
    """The report on a graph. Jupyter shows it, and `save` writes it to a file that needs nothing else.

    Examples:
        >>> report = graphlode.report(graphlode.example_path())
        >>> report.profile.relationships, 0 < len(report.findings) <= 10
        (169, True)
    """

    _content: "reporting.Report"

    @property
    def findings(self) -> list[str]:
        """At most ten sentences, the most important first."""
        return [text for text, _ in self._content.findings()]

    @property
    def profile(self) -> Profile:
        """What the graph's labels and types are like."""
        return self._content.profile

    @cached_property
    def html(self) -> str:
        """The whole report as one page."""
        from graphlode.rendering.report import report_html

        return report_html(self._content)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the report as HTML.

        Args:
            path: The file, which is replaced if it exists.
        """
        content = self.html.encode(errors="replace")
        try:
            Path(path).write_bytes(content)
        except OSError as error:
            raise InputError(f"Cannot write to {path}: {error.strerror}.") from None

    def _repr_html_(self) -> str:
        from graphlode.rendering.documents import inline_frame

        return inline_frame(self.html, f"Report on {self._content.name}")

    def __repr__(self) -> str:
        return "\n".join([f"Report on {self._content.name}:", *(f"- {text}" for text in self.findings)])


class Profiling(Connected):
    def profile(
        self, graph: str = WHOLE_DATABASE, *, control: Control | None = None, **selection: Any
    ) -> Profile:
        """Say what a graph is: its labels with their keys and captions, and its types. It only reads.

        Args:
            graph: A graph's name; by default, all of your own data.
            control: Follows or cancels the reading.
            selection: What `mine` takes to choose data, such as `labels`, `types` or `caption`.

        Examples:
            >>> lode.profile("animals").types["LIVES_IN"].count
            25
        """
        return pull_for_profile(self._database, Selection(graph, **selection), control or Control()).profile

    def report(
        self, graph: str = WHOLE_DATABASE, *, control: Control | None = None, **selection: Any
    ) -> Report:
        """Profile a graph, and run each procedure that suits it. It only reads.

        Args:
            graph: A graph's name; by default, all of your own data.
            control: Follows or cancels the work.
            selection: What `mine` takes to choose data, such as `labels`, `types` or `caption`.

        Examples:
            >>> "Findings" in lode.report("animals").html
            True
        """
        from graphlode.procedures.report import report_on_database

        return Report(report_on_database(self._database, Selection(graph, **selection), control or Control()))


@with_progress
def profile(
    data: Any,
    *,
    format: str = "edges",
    options: Mapping[str, Any] | None = None,
    control: Control | None = None,
    **selection: Any,
) -> Profile:
    """As `Connection.profile`, with no database.

    Args:
        data: What `mine` takes: a frame, a graph, a matrix, pairs or triples, or paths.
        format: The loader that reads paths.
        options: The loader's options.
        control: Follows or cancels the reading.
        selection: `labels`, `types`, `through`, `undirected` or `directed`, as `mine` takes them.

    Examples:
        >>> graphlode.profile([(1, 2), (2, 1), (2, 3), (3, 2)]).types["LINKS_TO"].stored
        'both ways'
    """
    source = Input(data, format, options, Reading(control=control))
    graph = source.subgraph(Selection("file", **selection), PROFILE_VIEW)
    for note in source.notes:
        source.report.control.say(note)
    return graph.profile


@with_progress
def report(
    data: Any,
    *,
    format: str = "edges",
    options: Mapping[str, Any] | None = None,
    control: Control | None = None,
    **selection: Any,
) -> Report:
    """As `Connection.report`, with no database.

    Args:
        data: What `mine` takes: a frame, a graph, a matrix, pairs or triples, or paths.
        format: The loader that reads paths.
        options: The loader's options.
        control: Follows or cancels the work.
        selection: `labels`, `types`, `through`, `undirected` or `directed`, as `mine` takes them.

    Examples:
        >>> graphlode.report(graphlode.example_path(), types="HAS").profile.labels["Node"].key
        ['id']
    """
    from graphlode.procedures.report import make_report

    source, chosen = Input(data, format, options, Reading(control=control)), Selection("file", **selection)
    source.keep()
    graph = source.subgraph(chosen, PROFILE_VIEW)
    for note in source.notes:
        source.report.control.say(note)
    graph = replace(graph, notes=[*source.warnings, *graph.notes])
    name = listing([Path(path).name for path in source.paths]) if source.paths else "Your data"
    files = file_options(source.paths or ["FILE"], format, options or {})
    return Report(make_report(name, graph, chosen, source.subgraph, source.report.control, files))


def file_options(paths: list[str], format: str, options: Mapping[str, Any]) -> list[str]:
    """The words of a command that read the same files in the same way."""
    words = [word for path in paths for word in ("--file", path)] + ["--format", format] * (format != "edges")
    return words + [word for name, value in options.items() for word in ("--read", f"{name}={value}")]
