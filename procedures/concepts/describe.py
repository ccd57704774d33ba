"""Concepts as patterns."""

from collections.abc import Iterable

import numpy as np

from graphlode.graphdb.base.wording import counted, listing
from graphlode.graphdb.model.patterns import Pattern, Relationships
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.concepts.kernel import Found
from graphlode.procedures.shared.aspects import Aspects
from graphlode.procedures.shared.naming import lead_with_shared_phrases, members_record, tell_apart
from graphlode.procedures.shared.rows import row_of


def named_concepts(graph: Subgraph, aspects: Aspects, found: Found, places: Iterable[int]) -> list[Pattern]:
    """Some concepts, each under a name of its own that begins with what its members' names share."""
    concepts = [describe(graph, aspects, found, i) for i in places]
    lead_with_shared_phrases(graph, concepts, graph.source)
    tell_apart(graph, concepts)
    return concepts


def describe(graph: Subgraph, aspects: Aspects, found: Found, i: int) -> Pattern:
    """Concept `i`, named by its representatives alone, with its aspects by falling cue validity."""
    members, chosen = row_of(found.members, i), row_of(found.aspects, i)
    support = found.support[found.aspects.starts[i] : found.aspects.starts[i + 1]]
    validity = support / aspects.degree[chosen]
    order = np.lexsort((-support, -validity))
    chosen, support, validity = chosen[order], support[order], validity[order]
    targets = aspects.target[chosen]
    universal = support == len(members)
    representatives = np.unique(targets[universal & (validity == validity[universal].max())])
    columns = {
        "type": [graph.type_names[kind] for kind in aspects.type[chosen]],
        "support": support.tolist(),
        "cue_validity": validity.tolist(),
    }
    return Pattern(
        kind="Concept",
        name=listing(graph.names[representatives], separator=" / "),
        score=float(found.scores[i]),
        detail=f"{counted(len(chosen), 'aspect')} of {listing(graph.names[members])}",
        trivial=len(chosen) == 1,
        properties={"size": len(members)},
        relationships=[
            Relationships("HAS_MEMBER", members),
            Relationships("HAS_ASPECT", targets, columns),
            Relationships("REPRESENTED_BY", representatives),
        ],
        record={
            **members_record(graph, members),
            "aspects": [
                {"type": kind, "target": target, "target_name": name, "support": k, "cue_validity": cv}
                for target, name, kind, k, cv in zip(
                    graph.ids[targets], graph.names[targets], *columns.values(), strict=True
                )
            ],
            "representatives": graph.ids[representatives].tolist(),
        },
    )
