"""The questions that are worth asking of a whole graph, and the candidates that answer them."""

from collections.abc import Iterable

import numpy as np

from graphlode.procedures.links.evidence import Evidence, FeatureTable, Questions
from graphlode.procedures.links.reasons.claims import strength
from graphlode.procedures.links.triples import Triples
from graphlode.procedures.shared.rows import row_of
from graphlode.procedures.shared.types import Flag, Floats, Longs

# Of the nodes that lack a relation, as many are asked about as have it, and so many more.
MORE_LACKING = 100
# A question has so many candidates, and more for each link that its node has: two at first, and then one.
FEWEST_CANDIDATES, MOST_CANDIDATES = 20, 300
# A whole graph's list rests on at most so many questions: those of the nodes with most links.
MOST_QUESTIONS = 100_000


def open_questions(evidence: Evidence, relations: Iterable[int]) -> tuple[Questions, Floats]:
    """The nodes that have one of some relations or that it would fit, and about how many links each has.

    For a node without the relation, that is the share of similar nodes that has it. Nodes that the profile
    allows no further link are left out.
    """
    triples, statistics = evidence.triples, evidence.statistics
    nodes, asked = [np.empty(0, np.int32)], [np.empty(0, np.int32)]
    links: list[Floats] = [np.empty(0)]
    for relation in relations:
        groups, fits = row_of(triples.by_relation, relation), statistics.fits(relation)
        lacking = statistics.lacking(relation, fits, len(groups) + MORE_LACKING)
        node = np.append(triples.adjacency.node[groups], lacking)
        is_open = evidence.schema.is_open(triples, node, relation)
        nodes.append(node[is_open])
        asked.append(np.full(len(nodes[-1]), relation, np.int32))
        links.append(np.append(triples.sizes[groups], fits[lacking, 1]).astype(np.float64)[is_open])
    return Questions(np.concatenate(nodes), np.concatenate(asked)), np.concatenate(links)


def whole_graph_questions(evidence: Evidence, types: Iterable[int]) -> tuple[Questions, int]:
    """Each type is asked from one end. Returns the questions to ask, and how many there are in all."""
    back = evidence.statistics.from_target
    questions, links = open_questions(evidence, [2 * number + int(back[number]) for number in types])
    return questions.take(np.argsort(-links, kind="stable")[:MOST_QUESTIONS]), len(links)


def candidate_counts(triples: Triples, questions: Questions) -> Longs:
    """How many candidates each question has in a whole graph's list. A node with few links lacks few."""
    links = triples.degree(*questions).astype(np.int64)
    return np.minimum(FEWEST_CANDIDATES + links + np.minimum(links, 30), MOST_CANDIDATES)


def allowed_candidates(
    evidence: Evidence, questions: Questions, count: int | Longs, stop: Flag
) -> FeatureTable:
    """Of the first `count` candidates of each question, those that the profile allows."""
    found = evidence.candidates(questions, count, stop)
    return found.take(evidence.schema.allows(evidence.triples, found.links))


def listed_candidates(evidence: Evidence, questions: Questions, stop: Flag) -> FeatureTable:
    """The candidates for a whole graph's list. Each has a reason beyond being a common answer."""
    found = allowed_candidates(evidence, questions, candidate_counts(evidence.triples, questions), stop)
    return found.take(strength(found) > 0)
