"""Wrong links as patterns."""

import numpy as np

from graphlode.graphdb.model.patterns import Pattern, Relationships
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.links.api import Words
from graphlode.procedures.shared.links import link_pattern
from graphlode.procedures.wrong_links.explanation import Explanation, Link


def describe(graph: Subgraph, words: Words, link: Link, score: float, explanation: Explanation) -> Pattern:
    nodes, other = np.array(explanation.nodes, np.int32), explanation.replacement
    support = [Relationships("SUPPORTED_BY", nodes, {"position": np.arange(len(nodes))})]
    pattern = link_pattern(
        "SuspiciousLink", graph, link, score=score, reason=reason(words, link, explanation), support=support
    )
    pattern.properties["basis"] = explanation.basis
    pattern.record |= {
        "basis": explanation.basis,
        "supported_by": graph.ids[nodes].tolist(),
        "replacement": None,
    }
    if other:
        ends = {"source": graph.ids[other.source], "type": graph.type_names[other.type]}
        pattern.record["replacement"] = ends = ends | {"target": graph.ids[other.target]}
        pattern.properties |= {f"replacement_{key}": value for key, value in ends.items()}
        pattern.properties["replacement_name"] = (
            "the other way round" if other == link.reversed() else graph.names[_new_end(link, other)]
        )
        pattern.relationships += [
            Relationships("REPLACEMENT_FROM", np.array([other.source])),
            Relationships("REPLACEMENT_TO", np.array([other.target])),
        ]
    return pattern


def reason(words: Words, link: Link, explanation: Explanation) -> str:
    other = explanation.replacement
    if other is None or explanation.basis == "reversed":
        return explanation.text
    if other == link.reversed():
        return f"{explanation.text} It probably runs the other way round."
    end = "target" if other.source == link.source else "source"
    return f"{explanation.text} The {end} is probably {words.node(_new_end(link, other))}."


def _new_end(link: Link, other: Link) -> int:
    return other.target if other.source == link.source else other.source
