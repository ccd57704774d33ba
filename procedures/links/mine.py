"""Missing links as findings."""

from functools import partial
from typing import Any

import numpy as np
import polars as pl

from graphlode.graphdb.base.wording import listing
from graphlode.graphdb.model.patterns import Pattern
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.findings import Findings
from graphlode.procedures.links import LinkParameters
from graphlode.procedures.links.building import model_of
from graphlode.procedures.links.calibration.curve import if_absent
from graphlode.procedures.links.calibration.verdicts import verdicts_of
from graphlode.procedures.links.describe import Reason, describe
from graphlode.procedures.links.evidence import FeatureTable
from graphlode.procedures.links.features.implications import UNSEEN
from graphlode.procedures.links.model import Model
from graphlode.procedures.links.ranking import Ranking, rank_links
from graphlode.procedures.links.reasons.claims import WEAK
from graphlode.procedures.links.reasons.holes import Holes
from graphlode.procedures.links.rules import best_rules
from graphlode.procedures.links.significance import links_against_chance
from graphlode.procedures.links.triples import Links, Triples, places, triples_of, type_numbers
from graphlode.procedures.shared.types import Floats
from graphlode.procedures.work import Work

# On a graph with more links, concepts would take longer than all else.
MOST_FOR_CONCEPTS = 3_000_000


def mine(graph: Subgraph, parameters: LinkParameters, work: Work) -> Findings:
    """Rank absent links by their probability of being true, or the holes of concepts as the paper does."""
    if (graph.source == graph.target).all():
        return Findings([], 0, notes=["The graph has only self-links, which say nothing of other links."])
    proposed = type_numbers(graph, parameters.propose, "--propose")
    if parameters.rank == "paper":
        return _paper_order(triples_of(graph), proposed, parameters, work)
    model, hurried = model_of(graph, parameters, work), work.incomplete
    # The search has the rest of the time, even if learning has used up its share.
    work.incomplete = False
    findings = _learnt_order(model, parameters, work, hurried=hurried)
    work.incomplete |= hurried
    return findings


def _learnt_order(model: Model, parameters: LinkParameters, work: Work, *, hurried: bool) -> Findings:
    ranking = rank_links(model, parameters, work)
    if not len(ranking.scores):
        note = "No path, peer or rule calls for a link that is absent, undecided and of a possible kind."
        findings = Findings([], 0, notes=[] if work.incomplete else [note])
    else:
        summary, notes = _summary(model, parameters), _notes(model, ranking, parameters, hurried)
        if hurried and not model.trained.calibrations:
            summary["evaluation_sentence"] = "There was no time to test how many proposals are right."
        findings = Findings([], len(ranking.scores), summary, [*notes, summary["evaluation_sentence"]])
    if not parameters.count:
        best = np.arange(findings.found)[: parameters.top or None]
        listed = ranking.links.take(best)
        findings.patterns = _described(model, listed, ranking.scores[best], parameters, work)
        findings.test = partial(
            links_against_chance, model.triples.graph, *listed.links, work, parameters.seed
        )
        findings.unlisted = best_rules(model.evidence, work)
    return findings


def _described(
    model: Model, m: FeatureTable, scores: Floats, parameters: LinkParameters, work: Work
) -> list[Pattern]:
    """A concept gives the reason where it speaks for a link at least as strongly as anything else.

    It would say the same of each member that lacks the same link, so it speaks only for the first of them.
    """
    triples, links = model.triples, m.links
    holes: list[dict[str, Any]] = [{}] * len(m)
    if len(m) and len(triples.keys) <= MOST_FOR_CONCEPTS:
        found = Holes(triples, parameters.min_members, work)
        holes = found.rows(triples.key(*links))
    work.control.stage("Giving reasons")
    work.control.check()
    claims, relatives = model.reasons.of(m), model.reasons.relatives(m)
    reasons = [
        Reason(basis, text, np.array(nodes, np.int32))
        for basis, text, nodes in claims.select("basis", "reason", "supported_by").iter_rows()
    ]
    least = np.maximum(claims["strength"].to_numpy(), WEAK)
    first: dict[tuple[int, int], int] = {}
    for i, hole in enumerate(holes):
        if hole and hole["support"] / (hole["size"] - 1 + UNSEEN) >= least[i]:
            first.setdefault((hole["concept"], hole["aspect"]), i)
    if by_concept := list(first.values()):
        for i, reason in zip(by_concept, found.reasons([holes[i] for i in by_concept]), strict=True):
            reasons[i] = reason._replace(text=reason.text + relatives[i])
    rows = zip(
        zip(*(column.tolist() for column in links), strict=True),
        scores.tolist(),
        model.probabilities(scores, parameters.incomplete).tolist(),
        reasons,
        holes,
        strict=False,
    )
    return [describe(triples.graph, *row) for row in rows]


