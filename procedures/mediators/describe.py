"""Mediators and themes as patterns."""

from typing import Any

import numpy as np

from graphlode.graphdb.base.wording import counted, listing
from graphlode.graphdb.model.patterns import Pattern, Relationships
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.mediators.corpus import Corpus
from graphlode.procedures.mediators.themes import Themes
from graphlode.procedures.shared.sparse import in_row


def describe_theme(graph: Subgraph, corpus: Corpus, themes: Themes, i: int) -> Pattern:
    """Theme `i` as a pattern, scored by its share of the documents."""
    nodes, documents = corpus.terms[themes.terms[i]], len(in_row(themes.documents, i))
    uses = [len(in_row(corpus.used_in, term)) for term in themes.terms[i]]
    return Pattern(
        kind="Theme",
        name=themes.names[i],
        score=documents / len(corpus.documents),
        detail=f"{counted(documents, 'document')} with {listing(graph.names[nodes], 8)}",
        properties={"size": len(nodes), "documents": documents},
        relationships=[Relationships("HAS_MEMBER", nodes, {"documents": uses})],
        record={"terms": graph.ids[nodes].tolist()},
    )


def describe_mediator(
    graph: Subgraph, node: int, figures: dict[str, Any], themes: dict[Pattern, float]
) -> Pattern:
    """The person at `node` as a pattern, with their `level` and `documents`, and their share in `themes`."""
    strongest = "; ".join(theme.name for theme in list(themes)[:2])
    return Pattern(
        kind="Mediator",
        name=graph.names[node],
        score=figures["level"],
        detail=f"as broad as {counted(round(2 ** figures['level']), 'even theme')}, led by {strongest}",
        properties=figures,
        relationships=[
            Relationships("IS", np.array([node])),
            Relationships("WRITES_ON", list(themes), {"membership": list(themes.values())}),
        ],
        record={
            "person": graph.ids[node],
            "level": figures["level"],
            "themes": [{"name": t.name, **t.record, "membership": share} for t, share in themes.items()],
        },
    )
