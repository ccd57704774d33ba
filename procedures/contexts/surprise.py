"""Patterns against the null model in which attributes have nothing to do with pairs."""

from functools import partial

import numpy as np

from graphlode.procedures.contexts import ContextParameters
from graphlode.procedures.contexts.kernel import SUPPORT, Limits
from graphlode.procedures.contexts.pool import Keep, Pool
from graphlode.procedures.contexts.search import Outcome, Search, search_all
from graphlode.procedures.contexts.space import Pairs, Space, shuffled
from graphlode.procedures.contexts.thresholds import overlap_for
from graphlode.procedures.shared.rows import owners, sizes
from graphlode.procedures.shared.types import Flag
from graphlode.procedures.shared.variety import varied
from graphlode.procedures.significance.bounds import best_subset_surprise, binomial_surprise
from graphlode.procedures.significance.hypotheses import (
    FEWEST_COMPARED,
    HypothesisTest,
    NullModel,
    Statistics,
)
from graphlode.procedures.significance.monte_carlo import copies_for_level
from graphlode.procedures.work import Work

# The shuffles that test the patterns must not be those that set the threshold.
FOR_THRESHOLD, FOR_TEST = range(2)
# The patterns of the data and of each shuffle that are compared. A default run has kept these anyway.
COMPARED = Keep(patterns=100_000, edges=1_000_000)


def corrected_chi2(space: Space, limits: Limits, level: float, seed: int, work: Work) -> float:
    """A least χ² at which random attributes give any pattern with a probability of at most `level`."""
    search = partial(_search, Search(space, limits, Keep(patterns=0)))
    null = NullModel(_shuffle, (space, seed, FOR_THRESHOLD), search, copies_for_level(level))
    return max([limits.min_chi2, *(outcome.top_chi2 for outcome in null.outcomes(work))])


def patterns_against_chance(
    search: Search, outcome: Outcome, chosen: Pool, parameters: ContextParameters, work: Work
) -> HypothesisTest:
    """Compare the patterns that were `chosen` from the `outcome` of a `search` with those of shuffles."""
    statistics = partial(_statistics, search.space.pairs, outcome.contexts)
    # With --count the shuffles only count too, for `patterns_if_shuffled`.
    again = search._replace(keep=Keep(patterns=0) if parameters.count else COMPARED)

    def varied_part(found: Outcome) -> Statistics:
        places = varied(found.pool.pairs, overlap_for(parameters), FEWEST_COMPARED)
        return statistics(found.pool.take(places), found.found)

    null = NullModel(
        _shuffle,
        (search.space, parameters.seed, FOR_TEST),
        lambda space, work: varied_part(_search(again, space, work)),
        parameters.shuffles,
    )
    if again.keep != search.keep and not parameters.count:
        outcome = search_all(again, work, "Searching for patterns to compare")
    return HypothesisTest(statistics(chosen, outcome.found), null, varied_part(outcome))


def _statistics(pairs: Pairs, contexts: int, pool: Pool, found: int) -> Statistics:
    """Each pair of a pattern has more rows in its context than the context's share of all rows gives."""
    pattern, size = owners(pool.pairs), sizes(pool.pairs)
    share = pool.table[pattern, SUPPORT] / pairs.total
    surprise = binomial_surprise(pool.weights, pairs.weight[pool.pairs.values], share)
    best = best_subset_surprise(surprise, pattern, len(size), len(pairs.weight))
    return Statistics(best - np.log(max(contexts, 1)), size, found)


def _search(search: Search, space: Space, work: Work) -> Outcome:
    return search_all(search._replace(space=space), work, "Searching shuffled attributes")


def _shuffle(data: tuple[Space, int, int], number: int, stop: Flag) -> Space:
    space, seed, purpose = data
    return shuffled(space, np.random.default_rng((seed, purpose, number)))
