"""How far a concept's members agree beyond what their degrees and those of its aspects explain."""

from functools import partial

import numpy as np

from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.concepts import ConceptParameters
from graphlode.procedures.concepts.kernel import Found
from graphlode.procedures.concepts.search import find_concepts, some_of
from graphlode.procedures.shared.aspects import Aspects, aspects_of
from graphlode.procedures.shared.rows import owners, sizes
from graphlode.procedures.shared.sparse import ones_at
from graphlode.procedures.shared.variety import varied
from graphlode.procedures.significance.bounds import best_subset_surprise, binomial_surprise, log_choose
from graphlode.procedures.significance.degrees import DegreeModel, against_degrees, row_products
from graphlode.procedures.significance.hypotheses import HypothesisTest, Statistics, compared
from graphlode.procedures.work import Work


def concepts_against_chance(
    graph: Subgraph, aspects: Aspects, found: Found, parameters: ConceptParameters
) -> HypothesisTest | None:
    """Perfect concepts can take hours to list, so they are not searched for in shuffled graphs."""
    search = None if parameters.perfect else partial(_in_shuffled, parameters)
    return against_degrees(
        graph, lambda model: _statistics(model, aspects, found, parameters), search, parameters.seed
    )


def _in_shuffled(
    parameters: ConceptParameters, model: DegreeModel, graph: Subgraph, work: Work
) -> Statistics:
    aspects = aspects_of(graph)
    found = find_concepts(aspects, parameters.min_members, work, parameters.min_score)
    return _statistics(model, aspects, found, parameters)


def _statistics(
    model: DegreeModel, aspects: Aspects, every: Found, parameters: ConceptParameters
) -> Statistics:
    """The members are some of the holders of one aspect. What is surprising is that they share others."""
    found = some_of(every, varied(every.members, parameters.max_overlap, compared(parameters.top)))
    size, concept, aspect = sizes(found.members), owners(found.aspects), found.aspects.values
    # Aspects come by rising degree, so this is the rarest that all members have.
    universal = np.flatnonzero(found.support == size[concept])
    seed = universal[np.searchsorted(concept[universal], np.arange(len(size)))]
    seeds = int((aspects.degree >= parameters.min_members).sum())
    choosing_members = np.log(max(seeds, 1)) + log_choose(aspects.degree[aspect[seed]], size)

    concept, aspect, support = (np.delete(column, seed) for column in (concept, aspect, found.support))
    degrees = ones_at(found.members, model.graph.node_count, np.float64) @ model.out_degree
    expected = row_products(degrees, concept, model.in_share_by_type(aspects.target, aspects.type), aspect)
    surprise = binomial_surprise(support, size[concept], expected / size[concept])
    shared = best_subset_surprise(surprise, concept, len(size), int((aspects.degree > 1).sum()))
    return Statistics(shared - choosing_members, size, len(every.scores))
