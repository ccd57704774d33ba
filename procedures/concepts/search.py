"""All concepts of a graph, as arrays."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from graphlode.procedures.concepts.kernel import Found, Search, search_seeds
from graphlode.procedures.concepts.perfect_kernel import PerfectSearch, list_perfect
from graphlode.procedures.shared.aspects import Aspects
from graphlode.procedures.shared.rows import (
    balanced_ranges,
    from_pairs,
    owners,
    positions,
    row_of,
    sizes,
    stacked,
    taken,
    transposed,
)
from graphlode.procedures.shared.types import Longs
from graphlode.procedures.work import Work

SLICES_A_THREAD = 24


def find_concepts(aspects: Aspects, min_members: int, work: Work, min_score: float | None = None) -> Found:
    """The distinct concepts, best first: at most one for each aspect that enough nodes have."""
    found = search_all(aspects, min_members, work)
    first: dict[tuple[bytes, bytes], int] = {}
    for i in _best_first(found).tolist():
        first.setdefault((row_of(found.members, i).tobytes(), row_of(found.aspects, i).tobytes()), i)
    order = np.fromiter(first.values(), np.int64, len(first))
    return some_of(found, order if min_score is None else order[found.scores[order].round(9) >= min_score])


def search_all(aspects: Aspects, min_members: int, work: Work) -> Found:
    """The concept of each seed, in the order of the seeds."""
    return _joined(list(work.map(search_seeds, *_plan(aspects, min_members, work), "Searching for concepts")))


def find_perfect(
    aspects: Aspects, min_members: int, min_score: float, most: int | None, work: Work
) -> tuple[Found, int]:
    """The best `most` concepts without holes (None: all of them), and how many there are."""
    search, ranges = _plan(_without_self_links(aspects), min_members, work)
    plan = PerfectSearch(search, float(min_score), -1 if most is None else most, np.iinfo(np.int64).max)
    best, total = _joined([]), 0
    for part, count in work.map(list_perfect, plan, ranges, "Listing perfect concepts"):
        best = _joined([best, part])
        best, total = some_of(best, _best_first(best)[:most]), total + count
    return best, total


def has_more_perfect(aspects: Aspects, min_members: int, budget: int, work: Work) -> bool:
    """Whether there are more perfect concepts, of any score, than the budget."""
    search, ranges = _plan(_without_self_links(aspects), min_members, work)
    parts = work.map(list_perfect, PerfectSearch(search, 0.0, 0, budget), ranges, "Counting perfect concepts")
    return any(total > budget for total in accumulate(count for _, count in parts))


def _without_self_links(aspects: Aspects) -> Aspects:
    """That keeps a perfect concept's members and targets apart. The degrees stay as they are."""
    node, aspect = owners(aspects.of_node), aspects.of_node.values
    proper = aspects.target[aspect] != node
    of_node = from_pairs(node[proper], aspect[proper], len(aspects.of_node.starts) - 1)
    return aspects._replace(of_node=of_node, holders=transposed(of_node, len(aspects.degree)))


def _plan(aspects: Aspects, min_members: int, work: Work) -> tuple[Search, list[tuple[int, int]]]:
    """The search from every aspect that enough nodes have, and its slices."""
    seeds = np.flatnonzero(sizes(aspects.holders) >= min_members).astype(np.int32)
    reach = np.bincount(owners(aspects.holders), sizes(aspects.of_node)[aspects.holders.values])
    return Search(aspects, seeds, min_members), balanced_ranges(reach[seeds], SLICES_A_THREAD * work.threads)


def _best_first(found: Found) -> Longs:
    return np.argsort(-found.scores.round(9), kind="stable")


def some_of(found: Found, order: Longs) -> Found:
    """The concepts at some places, in that order."""
    support = found.support[positions(found.aspects, order)]
    return Found(taken(found.members, order), taken(found.aspects, order), support, found.scores[order])


def _joined(parts: Sequence[Found]) -> Found:
    return Found(
        stacked(part.members for part in parts),
        stacked(part.aspects for part in parts),
        np.concatenate([np.empty(0, np.int32), *(part.support for part in parts)]),
        np.concatenate([np.empty(0), *(part.scores for part in parts)]),
    )
