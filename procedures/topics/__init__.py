"""Latent topics: sets of classes whose instances keep to each other."""

from typing import Literal, Self

from pydantic import Field, model_validator

from graphlode.graphdb.base.declaration import LARGEST
from graphlode.procedures.declaration import Parameters, Procedure


class TopicParameters(Parameters):
    method: Literal["mi", "motif"] = Field(
        "mi", description="Choose patterns by mutual information, or against random rewirings."
    )
    size: int = Field(3, ge=3, le=10, description="The vertices of a pattern: up to 10, or 4 for motifs.")
    overlap: int | None = Field(
        None, ge=2, le=9, description="Matches that share this many instances join; all but one by default."
    )
    patterns: int | None = Field(
        None,
        ge=1,
        le=1_000_000,
        description="How many patterns to use: 10,000 with mi, 1,000 above --size 4, or all motifs.",
    )
    max_degree: int | None = Field(
        None,
        ge=0,
        le=LARGEST,
        description="Leave out instances with more neighbours; ten times the mean by default, 0 keeps all.",
    )
    max_classes: int = Field(
        15, ge=0, le=LARGEST, description="Split topics that have more classes; 0 splits nothing."
    )
    class_type: str | None = Field(
        None,
        description="The edge type to classes; by default one such as rdf__type, or else labels.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.method == "motif" and self.size > 4:
            raise ValueError("--method motif takes --size 3 or 4; larger patterns need --method mi")
        if self.overlap and self.overlap >= self.size:
            raise ValueError("--overlap must be less than --size")
        return self


PROCEDURE = Procedure(
    name="topics",
    summary="Latent topics: sets of classes whose instances keep to each other.",
    kinds=("Topic",),
    parameters=TopicParameters,
    function="graphlode.procedures.topics.mine:mine",
    example="MATCH (t:Topic {graph: $graph}) RETURN t.rank, t.classes, t.size ORDER BY t.rank LIMIT 10",
)
