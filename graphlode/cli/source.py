"""The options by which a command is told which data to read: a selection in Neo4j, or files."""

from dataclasses import dataclass
from typing import Annotated, Any

from typer import Option

from graphlode.cli.derive import given
from graphlode.graphdb.base.declaration import split_names
from graphlode.graphdb.base.errors import UsageError
from graphlode.graphdb.model.selection import ALL_TYPES, LISTS, WHOLE_DATABASE, Selection, TrustedScope
from graphlode.loaders.edges import EdgeOptions

Many = list[str] | None
Graph = Annotated[str | None, Option(help="The graph to read; by default, your own data.")]
Files = Annotated[Many, Option(help="Read this file, with no database. Repeatable.")]
Format = Annotated[str, Option(help="The loader that reads --file.")]
Read = Annotated[Many, Option(help="An option of that loader, as NAME=VALUE. Repeatable.")]

# The options of a selection that files have too.
_FOR_FILES = {"labels", "types", "through", "undirected", "directed"}


@dataclass(frozen=True)
class Source:
    """What the options of `TrustedScope` and `EdgeOptions` say. `files` is None for data in Neo4j."""

    selection: Selection
    files: list[str] | None
    format: str
    options: dict[str, Any]

    @classmethod
    def of(cls, graph: str | None, files: Many, format: str, read: Many, values: dict[str, Any]) -> "Source":
        """Take those options out of a command's `values`, and refuse those that do not go together."""
        selection = selection_of(graph, values)
        options = given(EdgeOptions, values) | loader_options(read)
        if not (files or options.get("nodes")):
            if options:
                raise UsageError(f"The loader option {next(iter(options))!r} goes with --file.")
            return cls(selection, None, format, options)
        if graph or selection.cypher:
            raise UsageError("--file reads without a database: leave out --graph and --cypher.")
        if selection.lists_nodes or selection.key or selection.caption:
            raise UsageError(
                "--within, --among, --key and --caption need a database: give --graph, not --file."
            )
        if format == "edges" and ALL_TYPES in selection.undirected:
            options["undirected"] = True
        return cls(selection, files or [], format, options)

    @property
    def arguments(self) -> dict[str, Any]:
        """The keywords that choose the same data in Python."""
        if self.files is None:
            return self.selection.model_dump()
        return self.selection.model_dump(include=_FOR_FILES) | {
            "format": self.format,
            "options": self.options,
        }


def selection_of(graph: str | None, values: dict[str, Any]) -> Selection:
    """Take the options of `TrustedScope` out of a command's values."""
    scope = given(TrustedScope, values)
    # Not --among: the names of nodes often hold commas.
    scope |= {name: split_names(scope[name]) for name in LISTS if name in scope and name != "among"}
    return Selection(graph or WHOLE_DATABASE, **scope)


def loader_options(values: Many) -> dict[str, str]:
    """What `--read` was given."""
    if not all("=" in value for value in values or ()):
        raise UsageError("--read takes NAME=VALUE.")
    return dict(value.split("=", 1) for value in values or ())
