"""What a drawing is made from, and what it is."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from graphlode.graphdb.model.run import Run

Row = dict[str, Any]


class Drawing(NamedTuple):
    """A template and its values. `drawn` names the relationships that it shows, which need no list."""

    template: str
    values: dict[str, Any]
    drawn: tuple[str, ...] = ()


class Urls(Protocol):
    """Where the names in a drawing lead. An empty address makes no link."""

    def node_url(self, node: str) -> str: ...

    def pattern_url(self, pattern: str) -> str: ...

    def related_url(self, pattern: Row, related: Row) -> str: ...


@dataclass(frozen=True)
class Subject(ABC):
    """A pattern, with one page of each type of its relationships, and what lies around it in the graph.

    The pages answer its methods from Neo4j, and notebooks and the report from a result in memory.

    Attributes:
        pattern: Its `id`, `kind`, `name`, `score`, `detail` and `properties`; by type of relationship, some
            of the nodes that it points to as `ties`, and their number as `totals`.
    """

    urls: Urls
    pattern: Row
    run: Run

    def related(self, relationship: str) -> list[Row]:
        return list(self.pattern["ties"].get(relationship, ()))

    @abstractmethod
    def edges(self, sources: list[Row], targets: list[Row]) -> set[tuple[str, str, str]]:
        """The source, type and target of the mined edges between some of the pattern's nodes."""

    @abstractmethod
    def proposals(self, sources: list[Row]) -> dict[tuple[str, str, str], str]:
        """By source, type and target, the ids of the open missing links that start at some nodes."""

    @abstractmethod
    def coclusters(self) -> list[Row]:
        """The groups of the run in the order of the matrix. `connects` pairs a group's id with a density."""

    @abstractmethod
    def cocluster_cells(self) -> list[Row]:
        """Every member of those groups: its `group` and `id`, and for a source the ids of its `targets`."""

    @abstractmethod
    def context_edges(self, limit: int) -> list[Row]:
        """The most exceptional pairs of a context. Their `source` and `target` may have a `position`."""

    @abstractmethod
    def positions(self, limit: int) -> list[list[float]]:
        """The longitude and latitude of the nodes that have both."""

    @abstractmethod
    def rule_cases(self) -> list[Row] | None:
        """Examples of a rule and exceptions to it; None where they are not at hand."""
