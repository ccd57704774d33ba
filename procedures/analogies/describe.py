"""Analogies as patterns."""

import numpy as np

from graphdb.model.patterns import Pattern, Tie
from graphdb.model.subgraph import Subgraph


def describe(graph: Subgraph, left: int, right: int, place: int, score: float) -> Pattern:
    return Pattern(
        kind="Analogy",
        name=f"{graph.names[left]} ≈ {graph.names[right]}",
        score=score,
        detail=f"choice {place} for {graph.names[left]}",
        properties={"place": place},
        ties=[Tie("FROM", np.array([left])), Tie("TO", np.array([right]))],
        record={"left": graph.ids[left], "right": graph.ids[right], "rank": place},
    )
