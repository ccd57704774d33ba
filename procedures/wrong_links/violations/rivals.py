"""Links that give a node a second value, where one is the rule."""

import numpy as np

from graphlode.graphdb.base.wording import listing
from graphlode.procedures.constraints.api import Candidate, Step
from graphlode.procedures.shared.types import Floats, Ints
from graphlode.procedures.wrong_links.explanation import Explanation, Link, Suspects
from graphlode.procedures.wrong_links.violations.view import (
    ERRORS,
    MOST_SEARCHES,
    NAMED,
    LinkView,
    Lookup,
    error_probability,
    reach,
)


def second_values(view: LinkView, step: Step, candidate: Candidate, log_odds: Lookup) -> Suspects:
    keys, node, other = view.links(step, candidate.outcome.edges)
    degree, words, cases = view.data.degree(step), view.words, candidate.cases
    several = (candidate.violations - 0.5) / cases
    probability = np.full(len(keys), error_probability(ERRORS, several))
    if not step.backward:
        probability = np.maximum(
            probability, _surplus(degree[candidate.outcome.violators], several, cases)[degree[node]]
        )
    roots = _false_roots(view, step, np.unique(other))

    def explain(link: Link) -> Explanation:
        end, _, own = link.reversed() if step.backward else link
        rivals = [x for x in other[node == end].tolist() if x != own]
        text = (
            f"{words.node(end)} also has {'a link' if len(rivals) == 1 else 'links'} "
            f"“{words.type(link.type)}” "
            f"{'from' if step.backward else 'to'} {listing([words.node(x) for x in rivals], 2)}. "
            f"Of the {cases - 1:,} "
            f"other {'target' if step.backward else 'source'}s of such links, "
            f"{cases - candidate.violations:,} have just one"
        )
        if own in roots:
            text = f"Reversed: {text}, and {words.node(own)} has none. The other way round, both fit."
            return Explanation("reversed", text, rivals[:NAMED], link.reversed())
        return Explanation(
            "second_value",
            f"{'A second value' if len(rivals) == 1 else 'Too many values'}: {text}.",
            rivals[:NAMED],
        )

    upside_down = np.isin(other, roots)
    probability[upside_down] = np.maximum(
        probability[upside_down], error_probability(ERRORS, len(roots) / cases / 2)
    )
    return Suspects(keys, probability * blame(node, log_odds(keys) + 5 * upside_down), explain)


def _false_roots(view: LinkView, step: Step, parents: Ints) -> list[int]:
    """Those of some second parents that lack a parent, in a hierarchy whose root they are not.

    A link that was stored upside down gives one node a second parent, and leaves the other with none.
    """
    edges, degree = view.data.edges(step), view.data.degree(step)
    if (degree[np.unique(edges.other)] > 0).mean() < 0.8:
        return []
    down, roots = view.matrix(edges.other, edges.node), parents[degree[parents] == 0][:MOST_SEARCHES]
    return [root for root in roots.tolist() if 2 * reach(down, root) < np.count_nonzero(degree)]


def blame(node: Ints, log_odds: Floats) -> Floats:
    """Of a node's rival links one is taken to be true, the likelier the better it is supported."""
    weight = np.exp(-log_odds)
    share: Floats = 1 - weight / np.bincount(node, weight)[node]
    return share


def _surplus(degrees: Ints, several: float, cases: int) -> Floats:
    """For each number of values, the share of the nodes with at least as many that cannot be explained.

    Honest counts may have a tail as heavy as a power law's: if the share q of the nodes has two or more,
    the share q ** log2(d) has d or more. A faulty import leaves far more nodes with long lists. One such
    node alone may be a true hub, so each leaves itself out.
    """
    observed = np.cumsum(np.bincount(degrees)[::-1])[::-1]
    expected = cases * several ** np.log2(np.maximum(np.arange(len(observed)), 1))
    surplus: Floats = np.maximum(1 - (expected + 1) / observed, 0)
    return surplus
