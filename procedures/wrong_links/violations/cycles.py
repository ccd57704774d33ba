"""Links on the cycles of a hierarchy."""

from functools import cache

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from graphlode.graphdb.base.wording import counted
from graphlode.procedures.constraints.api import Candidate, Step
from graphlode.procedures.wrong_links.explanation import Explanation, Link, Suspects
from graphlode.procedures.wrong_links.violations.view import (
    ERRORS,
    MOST_SEARCHES,
    NAMED,
    ROLE_ERRORS,
    LinkView,
    Lookup,
    error_probability,
    reach,
)

# How much likelier a link on a cycle is the false one if its lower end has another parent.
SECOND_PARENT = 10


def cycles(view: LinkView, step: Step, candidate: Candidate, log_odds: Lookup, *, known: bool) -> Suspects:
    """One link of each shortest cycle is taken to be false, most likely from a broad node to a narrow one.

    `step` leads upwards, and `known` says whether its type is a hierarchy by its name.
    """
    words = view.words
    keys, lower, upper = view.links(step, candidate.outcome.edges, loops=True)
    edges = view.data.edges(step)
    off_cycles = ~np.isin(edges.number, candidate.outcome.edges)
    around, down = view.matrix(lower, upper), view.matrix(edges.other[off_cycles], edges.node[off_cycles])
    breadth = cache(lambda node: reach(down, node))
    odds = log_odds(keys)
    prior = np.exp(np.clip(odds - np.median(odds), -2, 2) / 2) * np.where(
        view.data.degree(step)[lower] > 1, SECOND_PARENT, 1
    )
    place_of = {pair: place for place, pair in enumerate(zip(lower.tolist(), upper.tolist(), strict=True))}
    probability, between = np.zeros(len(keys)), {}
    for place in np.argsort(-prior, kind="stable")[:MOST_SEARCHES].tolist():
        before, cycle = breadth_first_order(around, upper[place])[1], [int(lower[place])]
        while cycle[-1] != upper[place]:
            cycle.append(int(before[cycle[-1]]))
        steps = [place, *(place_of[pair] for pair in zip(cycle[1:], cycle, strict=False))]
        weights = [prior[x] * breadth(lower[x]) / breadth(upper[x]) for x in steps]
        probability[place], between[lower[place], upper[place]] = weights[0] / sum(weights), cycle[1:-1]
    loops = lower == upper
    probability[loops] = error_probability(ROLE_ERRORS, (loops.sum() - 0.5) / len(edges.node))
    if not known:
        probability *= error_probability(ERRORS, len(keys) / len(edges.node) / 2)

    def explain(link: Link) -> Explanation:
        inner = (
            between[link.target, link.source][::-1] if step.backward else between[link.source, link.target]
        )
        way = [words.node(node) for node in (link.target, *inner[::-1][:NAMED])]
        way += ["…"] * (len(inner) > NAMED) + [words.node(link.source)]
        text = f"“{words.type(link.type)}” leads back in {counted(len(inner) + 1, 'step')}, {' → '.join(way)}"
        if link.source == link.target:
            text = f"{words.node(link.source)} has a link “{words.type(link.type)}” to itself"
        cyclic = len(candidate.outcome.edges)
        counts = f"Of the {len(edges.node):,} such links, {cyclic:,} lie{'s' * (cyclic == 1)} on a cycle."
        return Explanation("cycle", f"A cycle in a hierarchy: {text}. {counts}", inner)

    return Suspects(keys[probability > 0], probability[probability > 0], explain)
