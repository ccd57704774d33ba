"""Exceptional contextual subgraphs: connected pairs on which some kind of edge is unusually common."""

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from graphlode.graphdb.base.declaration import LARGEST, Names
from graphlode.graphdb.model.selection import View
from graphlode.procedures.declaration import Parameters, Procedure

ENDS = ("source", "target")

Measure = Literal["wracc", "mean-wracc", "lift", "weight", "vertices", "edges"]


def _conditions(value: Any) -> Any:
    """Split `a=v,b=w`, but not at a comma within a value."""
    parts = [value] if isinstance(value, str) else value
    if not (isinstance(parts, list | tuple) and all(isinstance(part, str) for part in parts)):
        return value
    conditions = [text.strip() for part in parts for text in re.split(r",(?=[^,=]+=)", part) if text.strip()]
    for condition in conditions:
        if "=" not in condition[1:]:
            raise ValueError(f"write ATTRIBUTE=VALUE or ATTRIBUTE=LOW..HIGH, not {condition!r}")
    return conditions


class ContextParameters(Parameters):
    attributes: Names = Field(
        [], description="The attributes that contexts may use; by default all that suit."
    )
    numeric: Names = Field([], description="Attributes that take intervals; the others are nominal.")
    bins: int = Field(8, ge=0, le=1000, description="Quantiles of a numeric attribute; 0 uses every value.")
    root: Annotated[list[str], BeforeValidator(_conditions)] = Field(
        [], description="Only contexts within this one: ATTRIBUTE=VALUE or ATTRIBUTE=LOW..HIGH. Repeatable."
    )
    steps: str | None = Field(
        None,
        min_length=1,
        description="Read edges as visits of a walk to a place, in this property's order; mine the moves.",
    )
    ignore_direction: bool = Field(False, description="Count the rows of both directions on one pair.")
    rank: Measure = Field("wracc", description="The measure that scores and orders the patterns.")
    min_weight: int | None = Field(
        None,
        ge=0,
        le=LARGEST,
        description="A pair needs more rows than this in the context; derived by default.",
    )
    min_chi2: float = Field(3.84, ge=0, description="A pair needs a χ² above this.")
    min_lift: float | None = Field(
        None,
        ge=0,
        description="A pair needs more than this many times its expected rows: 1.5, or 0 with --min-weight.",
    )
    significance: float | None = Field(
        None,
        ge=0.001,
        le=0.5,
        description="Raise --min-chi2 until random attributes give any pattern at most this often.",
    )
    min_vertices: int = Field(3, ge=1, le=LARGEST, description="The fewest nodes that a pattern may have.")
    min_edges: int = Field(1, ge=1, le=LARGEST, description="The fewest pairs that a pattern may have.")
    min_wracc: float = Field(0, ge=0, description="The lowest sum of WRAcc that a pattern may have.")
    skyline: bool = Field(False, description="Keep only patterns that no other beats on every measure.")
    shuffles: int = Field(
        1,
        ge=0,
        le=1000,
        description="Test the patterns against this many shuffles of the attributes.",
    )
    max_overlap: float | None = Field(
        None,
        ge=0,
        le=1,
        description="Drop a pattern whose Jaccard with a better one is above this: 0.5, or 0.8 with "
        "--min-weight; 1 keeps all.",
    )

    @property
    def root_conditions(self) -> list[tuple[str, str]]:
        halves = (condition.partition("=") for condition in self.root)
        return [(name.strip(), value.strip()) for name, _, value in halves]

    @property
    def named(self) -> list[str]:
        """The attributes that some option names."""
        return [*self.attributes, *self.numeric, *(name for name, _ in self.root_conditions)]

    @property
    def first_look(self) -> bool:
        """Without `--min-weight`, defaults favour a useful first page over the paper's definition."""
        return self.min_weight is None


def _view(parameters: ContextParameters) -> View:
    reach = 1 if parameters.steps else 0
    if not parameters.attributes:
        return View(node_attributes=True, edge_attributes=True, reach=reach)
    names = parameters.named
    of_nodes = (re.sub(r"^(source|target|both)[_.]", "", name) for name in names)
    of_edges = (*names, "graphlode_undirected", *([parameters.steps] if parameters.steps else []))
    return View(node_attributes=(*names, *of_nodes), edge_attributes=of_edges, reach=reach)


PROCEDURE = Procedure(
    name="contexts",
    summary="Who travels where: connected routes on which one kind of trip is unusually common.",
    kinds=("ContextualSubgraph",),
    parameters=ContextParameters,
    function="graphlode.procedures.contexts.mine:mine",
    view=_view,
    example=(
        "MATCH (p:ContextualSubgraph {graph: $graph})-[:HAS_EDGE]->(e), (a)<-[:FROM]-(e)-[:TO]->(b) "
        "WHERE p.rank = 1 RETURN p.name, a.name, b.name, e.weight ORDER BY e.wracc DESC LIMIT 10"
    ),
)
