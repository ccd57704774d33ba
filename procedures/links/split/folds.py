"""Folds: the graph without some of its links, and the links that are to be found again.

The first fold holds back the links on which the model is tested. The others, from which it learns, are
made from what the first one shows, so they know nothing of those links.
"""

from itertools import pairwise, starmap
from typing import NamedTuple

import numpy as np

from graphlode.procedures.links.split.dates import Dates, ages_of
from graphlode.procedures.links.triples import Triples
from graphlode.procedures.shared.types import Bools, Ints

PARTS = 10
# A graph with fewer links has too few to hold any back.
FEWEST_LINKS = 500
# With so many links one fold is enough to learn from. Smaller graphs get more, up to the most.
LINKS_FOR_ONE_FOLD, MOST_FOLDS = 60_000, 4
# Time is cut into so many periods, each with this share of the dated links and at least so many of them.
PERIODS, PERIOD_SHARE, FEWEST_IN_A_PERIOD = 4, 0.15, 100


class Fold(NamedTuple):
    """For each link whether it is `shown`, `hidden` or neither, and for each node whether it is `known`."""

    shown: Bools
    hidden: Bools
    known: Bools


def random_folds(triples: Triples, symmetric: Bools, seed: int) -> list[Fold]:
    """Each hides a random tenth of the links. `symmetric` says for each type whether it is."""
    part = random_parts(triples, symmetric, seed)
    count = min(int(np.ceil(np.sqrt(LINKS_FOR_ONE_FOLD / len(triples.keys)))), MOST_FOLDS)
    known = np.ones(triples.graph.node_count, np.bool_)
    return [Fold((part != 0) & (part != number), part == number, known) for number in range(1 + count)]


def past_folds(triples: Triples, dates: Dates) -> list[Fold]:
    """The graph as it was at some dates, the latest first, and what came next among the nodes that it had.

    Links without a date, and those of bulk imports, are always shown. But a node that came with a later
    import is not known yet, since the dates cannot tell what it gained. Fewer than two folds count as none.
    """
    age, (source, _, target) = ages_of(dates.added), triples.links

    def fold(newest: float, oldest: float) -> Fold:
        shown = ~(age < oldest)
        in_period = ~shown & (age >= newest)
        earlier = shown & ~(dates.stated > dates.added[in_period].min(initial=np.inf))
        known = (
            np.bincount(np.append(source[earlier], target[earlier]), minlength=triples.graph.node_count) > 0
        )
        return Fold(shown, in_period & known[source] & known[target], known)

    # Where most new links come with new nodes, a period holds few to find, and the test takes two.
    periods = 1 + (fold(0, PERIOD_SHARE).hidden.sum() < PERIOD_SHARE / 2 * np.count_nonzero(~np.isnan(age)))
    cuts = PERIOD_SHARE * np.append(0, periods + np.arange(PERIODS))
    folds = [x for x in starmap(fold, pairwise(cuts)) if x.hidden.sum() >= FEWEST_IN_A_PERIOD]
    return folds if len(folds) > 1 else []


def random_parts(triples: Triples, symmetric: Bools, seed: int) -> Ints:
    """A random part for each link, with a tenth of each type in each part.

    The two directions of a symmetric link would give each other away. So they share a part, unless the graph
    shows that directions go missing on their own: where a tenth of a type's links lack their reverse, its
    directions are hidden independently.
    """
    random = np.random.default_rng(seed)
    shuffled, part = random.permutation(len(triples.keys)), np.empty(len(triples.keys), np.int32)
    kind = triples.links.type.astype(np.min_scalar_type(triples.type_count))  # These sort in linear time.
    part[shuffled[np.argsort(kind[shuffled], kind="stable")]] = (
        np.arange(len(part)) + random.integers(PARTS)
    ) % PARTS
    rows = np.flatnonzero(symmetric[triples.links.type])
    (source, edge_type, target), reverse = triples.unpack(triples.keys[rows]), triples.reverse(rows)
    lone = np.bincount(edge_type, reverse < 0) / np.maximum(np.bincount(edge_type), 1)
    tied = (reverse >= 0) & (source > target) & (random.random(len(rows)) >= PARTS * lone[edge_type])
    part[rows[tied]] = part[reverse[tied]]
    return part
