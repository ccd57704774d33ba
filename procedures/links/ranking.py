"""The best missing links of a whole graph."""

from typing import NamedTuple

import numpy as np

from graphlode.procedures.links import LinkParameters
from graphlode.procedures.links.candidates.questions import listed_candidates, whole_graph_questions
from graphlode.procedures.links.evidence import FeatureTable, Questions, sliced
from graphlode.procedures.links.model import Model
from graphlode.procedures.shared.types import Flag, Floats
from graphlode.procedures.work import Work

LINKS_A_LINK, FEWEST_LINKS, MOST_LINKS = 6, 20_000, 300_000


class Ranking(NamedTuple):
    """Links by falling score. Of the graph's `questions`, `asked` were asked."""

    links: FeatureTable
    scores: Floats
    asked: int
    questions: int


def rank_links(model: Model, parameters: LinkParameters, work: Work) -> Ranking:
    triples, evidence = model.triples, model.evidence
    asked, questions = whole_graph_questions(evidence, model.proposed_types(parameters))
    most = int(np.clip(LINKS_A_LINK * len(triples.keys), FEWEST_LINKS, MOST_LINKS))

    kept: list[tuple[FeatureTable, Floats]] = []
    least = 0.0
    model.adjustment(parameters.incomplete)
    slices = [asked.take(rows) for rows in sliced(asked)]
    for m, scores in work.map(_propose, (model, parameters), slices, "Searching for missing links"):
        kept.append((m.take(scores > least), scores[scores > least]))
        if sum(len(part) for part, _ in kept) > 1.5 * most:
            kept = [_best(model, kept, most)]
            least = kept[0][1][-1]
    m, scores = _best(model, kept, most)
    alone = evidence.schema.compatible(m.links)
    return Ranking(m.take(alone), scores[alone], len(asked.node), questions)


def _propose(
    shared: tuple[Model, LinkParameters], questions: Questions, stop: Flag
) -> tuple[FeatureTable, Floats]:
    model, parameters = shared
    return model.proposals(listed_candidates(model.evidence, questions, stop), parameters)


def _best(model: Model, parts: list[tuple[FeatureTable, Floats]], most: int) -> tuple[FeatureTable, Floats]:
    scores = np.concatenate([np.empty(0), *(scores for _, scores in parts)])
    best = np.argsort(-scores, kind="stable")[:most]
    return model.evidence.joined([m for m, _ in parts]).take(best), scores[best]