def _summary(model: Model, parameters: LinkParameters) -> dict[str, Any]:
    evidence, names, evaluation = model.evidence, model.triples.graph.type_names, model.evaluation(parameters)
    held_out, figures = model.trained.held_out, ("split", "period", "held_back", "precision", "baselines")
    lists = {
        "single_valued": np.array(names)[evidence.schema.single_valued[::2]].tolist(),
        "hierarchy": [names[relation // 2] for relation in evidence.hierarchy.relations],
        "verdicts_learnt_from": len(model.verdicts.proposed),
    }
    summary: dict[str, Any] = {
        "order": "network" if model.trained.ranker.classifiers else "fixed",
        "evaluation_sentence": f"{evaluation['sentence']} {evaluation['method']}".strip(),
        "evaluation": {key: evaluation[key] for key in figures},
    }
    if held_out.trials:  # Programs for 0.2.0 read these. Nothing is blended, and one ranker is tested.
        summary |= {
            "cuts_in_time" if held_out.periods else "hidden_tenths": model.trained.folds,
            "hedge": 0.0,
        }
        summary |= dict.fromkeys(f"held_out_precision_{name}" for name in ("fixed", "linear", "network"))
        summary[f"held_out_precision_{summary['order']}"] = evaluation["precision"]["1000"]
    return summary | {key: value for key, value in lists.items() if value}


def _notes(model: Model, ranking: Ranking, parameters: LinkParameters, hurried: bool) -> list[str]:
    notes, trained, names = [], model.trained, model.triples.graph.type_names
    if not trained.ranker.classifiers:
        cause = "There was no time to learn an order" if hurried else "The graph is too small to learn from"
        notes.append(f"{cause}, so links are ordered by the strength of their reasons.")
    elif parameters.time_property and not trained.held_out.periods:
        notes.append(
            f"Too few links have a {parameters.time_property!r} that is not that of a bulk import, "
            "so the order was learnt from random gaps."
        )
    if not parameters.propose and (undated := np.delete(names, model.proposed_types(parameters)).tolist()):
        notes.append(
            f"No link of {listing(undated, 5)} has a date, so none is proposed unless --propose asks."
        )
    if ranking.asked < ranking.questions:
        notes.append(
            f"Of {ranking.questions:,} pairs of node and type, the {ranking.asked:,} with most links were "
            "searched. --propose narrows the search, and `graphlode predict` answers for any node."
        )
    return notes


def _paper_order(triples: Triples, proposed: list[int], parameters: LinkParameters, work: Work) -> Findings:
    found = Holes(triples, parameters.min_members, work)
    holes = found.table.filter(places(verdicts_of(triples).turned_down, found.table["key"].to_numpy()) < 0)
    if proposed:
        holes = holes.filter(pl.col("type").is_in(proposed))
    findings = Findings([], holes.height)
    if not findings.found:
        findings.notes.append(f"No concept with --min-members {parameters.min_members} lacks a link.")
    if parameters.count:
        return findings
    holes = holes.with_columns(score=pl.col("confidence") * pl.col("interestingness"))
    best = holes.sort(-pl.col("score").round(12), -pl.col("support"), "source", "aspect")
    rows = best.head(parameters.top or best.height).to_dicts()
    for hole, reason in zip(rows, found.reasons(rows), strict=True):
        work.control.check()
        link = hole["source"], hole["type"], hole["target"]
        odds = np.array(hole["support"] / (hole["size"] - hole["support"] + UNSEEN))
        probability = float(if_absent(odds, parameters.incomplete))
        findings.patterns.append(describe(triples.graph, link, hole["score"], probability, reason, hole))
    links = Links(*(np.array([hole[column] for hole in rows], np.int32) for column in Links._fields))
    findings.test = partial(links_against_chance, triples.graph, *links, work, parameters.seed)
    return findings
