"""Which concepts lie within which, and a tree that leads from a few broad ones to all the others."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, pairwise
from typing import NamedTuple

import numpy as np

from graphlode.graphdb.model.patterns import Pattern, Relationships
from graphlode.procedures.shared.rows import Rows, balanced_ranges, from_sizes, row_of, sizes
from graphlode.procedures.shared.sparse import ones_at
from graphlode.procedures.shared.types import Bools, Ints, Longs
from graphlode.procedures.work import Work

# A concept lies within a larger one that has this share of its members.
WITHIN = 0.75
MOST_BROADER = 3
# The tree opens on this many concepts.
OVERVIEW = 30
# A concept with no broader one is filed on the first so many levels below the top, to keep the tree shallow.
FILING_DEPTH = 2
COMPARISONS_AT_ONCE = 4_000_000

# The places of some other sets, closest first, each with the share of a set's members that it has.
Shares = dict[int, float]


class Overlaps(NamedTuple):
    """The set at `place` has `shared[i]` members in common with the set `others[i]`."""

    place: int
    others: Ints
    shared: Ints
    size: Longs

    def closest(self, allowed: Bools, count: int | None = None) -> Shares:
        """Some of the others by falling Jaccard. The earlier set wins a tie."""
        others, shared, own = self.others[allowed], self.shared[allowed], self.size[self.place]
        order = np.lexsort((others, -shared / (own + self.size[others] - shared)))[:count]
        return dict(zip(others[order].tolist(), (shared[order] / own).tolist(), strict=True))


def relate(concepts: Sequence[Pattern], members: Rows, work: Work) -> None:
    """Link each concept to its broader ones, and to its parent in the tree unless it is at the top."""
    broader = _direct(_lying_within(members, work))
    broadest = [place for place, others in enumerate(broader) if not others]
    parents = _tree(members, broader, list(islice(_by_coverage(members, broadest), OVERVIEW)), work)
    below = [0] * len(concepts)
    for place in reversed(parents):
        for parent in parents[place]:
            below[parent] += below[place] + 1
    positions = {place: i for i, place in enumerate((place for place in parents if not parents[place]), 1)}

    for place, concept in enumerate(concepts):
        concept.properties |= {"overview": positions.get(place), "descendants": below[place]}
        concept.record |= {
            "broader": [other + 1 for other in broader[place]],
            "parent": next((other + 1 for other in parents[place]), None),
            "overview": positions.get(place),
        }
        concept.relationships += [
            Relationships(kind, [concepts[other] for other in shares], {"share": list(shares.values())})
            for kind, shares in (("NARROWER_THAN", broader[place]), ("FILED_UNDER", parents[place]))
            if shares
        ]


def related_copies(concepts: Sequence[Pattern]) -> list[Pattern]:
    """Copies of some concepts, with a hierarchy and a tree of their own."""
    copies = [
        replace(
            concept,
            properties=dict(concept.properties),
            record=dict(concept.record),
            relationships=[group for group in concept.relationships if isinstance(group.targets, np.ndarray)],
        )
        for concept in concepts
    ]
    members = [concept.node_numbers() for concept in concepts]
    relate(copies, from_sizes(np.array(list(map(len, members))), np.array(list(chain(*members)))), Work(1))
    return copies


def _overlaps(members: Rows, places: Longs, work: Work) -> Iterator[Overlaps]:
    """For each of some sets, all that share a member with it."""
    size = sizes(members)
    has = ones_at(members, int(members.values.max(initial=0)) + 1, np.int32)
    holders, costs = has.T.tocsr(), (has @ has.sum(axis=0))[places]
    for start, end in balanced_ranges(costs, int(costs.sum()) // COMPARISONS_AT_ONCE + 1):
        work.control.check()
        common = has[places[start:end]] @ holders
        for place, (first, last) in zip(places[start:end].tolist(), pairwise(common.indptr), strict=True):
            yield Overlaps(place, common.indices[first:last], common.data[first:last], size)


def _lying_within(members: Rows, work: Work) -> list[Shares]:
    size = sizes(members)
    return [
        met.closest((size[met.others] > size[met.place]) & (met.shared >= WITHIN * size[met.place]))
        for met in _overlaps(members, np.arange(len(size)), work)
    ]


def _tree(members: Rows, broader: list[Shares], overview: list[int], work: Work) -> dict[int, Shares]:
    """The parent of every set, or none. Parents come before their children, and the overview first."""
    parents: dict[int, Shares] = {place: {} for place in overview}
    depth = np.full(len(broader), FILING_DEPTH)
    depth[overview] = 0
    largest_first = np.argsort(-sizes(members), kind="stable")
    for met in _overlaps(members, largest_first[depth[largest_first] > 0], work):
        choices = broader[met.place] or met.closest(depth[met.others] < FILING_DEPTH, 1)
        parents[met.place] = dict(islice(choices.items(), 1))
        depth[met.place] = next((depth[parent] + 1 for parent in choices), 0)
    return parents


def _direct(within: list[Shares]) -> list[Shares]:
    """The closest few of each. A set is passed over if a closer one that was chosen lies within it."""
    result = []
    for shares in within:
        chosen: Shares = {}
        for place, share in shares.items():
            if len(chosen) < MOST_BROADER and not any(place in within[closer] for closer in chosen):
                chosen[place] = share
        result.append(chosen)
    return result


def _by_coverage(members: Rows, places: list[int]) -> Iterator[int]:
    """The sets in an order in which each has the most members that none before it has; then by size."""
    covered = np.zeros(int(members.values.max(initial=0)) + 1, np.bool_)
    size = sizes(members).tolist()
    queue = sorted((-size[place], -size[place], place) for place in places)
    while queue:
        # What a set adds only falls, so one that still adds what the queue says is the best.
        promised, _, place = heapq.heappop(queue)
        adds = size[place] - int(np.count_nonzero(covered[row_of(members, place)]))
        if adds == -promised:
            covered[row_of(members, place)] = True
            yield place
        else:
            heapq.heappush(queue, (-adds, -size[place], place))


def without_common_members(concepts: Iterable[tuple[int, Pattern]], count: int) -> list[tuple[int, Pattern]]:
    """The first `count` of some concepts, each with its rank, of which no two share a member."""
    chosen: list[tuple[int, Pattern]] = []
    seen: set[int] = set()
    for rank, concept in concepts:
        if len(chosen) == count:
            break
        if seen.isdisjoint(members := concept.node_numbers()):
            chosen.append((rank, concept))
            seen.update(members)
    return chosen
