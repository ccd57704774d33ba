"""Mediators and themes as findings."""

import numpy as np

from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.findings import Findings
from graphlode.procedures.mediators import MediatorParameters
from graphlode.procedures.mediators.corpus import read_corpus
from graphlode.procedures.mediators.describe import describe_mediator, describe_theme
from graphlode.procedures.mediators.themes import group_terms, levels, make_themes, memberships
from graphlode.procedures.shared.sparse import in_row, row_sizes
from graphlode.procedures.work import Work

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

    findings.unlisted = [describe_theme(graph, corpus, themes, i) for i in range(len(themes.names))]
    posted = row_sizes(corpus.posted)
    for person in persons[: parameters.top or None]:
        row = slice(*shares.indptr[person : person + 2])
        strongest = np.argsort(-shares.data[row], kind="stable")[:THEMES_SHOWN]
        chosen = {findings.unlisted[shares.indices[row][i]]: float(shares.data[row][i]) for i in strongest}
        figures = {"level": float(level[person]), "documents": int(posted[person])}
        findings.patterns.append(describe_mediator(graph, corpus.persons[person], figures, chosen))
    return findings
