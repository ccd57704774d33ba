"""Constraints: the rules that a graph nearly always keeps, and the nodes that break them."""

from pydantic import Field

from graphlode.graphdb.model.selection import View
from graphlode.procedures.declaration import Parameters, Procedure

VIEW = View(node_attributes=True, edge_attributes=True, value_types=True, needs_edges=False)


class ConstraintParameters(Parameters):
    min_score: float = Field(
        0.5, ge=0.05, le=1, description="List a broken constraint only if it has at least this score."
    )
    examples: int = Field(10, ge=1, le=10_000, description="How many violating nodes each constraint names.")


PROCEDURE = Procedure(
    name="constraints",
    summary="The rules that the data nearly always keeps, each with the nodes that break it.",
    kinds=("Constraint",),
    parameters=ConstraintParameters,
    function="graphlode.procedures.constraints.mine:mine",
    view=lambda parameters: VIEW,
    bytes_an_edge=200,
    stored_whole=("Constraint",),
    example=(
        "MATCH (c:Constraint {graph: $graph}) RETURN c.name, c.violations, c.cypher ORDER BY c.rank LIMIT 10"
    ),
)
