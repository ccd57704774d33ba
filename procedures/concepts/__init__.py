"""Concepts: members that share aspects, tolerating missing links."""

from typing import Annotated

from pydantic import Field

from graphlode.graphdb.base.declaration import LARGEST
from graphlode.graphdb.model.selection import View
from graphlode.procedures.declaration import MaxOverlap, Parameters, Procedure

MinMembers = Annotated[
    int, Field(ge=2, le=LARGEST, description="The fewest members that a concept may have.")
]


class ConceptParameters(Parameters):
    min_members: MinMembers = 3
    max_overlap: MaxOverlap = 0.8
    perfect: bool = Field(
        False, description="List every concept whose members have all of its aspects, and tolerate no hole."
    )
    min_score: float | None = Field(
        None, ge=0, description="The lowest score of a concept; none, or 1 if --perfect would list too many."
    )


PROCEDURE = Procedure(
    name="concepts",
    summary="Groups of nodes that share specific aspects, arranged from broad to narrow.",
    kinds=("Concept",),
    parameters=ConceptParameters,
    function="graphlode.procedures.concepts.mine:mine",
    view=lambda parameters: View(both_ways=True),
    example=(
        "MATCH (c:Concept {graph: $graph})-[:HAS_MEMBER]->(m) "
        "RETURN c.rank, c.name, collect(m.name)[..5] AS members ORDER BY c.rank LIMIT 10"
    ),
)
