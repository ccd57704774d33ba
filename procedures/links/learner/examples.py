"""Training examples: a sample of the candidates of a fold, labelled by whether they are hidden links."""

import numpy as np

from graphlode.procedures.links.candidates.questions import MOST_CANDIDATES, candidate_counts, open_questions
from graphlode.procedures.links.candidates.search import Wanted
from graphlode.procedures.links.evidence import Evidence, Questions, sliced
from graphlode.procedures.links.triples import Triples, places
from graphlode.procedures.shared.learner import Examples
from graphlode.procedures.shared.rows import empty_rows
from graphlode.procedures.shared.types import Bools, Flag, Floats
from graphlode.procedures.work import Work

# A question that is asked on its own has so many candidates.
CANDIDATES = 150
# So many of the first candidates of a question are all kept. Later ones are sampled, by their rank.
ALWAYS_KEPT = 5
# The share of the questions that is spent on those with a hidden answer, if there are that many.
ANSWERED = 0.6
# In sampling the other questions, a node's recent links count so many times more than its old ones.
RECENT_WEIGHT = 5


def gather_examples(
    shown: Evidence, hidden: Triples, known: Bools, questions: int, seed: int, work: Work
) -> list[Examples]:
    """Ask a sample of about so many `questions`, from both ends and of the `known` nodes, in slices.

    Each example's weight is the inverse of the probability with which it was sampled.
    """
    random, (source, edge_type, target) = np.random.default_rng(seed), hidden.links
    from_ends = Questions(source, 2 * edge_type).keys, Questions(target, 2 * edge_type + 1).keys
    answered, answers = np.unique(np.concatenate(from_ends), return_counts=True)
    types = np.unique(edge_type).tolist()
    others, links = open_questions(shown, [2 * number + back for number in types for back in (0, 1)])
    links += RECENT_WEIGHT * shown.recency.of_groups[shown.triples.group(*others)]
    unanswered = (places(answered, others.keys) < 0) & known[others.node]
    first = _probabilities(answers.astype(np.float64), ANSWERED * questions)
    probability = np.append(first, _probabilities(np.sqrt(links[unanswered]), questions - first.sum()))
    chosen = np.flatnonzero(random.random(len(probability)) < probability)
    asked = Questions.of_keys(np.append(answered, others.keys[unanswered])[chosen])
    slices = [
        (asked.take(rows), probability[chosen[rows]], int(random.integers(2**32))) for rows in sliced(asked)
    ]
    return list(work.map(_sample, (shown, hidden), slices, "Finding hidden links"))


def _probabilities(weights: Floats, expected: float) -> Floats:
    """Probabilities in proportion to some weights but at most 1, which add up to about `expected`."""
    if len(weights) <= expected:
        return np.ones(len(weights))
    scale = expected / weights.sum()
    for _ in range(8):
        scale *= expected / np.minimum(scale * weights, 1).sum()
    probabilities: Floats = np.minimum(scale * weights, 1)
    return probabilities


def _sample(shared: tuple[Evidence, Triples], which: tuple[Questions, Floats, int], stop: Flag) -> Examples:
    """All hidden links among the candidates of some questions, and a sample of the other candidates."""
    (shown, hidden), (questions, probability, seed) = shared, which
    counts = np.maximum(candidate_counts(shown.triples, questions), CANDIDATES)
    of_rank = np.minimum(ALWAYS_KEPT / np.arange(1, MOST_CANDIDATES + 1), 1)[: counts.max()]
    ranks = np.random.default_rng(seed).random((len(counts), len(of_rank))) < of_rank
    wanted = Wanted(ranks, hidden.answers(*questions), empty_rows(len(counts)))
    found = shown.searched(questions, wanted, stop)
    found = found.take(
        (found.rank < counts[found.question]) & shown.schema.allows(shown.triples, found.links)
    )
    label = hidden.has(hidden.key(*found.links))
    weight = 1 / probability[found.question] / np.where(label, 1, of_rank[found.rank])
    return Examples(np.ascontiguousarray(found.table), label, weight, found.node, found.relation)
