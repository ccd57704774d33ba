"""Missing links: absent edges that the graph's own patterns call for."""

from typing import Literal, Self

from pydantic import Field, model_validator

from graphlode.graphdb.base.declaration import Names, Options
from graphlode.graphdb.model.selection import View
from graphlode.procedures.concepts import MinMembers
from graphlode.procedures.declaration import Parameters, Procedure

MOST_ANSWERS = 10_000


class ModelOptions(Options):
    """All that a learnt model depends on, beside the links."""

    hierarchy: Names = Field(
        [], description="Types that lead from the specific to the general, beside well-known ones like IS_A."
    )
    time_property: str | None = Field(
        None, description="The property with the date on which a link was added, to learn from the newest."
    )
    dates: Literal["day-first", "month-first"] | None = Field(
        None, description="Whether 01/02/2024 begins with the day or the month, if the dates leave it open."
    )
    gaps: Literal["real", "random"] = Field(
        "real", description="Whether links are missing as they do while a graph grows, or at random."
    )
    seed: int = Field(0, ge=0, le=2**32 - 1, description="Seed of every random choice.")

    @model_validator(mode="after")
    def _dates_show_real_gaps(self) -> Self:
        if self.time_property and self.gaps == "random":
            raise ValueError("--time-property learns from real gaps: leave out --gaps random")
        return self

    def view(self) -> View:
        return View(decisions=True, edge_attributes=(self.time_property,) if self.time_property else False)


class ProposalOptions(ModelOptions):
    """What `links`, `predict` and `evaluate` share."""

    incomplete: float = Field(
        0.1, ge=0.001, le=0.9, description="Without dates, the share of the true links that the graph lacks."
    )
    implied: bool = Field(False, description="Also propose links that the hierarchy already implies.")
    propose: Names = Field([], description="Propose only links of these types, but learn from all: A,B.")


class EvaluateOptions(ProposalOptions):
    threads: int | None = Field(None, ge=1, le=1024, description="Threads to work on; all cores by default.")


class PredictOptions(EvaluateOptions):
    top: int = Field(10, ge=1, le=MOST_ANSWERS, description="How many answers to give to each question.")


class LinkParameters(ProposalOptions, Parameters):
    rank: Literal["learnt", "paper"] = Field(
        "learnt", description="Learn the order from the graph, or order concepts' holes as the paper does."
    )
    min_members: MinMembers = 3


PROCEDURE = Procedure(
    name="links",
    summary="Links that are probably missing, each with a reason.",
    kinds=("MissingLink", "Rule"),
    parameters=LinkParameters,
    function="graphlode.procedures.links.mine:mine",
    view=LinkParameters.view,
    bytes_an_edge=400,
    example=(
        "MATCH (a)<-[:FROM]-(l:MissingLink {graph: $graph})-[:TO]->(b) "
        "RETURN a.name, l.type, b.name, l.reason ORDER BY l.rank LIMIT 10"
    ),
)
