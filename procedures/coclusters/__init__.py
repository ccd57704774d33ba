"""Co-clusters: groups of sources and of targets, with a summary of how they are linked."""

from typing import Literal

from pydantic import Field

from graphlode.graphdb.model.selection import View
from graphlode.procedures.declaration import Parameters, Procedure


class CoClusterParameters(Parameters):
    model: Literal["auto", "summary", "density"] = Field(
        "auto",
        description="Code blocks as full or empty (summary), each at its density, or whichever is shorter.",
    )
    by_type: bool = Field(
        False, description="Give a target a column for each type of edge to it, instead of merging the types."
    )
    max_groups: int = Field(500, ge=1, le=2000, description="The most groups on each side.")
    linked_above: float | None = Field(
        None, gt=0, lt=1, description="The density above which a block is linked; a half or less by default."
    )
    max_suspicious: int = Field(
        1000, ge=0, le=1_000_000, description="The most suspicious links to put up for review."
    )
    max_missing: int = Field(
        0, ge=0, le=1_000_000, description="The most absent links of linked blocks to put up for review."
    )
    corrections: bool = Field(
        False, description="List in the JSON the corrections that turn the summary back into the graph."
    )


PROCEDURE = Procedure(
    name="coclusters",
    summary="Groups of sources and of targets, a summary of how they are linked, and links that don't fit.",
    kinds=("CoCluster", "SuspiciousLink", "MissingLink"),
    parameters=CoClusterParameters,
    function="graphlode.procedures.coclusters.mine:mine",
    view=lambda parameters: View(decisions=True, both_ways=True),
    example=(
        "MATCH (a:CoCluster {graph: $graph})-[c:CONNECTS]->(b) "
        "RETURN a.name, b.name, c.density ORDER BY c.edges * c.density DESC LIMIT 10"
    ),
)
