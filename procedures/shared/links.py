"""The form of every link that goes to curators."""

from typing import Literal

import numpy as np

from graphlode.graphdb.model.patterns import Pattern, Relationships
from graphlode.graphdb.model.subgraph import Subgraph


def link_pattern(
    kind: Literal["MissingLink", "SuspiciousLink", "Duplicate"],
    graph: Subgraph,
    link: tuple[int, int | str, int],
    *,
    score: float,
    reason: str,
    support: list[Relationships],
    confidence: float | None = None,
    interestingness: float | None = None,
) -> Pattern:
    """`link` holds the numbers of its source, type and target; `support` its SUPPORTED_BY relationships.

    A type that the graph may not have is given by its name.
    """
    source, edge_type, target = link
    facts = {
        "source": graph.ids[source],
        "type": edge_type if isinstance(edge_type, str) else graph.type_names[edge_type],
        "target": graph.ids[target],
        "source_name": graph.names[source],
        "target_name": graph.names[target],
        "confidence": confidence,
        "interestingness": interestingness,
        "reason": reason,
    }
    return Pattern(
        kind=kind,
        name=f"{graph.names[source]} –{facts['type']}→ {graph.names[target]}",
        score=score,
        detail=reason,
        properties=facts | {"status": "open"},
        relationships=[
            Relationships("FROM", np.array([source])),
            Relationships("TO", np.array([target])),
            *support,
        ],
        record=facts,
    )
