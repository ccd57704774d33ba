"""Wrong links: present edges that the rest of the graph speaks against."""

from pydantic import Field

from graphlode.graphdb.base.declaration import LARGEST, Names
from graphlode.graphdb.model.selection import View
from graphlode.procedures.declaration import Parameters, Procedure


class WrongLinkParameters(Parameters):
    top: int = Field(20_000, ge=0, le=LARGEST, description="Keep the N most suspicious links; 0 keeps all.")
    judge: Names = Field([], description="List only links of these types. All types count as evidence.")
    hierarchy: Names = Field(
        [], description="Types that lead from the specific to the general, besides the well-known ones."
    )
    min_score: float = Field(0, ge=0, le=1, description="List only links with at least this score.")


PROCEDURE = Procedure(
    name="wrong-links",
    summary="Links that are probably false, each with a reason and often with a replacement.",
    kinds=("SuspiciousLink",),
    parameters=WrongLinkParameters,
    function="graphlode.procedures.wrong_links.mine:mine",
    view=lambda parameters: View(decisions=True),
    bytes_an_edge=1500,
    example=(
        "MATCH (a)<-[:FROM]-(l:SuspiciousLink {graph: $graph})-[:TO]->(b) "
        "RETURN a.name, l.type, b.name, l.score, l.reason ORDER BY l.score DESC LIMIT 10"
    ),
)
