"""Mediators: the persons whose documents range over the most themes, and those themes."""

from typing import Literal, Self

from pydantic import Field, model_validator

from graphlode.graphdb.model.selection import View
from graphlode.procedures.declaration import Parameters, Procedure


class CorpusParameters(Parameters):
    """For `(person)-[:POSTED]->(document)-[:USES]->(term)`."""

    posted: str = Field("POSTED", min_length=1, description="The type of edges from persons to documents.")
    uses: str = Field("USES", min_length=1, description="The type of edges from documents to terms.")

    @model_validator(mode="after")
    def _types_differ(self) -> Self:
        if self.posted == self.uses:
            raise ValueError("--posted and --uses must be different edge types")
        return self


class MediatorParameters(CorpusParameters):
    themes: Literal["spectral", "plexes", "none"] = Field(
        "spectral", description="Group terms by spectral clustering, as pseudo-cliques, or not at all."
    )
    terms: int = Field(2000, ge=1, le=5000, description="How many terms of high TF-IDF to make themes of.")


PROCEDURE = Procedure(
    name="mediators",
    summary="Themes in what people write, and the persons who range over the most of them.",
    kinds=("Mediator", "Theme"),
    stored_whole=("Theme",),
    parameters=MediatorParameters,
    function="graphlode.procedures.mediators.mine:mine",
    example="MATCH (t:Theme {graph: $graph}) RETURN t.name, t.documents ORDER BY t.rank LIMIT 20",
    view=lambda parameters: View(types=(parameters.posted, parameters.uses), reach=2),
)
