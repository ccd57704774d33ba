"""The steps among persons: from the query's concept to the aspects that the user's likes point to.

Sets are Python integers, with a bit for each person or theme.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import reduce
from operator import and_
from typing import NamedTuple

from graphlode.procedures.work import Work


class PersonContext(NamedTuple):
    """The persons who have each theme, and the themes of each person."""

    extents: list[int]
    intents: list[int]

    def extent(self, themes: Iterable[int]) -> int:
        return reduce(and_, (self.extents[theme] for theme in themes), (1 << len(self.intents)) - 1)

    def intent(self, persons: Iterable[int]) -> int:
        return reduce(and_, (self.intents[person] for person in persons), (1 << len(self.extents)) - 1)

    def granting(self, themes: Collection[int], persons: int) -> "PersonContext":
        """A copy in which some persons also have some themes."""
        bits = sum(1 << theme for theme in themes)
        return PersonContext(
            [extent | persons if theme in themes else extent for theme, extent in enumerate(self.extents)],
            [
                intent | bits if persons >> person & 1 else intent
                for person, intent in enumerate(self.intents)
            ],
        )


def elements(bits: int) -> Iterator[int]:
    """The places of the bits that are set, ascending."""
    digits = f"{bits:b}"[::-1]
    place = -1
    while (place := digits.find("1", place + 1)) >= 0:
        yield place


def consistent_intents(
    context: PersonContext, extent: int, liked: Sequence[int], disliked: Sequence[int], limit: int, work: Work
) -> tuple[list[int], bool]:
    """The intents of the maximal sub-concepts with all liked and no disliked persons; and if that is all.

    Each disliked person is shut out in turn, by a theme that the liked share and that person lacks.
    Only the `limit` largest extents go on to the next turn.
    """
    shared = context.intent(liked)
    extents, complete = [extent], True
    for person in disliked:
        work.control.check()
        cuts = [context.extents[theme] for theme in elements(shared & ~context.intents[person])]
        narrowed = {wide & cut for wide in extents if wide >> person & 1 for cut in cuts}
        extents = _maximal(narrowed | {wide for wide in extents if not wide >> person & 1}, limit + 1)
        complete &= len(extents) <= limit
        del extents[limit:]
    intents = [context.intent(elements(narrow)) for narrow in extents]
    if not complete:
        intents = list(dict.fromkeys(_widened(context, intent, extent, disliked) for intent in intents))
    return intents, complete


def _maximal(sets: set[int], limit: int) -> list[int]:
    kept: list[int] = []
    for candidate in sorted(sets, key=lambda bits: (-bits.bit_count(), bits)):
        if all(candidate & larger != candidate for larger in kept):
            kept.append(candidate)
            if len(kept) == limit:
                break
    return kept


def _widened(context: PersonContext, intent: int, extent: int, disliked: Sequence[int]) -> int:
    """A maximal concept above the given one, since the limit may have cut off the way to it."""
    lacking = [~context.intents[person] for person in disliked]
    for person in elements(extent):
        if (fewer := intent & context.intents[person]) != intent and all(fewer & lack for lack in lacking):
            intent = fewer
    return intent
