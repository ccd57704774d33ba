"""Wrong links as findings."""

from collections import Counter
from typing import Any

import numpy as np

from graphlode.graphdb.base.wording import counted
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.findings import Findings
from graphlode.procedures.links import ModelOptions
from graphlode.procedures.links.api import evidence_of, type_numbers
from graphlode.procedures.shared.types import Floats
from graphlode.procedures.work import Work
from graphlode.procedures.wrong_links import WrongLinkParameters
from graphlode.procedures.wrong_links.describe import describe
from graphlode.procedures.wrong_links.explanation import Explanation, Link
from graphlode.procedures.wrong_links.replacements import Replacements
from graphlode.procedures.wrong_links.scores import ErrorScores

LIKELY = 0.5
# A replacement is looked for where the link has at least this score.
REPLACEABLE = 0.05


def mine(graph: Subgraph, parameters: WrongLinkParameters, work: Work) -> Findings:
    """Rank the present links by their probability of being false."""
    judged = type_numbers(graph, parameters.judge, "--judge") or list(range(len(graph.type_names)))
    if (graph.source == graph.target).all():
        return Findings([], 0, notes=["The graph has only self-links, which are not judged."])
    evidence = evidence_of(graph, ModelOptions(hierarchy=parameters.hierarchy), work)
    scores, triples, settled = ErrorScores(evidence, parameters.seed, work), evidence.triples, _settled(graph)
    is_open = np.isin(triples.unpack(scores.keys).type, judged)
    is_open &= ~np.isin(scores.keys, triples.key(*np.array(list(settled), np.int64).reshape(-1, 3).T))
    summary = _summary(scores.score[is_open], len(scores.violations.broken))

    listed = np.flatnonzero(is_open & scores.suspect & (scores.score >= parameters.min_score))
    findings = Findings([], len(listed), summary, _notes(summary, scores, parameters, work))
    if parameters.count:
        return findings
    best = listed[np.argsort(-scores.score[listed], kind="stable")[: parameters.top or None]].tolist()
    explanations = _explained(scores, best, Replacements(evidence, scores.violations.kinds, settled), work)
    findings.patterns = [
        describe(graph, evidence.words, scores.link(place), float(scores.score[place]), explanation)
        for place, explanation in zip(best, explanations, strict=True)
    ]
    summary["listed_by_basis"] = dict(Counter(x.basis for x in explanations).most_common())
    return findings


def _explained(
    scores: ErrorScores, best: list[int], replacements: Replacements, work: Work
) -> list[Explanation]:
    work.control.stage("Giving reasons", len(best))
    explanations = []
    for place in best:
        work.control.check()
        explanations.append(scores.explanation(place))
        work.control.advance()
    cut = np.count_nonzero(scores.score[best] >= REPLACEABLE)
    return [
        *replacements.added([scores.link(place) for place in best[:cut]], explanations[:cut], work),
        *(explanation._replace(replacement=None) for explanation in explanations[cut:]),
    ]


def _settled(graph: Subgraph) -> set[Link]:
    """The links that curators have accepted or rejected: a present one stays, and an absent one stays out."""
    types, nodes = {name: number for number, name in enumerate(graph.type_names)}, graph.number_of
    return {
        Link(nodes[source], types[kind], nodes[target])
        for source, kind, target, verdict in graph.decisions.select(
            "source", "type", "target", "verdict"
        ).rows()
        if verdict != "unsure" and kind in types and source in nodes and target in nodes
    }


def _summary(scores: Floats, broken: int) -> dict[str, Any]:
    likely = int(np.count_nonzero(scores >= LIKELY))
    return {
        "judged": len(scores),
        "expected_false": round(float(scores.sum())),
        "likely_false": likely,
        "highest_score": round(float(scores.max(initial=0)), 3),
        "broken_constraints": broken,
        "clean": likely == broken == 0,
    }


def _notes(
    summary: dict[str, Any], scores: ErrorScores, parameters: WrongLinkParameters, work: Work
) -> list[str]:
    links, likely, notes = counted(summary["judged"], "link"), summary["likely_false"], []
    if likely:
        notes.append(
            f"Of {links}, {likely:,} {'is' if likely == 1 else 'are'} more likely false than true. "
            f"In all, about {summary['expected_false']:,} may be false."
        )
    elif not work.incomplete:
        notes.append(
            f"Of {links}, none is likely to be false when judged alone. "
            f"The highest score is {summary['highest_score']:.2g}."
        )
    if broken := scores.violations.broken:
        most = max(broken, key=lambda candidate: candidate.violations)
        notes.append(
            f"The links break {counted(len(broken), 'constraint')}, "
            "and a fault that is common gives each link a low "
            f"score. This one fails at {counted(most.violations, 'node')}: {most.constraint.sentence()}."
        )
    if not work.incomplete:
        against = counted(scores.violations.checked, "constraint")
        support = (
            ", and for support from the links around it"
            if scores.learnt
            else ". There are too few links to learn which lack support"
        )
        notes.append(
            f"Each link was checked against {against} on relationships{support}. "
            "Properties were not checked: `graphlode mine constraints` does that, "
            "and lists all broken constraints."
        )
    if parameters.min_score > summary["highest_score"]:
        notes.append(f"No link reaches --min-score {parameters.min_score:g}.")
    return notes
