"""Missing links as patterns."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from graphlode.graphdb.model.patterns import Part, Pattern, Relationships
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.shared.links import link_pattern
from graphlode.procedures.shared.types import Ints


class Reason(NamedTuple):
    """`nodes` are those behind it: witnesses, or the members of the `group`."""

    basis: str
    text: str
    nodes: Ints
    group: Part | None = None


def describe(
    graph: Subgraph,
    link: tuple[int, int, int],
    score: float,
    probability: float,
    reason: Reason,
    hole: Mapping[str, Any],
) -> Pattern:
    if reason.group:
        support = Relationships("SUPPORTED_BY", [reason.group])
    else:
        support = Relationships("SUPPORTED_BY", reason.nodes, {"position": np.arange(len(reason.nodes))})
    pattern = link_pattern(
        "MissingLink",
        graph,
        link,
        score=score,
        reason=reason.text,
        support=[support],
        confidence=hole.get("confidence"),
        interestingness=hole.get("interestingness"),
    )
    own = {"probability": probability, "basis": reason.basis}
    pattern.properties |= own
    pattern.record |= own | {"supported_by": graph.ids[reason.nodes].tolist()}
    return pattern
