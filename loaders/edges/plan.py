"""How the columns of a table are to be read."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import polars as pl

from graphlode.graphdb.model.batches import DEFAULT_TYPE
from graphlode.loaders.edges import EdgeOptions
from graphlode.loaders.files.tables import Tabular

ENDS = ("source", "target")

# Steering columns tell the builder about each row, and are not stored. No header holds a NUL.
DIRECTION = "\0direction"
END_NAMES = {end: f"\0{end}'s name" for end in ENDS}
END_LABELS = {end: f"\0{end}'s label" for end in ENDS}
SPACES = {role: f"\0{role}'s kind" for role in ("id", *ENDS)}
STEERING = (DIRECTION, *END_NAMES.values(), *END_LABELS.values(), *SPACES.values())

UNDIRECTED_WORDS = ("undirected", "mutual")
DIRECTION_WORDS = ("directed", "mixed", *UNDIRECTED_WORDS)

# As the value of `--type-column`, it says that no column holds types.
NO_COLUMN = "none"

EDGE_ROLES = {
    "source": "source sourceid sourcenode src from fromid fromnode fromnodeid startid startnode subject head "
    "node1 nodea id1 origin subjectid vertex1",
    "target": "target targetid targetnode dst dest to toid tonode tonodeid endid endnode object tail "
    "node2 nodeb id2 destination objectid vertex2",
    "type": "type edgetype predicate relation relationtype relationship relationshiptype rel predicateid "
    "edgelabel metaedge reltype",
}
NODE_ROLES = {"id": "id nodeid node vertex", "name": "name title", "label": "label labels kind"}


class Matrix(NamedTuple):
    """Where an adjacency matrix has its nodes.

    Attributes:
        top: The nodes of the columns.
        side: The places of the columns that name each row's node. Without any, rows are numbered from 0.
        margin: How many columns stand before the entries.
        header_rows: How many of the table's rows stand above the entries.
    """

    top: list[str]
    side: tuple[int, ...] = (0,)
    margin: int = 1
    header_rows: int = 1


@dataclass(frozen=True)
class Plan:
    """What each column of a table is.

    Attributes:
        names: For each column its role, the property that it becomes, or None to leave it out.
        header: Whether the first row is a header.
        convention: Whose way of writing tables this is, if it is a known one.
        declares_roles: Whether the convention leaves no doubt about which column is which.
        spaces: For `id`, `source` or `target`, the label within which its ids are unique.
        declared: The types that the header gives properties, such as `int` or `string[]`.
        label_separator: What stands between several labels of a node.
        default_type: The type of edges that have none in a column.
        undirected: Whether the file says that all its edges are.
        shared: Whether nodes and edges share the table, so that the other kind's rows are no fault.
        unclear_ends: What to call the columns of the ends, if they may hold different kinds of node.
        matrix: Set if the table is an adjacency matrix, and then all else is unused.
        prepare: What is to be done to each chunk first.
    """

    names: list[str | None]
    header: bool = True
    convention: str = ""
    declares_roles: bool = False
    spaces: Mapping[str, str] = field(default_factory=dict)
    declared: Mapping[str, str] = field(default_factory=dict)
    label_separator: str = ""
    default_type: str = DEFAULT_TYPE
    undirected: bool = False
    shared: bool = False
    unclear_ends: str = ""
    matrix: Matrix | None = None
    prepare: Callable[[pl.DataFrame], pl.DataFrame] = lambda chunk: chunk

    @property
    def of_nodes(self) -> bool:
        return "source" not in self.names

    def then(self, step: Callable[[pl.DataFrame], pl.DataFrame]) -> "Plan":
        """The plan with one more step of preparation."""
        return replace(self, prepare=lambda chunk: step(self.prepare(chunk)))


class Planned(NamedTuple):
    """A table with its plan."""

    table: Tabular
    plan: Plan

    @property
    def end_columns(self) -> dict[str, str]:
        """The first cells of the columns of `source` and `target`; none unless it is a list of edges."""
        if self.plan.of_nodes or self.plan.matrix:
            return {}
        return {end: self.table.first[self.plan.names.index(end)] for end in ENDS}

    def sample_of(self, name: str) -> list[str]:
        """The first cells of a column, by its name in the plan; none if the plan has no such column."""
        if name not in self.plan.names:
            return []
        rows = self.table.sample if self.plan.header else [self.table.first, *self.table.sample]
        return [row[self.plan.names.index(name)] for row in rows]

    def look_ahead(self, *names: str) -> Iterator[pl.DataFrame]:
        """Some columns of all rows as text, with nothing reported."""
        wanted = [name if name in names else None for name in self.plan.names]
        return self.table.chunks(wanted, self.plan.header, quiet=True)


def named_columns(options: EdgeOptions) -> dict[str, str]:
    """The columns that the user names, by role."""
    kind = None if options.type_column == NO_COLUMN else options.type_column
    named = {"source": options.source, "target": options.target, "type": kind}
    return {role: name for role, name in named.items() if name}


def positions(options: EdgeOptions, width: int) -> dict[str, int]:
    """The places of the columns that the user names by a number from 1 to `width`."""
    numbers = {str(place + 1): place for place in range(width)}
    return {role: numbers[name] for role, name in named_columns(options).items() if name in numbers}


def is_caption(labels: list[str], few: int = 9) -> bool:
    """Whether labels differ for nearly every node or edge, as what Gephi calls a label does."""
    return len(set(labels)) > max(0.9 * len(labels), few)
