"""Mediators and themes as patterns."""

from typing import Any

import numpy as np

from graphdb.model.patterns import Pattern, Tie
from graphdb.model.subgraph import Subgraph
from graphdb.wording import counted, listing
from procedures.findings import Findings
from procedures.mediators import MediatorParameters
from procedures.mediators.corpus import Corpus, in_row, read_corpus, row_sizes
from procedures.mediators.themes import Themes, group_terms, levels, make_themes, memberships
from procedures.work import Work

THEMES_SHOWN = 10


def mine(graph: Subgraph, parameters: MediatorParameters, work: Work) -> Findings:
    """Group terms into themes, and rank persons by the entropy of their memberships in those."""
    corpus = read_corpus(graph, parameters)
    themes = make_themes(graph, corpus, group_terms(corpus, parameters, work))
    shares = memberships(themes)
    level = levels(shares)
    persons = [person for person in np.argsort(-level, kind="stable") if len(in_row(shares, person))]
    summary = {"themes": len(themes.names), "terms": sum(map(len, themes.terms))}
    findings = Findings([], len(persons), summary)
    if not persons and not work.incomplete:
        findings.notes.append(
            f"--themes {parameters.themes} gives no theme that anybody writes on: try another."
        )
    if parameters.count:
        return findings

    findings.unlisted = [_theme(graph, corpus, themes, i) for i in range(len(themes.names))]
    posted = row_sizes(corpus.posted)
    for person in persons[: parameters.top or None]:
        row = slice(*shares.indptr[person : person + 2])
        strongest = np.argsort(-shares.data[row], kind="stable")[:THEMES_SHOWN]
        chosen = {findings.unlisted[shares.indices[row][i]]: float(shares.data[row][i]) for i in strongest}
        facts = {"level": float(level[person]), "documents": int(posted[person])}
        findings.patterns.append(_mediator(graph, corpus.persons[person], facts, chosen))
    return findings


def _theme(graph: Subgraph, corpus: Corpus, themes: Themes, i: int) -> Pattern:
    nodes, documents = corpus.terms[themes.terms[i]], len(in_row(themes.documents, i))
    uses = [len(in_row(corpus.used_in, term)) for term in themes.terms[i]]
    return Pattern(
        kind="Theme",
        name=themes.names[i],
        score=documents / len(corpus.documents),
        detail=f"{counted(documents, 'document')} with {listing(graph.names[nodes], 8)}",
        properties={"size": len(nodes), "documents": documents},
        ties=[Tie("HAS_MEMBER", nodes, {"documents": uses})],
        record={"terms": graph.ids[nodes].tolist()},
    )


def _mediator(graph: Subgraph, node: int, facts: dict[str, Any], themes: dict[Pattern, float]) -> Pattern:
    strongest = "; ".join(theme.name for theme in list(themes)[:2])
    return Pattern(
        kind="Mediator",
        name=graph.names[node],
        score=facts["level"],
        detail=f"as broad as {counted(round(2 ** facts['level']), 'even theme')}, led by {strongest}",
        properties=facts,
        ties=[
            Tie("IS", np.array([node])),
            Tie("WRITES_ON", list(themes), {"membership": list(themes.values())}),
        ],
        record={
            "person": graph.ids[node],
            "level": facts["level"],
            "themes": [{"name": t.name, **t.record, "membership": share} for t, share in themes.items()],
        },
    )
