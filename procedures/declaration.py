"""The one declaration of a procedure, from which the command line, HTTP, Cypher and docs derive.

Declarations import nothing heavy, so that `--help` is quick; `function` is imported at first use.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any

from pydantic import Field
from pydantic.fields import FieldInfo

from graphlode.graphdb.base.declaration import LARGEST, Options, discover
from graphlode.graphdb.base.errors import NotFoundError
from graphlode.graphdb.model.selection import View


class Parameters(Options):
    """What every procedure takes."""

    top: int = Field(10_000, ge=0, le=LARGEST, description="Keep the best N patterns; 0 keeps all.")
    count: bool = Field(False, description="Only count the patterns that the definition gives.")
    fdr: float = Field(
        0.05,
        gt=0,
        lt=1,
        description="The false discovery rate: the share of significant patterns due to chance.",
    )
    no_significance: bool = Field(False, description="Skip the test of the patterns against chance.")
    seed: int = Field(0, ge=0, le=2**32 - 1, description="Seed of every random choice.")
    threads: int | None = Field(None, ge=1, le=1024, description="Threads to mine on; all cores by default.")
    time_limit: float | None = Field(
        None, gt=0, description="Stop mining after this many seconds, and keep what was found."
    )


class FromTable:
    """Marks a parameter that holds rows of text. The command line takes the path of a table for it."""


Pairs = Annotated[list[tuple[str, str]], FromTable()]

MaxOverlap = Annotated[
    float,
    Field(
        ge=0, le=1, description="Drop a pattern whose Jaccard with a better one is above this; 1 keeps all."
    ),
]


@dataclass(frozen=True)
class Procedure:
    """A procedure.

    Attributes:
        summary: One sentence for help and lists.
        kinds: The labels of the patterns that it finds.
        function: `module:name` of `(graph: Subgraph, parameters, work: Work) -> Findings`.
        view: What it needs of the graph, given its parameters.
        example: A Cypher query to try on its results, with `$graph` for the graph's name.
        bytes_an_edge: About how much memory it needs beside the graph.
        stored_whole: The kinds of which a small write leaves none out, since later commands build on them.
    """

    name: str
    summary: str
    kinds: tuple[str, ...]
    parameters: type[Parameters]
    function: str
    example: str
    view: Callable[[Any], View] = lambda parameters: View()
    bytes_an_edge: int = 80
    stored_whole: tuple[str, ...] = ()


@cache
def all_procedures() -> dict[str, Procedure]:
    """Every declared procedure, by its name."""
    return discover("graphlode.procedures", "PROCEDURE")


def get_procedure(name: str) -> Procedure:
    """The procedure of that name, or a `NotFoundError` that lists them all."""
    if name not in all_procedures():
        raise NotFoundError(f"There is no procedure {name!r}: choose from {', '.join(all_procedures())}.")
    return all_procedures()[name]


def procedures_finding(kinds: list[str]) -> list[str]:
    """The names of the procedures that find any of these kinds of pattern."""
    return [procedure.name for procedure in all_procedures().values() if set(procedure.kinds) & set(kinds)]


def takes_table(field: FieldInfo) -> bool:
    """Whether the command line takes the path of a table for this parameter."""
    return any(isinstance(mark, FromTable) for mark in field.metadata)
