"""A graph's profile, and the procedures that suit it."""

from typing import Any

from fastapi import APIRouter
from pydantic import BaseModel, Field

from graphlode.api.services import Served
from graphlode.graphdb.model.profile import Profile
from graphlode.procedures.sections import Suggestion, suggestions

MAX_JOINS = 1000

router = APIRouter(prefix="/graphs/{graph}", tags=["catalog"])


class Join(BaseModel):
    """The edges of one type from the nodes of one label to those of another."""

    source: str
    type: str
    target: str
    count: int
    onward: int = Field(description="How many of the edges end at a node from which edges go on.")
    attributes: list[str] = Field(description="The properties that edges of the type have.")


class GraphShape(BaseModel):
    nodes: dict[str, int] = Field(description="The count by label.")
    edges: dict[str, int] = Field(description="The count by type.")
    joins: list[Join] = Field(description=f"The {MAX_JOINS:,} largest at most.")
    estimated: bool = Field(description="Whether the counts are estimated from a sample.")
    suggestions: list[Suggestion]


@router.get("/profile")
def profile(services: Served, graph: str) -> Profile:
    """The labels with their keys, captions and properties, and what each type of relationship is like."""
    return services.profile(graph)


@router.get("/shape", response_model=GraphShape)
def shape(services: Served, graph: str) -> Any:
    """The profile's counts, and the procedures that suit the graph. `database` is all your own data."""
    found = services.profile(graph)
    return {
        "nodes": {name: label.count for name, label in found.labels.items()},
        "edges": {name: kind.count for name, kind in found.types.items()},
        "joins": [
            vars(ends) | {"type": name, "attributes": sorted(found.types[name].properties)}
            for name, ends in found.joins()[:MAX_JOINS]
        ],
        "estimated": found.sampled is not None,
        "suggestions": suggestions(found),
    }
