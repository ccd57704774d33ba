"""Duplicates: pairs of nodes that are the same thing.

| module | stage |
|---|---|
| `fields` | Chooses what to compare among the nodes of a label: `texts`, `vectors` and `neighbours` |
| `candidates` | Finds the pairs that are worth comparing, from an index |
| `model`, `calibration` | Turn the comparisons into log odds, and learn from the data and from verdicts |
| `matching`, `groups` | Make the pairs consistent with each other |
| `search` | Repeats these stages, so that matches spread to their neighbours |
"""

from pydantic import Field

from graphlode.graphdb.base.declaration import LARGEST, Names
from graphlode.graphdb.model.selection import View
from graphlode.procedures.declaration import Parameters, Procedure

SAME_AS = "SAME_AS"


class DuplicateParameters(Parameters):
    top: int = Field(100_000, ge=0, le=LARGEST, description="Keep the N likeliest pairs; 0 keeps all.")
    across: str | None = Field(
        None,
        description="Pair only nodes that differ in this property, and take each of its values "
        "to be nearly free of duplicates.",
    )
    ignore: Names = Field([], description="Properties that are not to be compared.")
    min_score: float = Field(0.1, ge=0, le=1, description="List only pairs with at least this score.")


PROCEDURE = Procedure(
    name="duplicates",
    summary="Pairs of nodes that are probably the same thing, each with a reason.",
    kinds=("Duplicate",),
    parameters=DuplicateParameters,
    function="graphlode.procedures.duplicates.mine:mine",
    view=lambda parameters: View(node_attributes=True, embeddings=True, needs_edges=False, decisions=True),
    bytes_an_edge=400,
    example=(
        "MATCH (a)<-[:FROM]-(d:Duplicate {graph: $graph})-[:TO]->(b) "
        "RETURN a.name, b.name, d.score, d.reason ORDER BY d.rank LIMIT 10"
    ),
)
