"""Analogies as patterns."""

import numpy as np

from graphlode.graphdb.model.patterns import Pattern, Relationships
from graphlode.graphdb.model.subgraph import Subgraph


def describe(graph: Subgraph, left: int, right: int, place: int, score: float) -> Pattern:
    """The analogy of two nodes as a pattern. `place` counts from 1 among the analogies of `left`."""
    names = {"left_name": graph.names[left], "right_name": graph.names[right]}
    return Pattern(
        kind="Analogy",
        name=f"{graph.names[left]} ≈ {graph.names[right]}",
        score=score,
        detail=f"choice {place} for {graph.names[left]}",
        properties={"place": place},
        relationships=[Relationships("FROM", np.array([left])), Relationships("TO", np.array([right]))],
        record={"left": graph.ids[left], "right": graph.ids[right], "rank": place} | names,
    )
