"""Choosing what to store among a user's own data, so that their graph stays recognisable."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from graphlode.graphdb.model.patterns import Part, Pattern
from graphlode.procedures.findings import Findings
from graphlode.procedures.significance.assessment import FEWEST_EDGES

MOST_NODES = 300
# A third as many relationships as were mined may be added, or so many if that is more.
LEAST_RELATIONSHIPS = 2000
# The run and its graph have a node each, and the database's first run adds a few more records.
BOOKKEEPING_NODES = 5
# What is left for patterns of a second kind, where there are any.
UNLISTED_SHARE = 0.2


class Size(NamedTuple):
    nodes: int
    relationships: int

    def within(self, limit: "Size") -> bool:
        return self.nodes <= limit.nodes and self.relationships <= limit.relationships


class SmallWrite(NamedTuple):
    """The patterns to store, in the order of their ranks, and what they add with their parts."""

    listed: list[Pattern]
    unlisted: list[Pattern]
    size: Size


def small_write(findings: Findings, edge_count: int, stored_whole: Collection[str] = ()) -> SmallWrite:
    """The best patterns that fit, without those that are trivial or that chance explains.

    One that is too large for the room that is left is passed over. An unlisted pattern is stored only
    with the listed ones that it points to.

    Args:
        findings: What a procedure has found, with significance marked.
        edge_count: The number of relationships that were mined. With very few, all patterns that fit stay.
        stored_whole: Kinds of which all patterns are stored, whatever room they take.
    """
    limit = Size(MOST_NODES - BOOKKEEPING_NODES, max(LEAST_RELATIONSHIPS, edge_count // 3))
    listed, unlisted = (
        [p for p in some if edge_count < FEWEST_EDGES or not (p.significant is False or p.trivial)]
        for some in (findings.patterns, findings.unlisted)
    )
    choice = _Choice(p for p in (*findings.patterns, *findings.unlisted) if p.kind in stored_whole)
    if unlisted:
        choice.fill(listed, Size(*(int(most * (1 - UNLISTED_SHARE)) for most in limit)))
        left_out = set(findings.patterns) - choice.parts
        # Where chance explains all that is listed, it explains what goes with that too.
        if listed or not findings.patterns:
            choice.fill((p for p in unlisted if left_out.isdisjoint(_targets(p))), limit)
    choice.fill(listed, limit)
    listed, unlisted = (
        [p for p in some if p in choice.parts] for some in (findings.patterns, findings.unlisted)
    )
    if findings.relate is None:
        return SmallWrite(listed, unlisted, choice.size)
    # Related anew, they may need a few relationships more.
    while not (size := _Choice([*(related := findings.relate(listed)), *unlisted]).size).within(limit):
        listed.pop()
    return SmallWrite(related, unlisted, size)


def _targets(part: Part) -> Iterator[Part]:
    for group in part.relationships:
        if not isinstance(group.targets, np.ndarray):
            yield from group.targets


class _Choice:
    """Patterns with their parts, and the exact size of what `to_batches` makes of them."""

    def __init__(self, patterns: Iterable[Pattern]) -> None:
        self.parts: set[Part] = set()
        self.size = Size(0, 0)
        self._awaited: Counter[Part] = Counter()  # Relationships to patterns that are not chosen yet.
        for pattern in patterns:
            self._add(*self._with(pattern))

    def fill(self, patterns: Iterable[Pattern], limit: Size) -> None:
        for pattern in patterns:
            if self.size.nodes >= limit.nodes:
                return
            if pattern not in self.parts:
                new, size = self._with(pattern)
                if size.within(limit):
                    self._add(new, size)

    def _with(self, pattern: Pattern) -> tuple[Sequence[Part], Size]:
        """The pattern and those of its parts that are new, and the size with them."""
        new: list[Part] = [pattern]
        seen: set[Part] = {pattern}
        added = 1 + self._awaited[pattern]  # Its run points to it.
        for part in new:  # Parts join the list as they are met.
            added += sum(len(g.targets) for g in part.relationships if isinstance(g.targets, np.ndarray))
            for other in _targets(part):
                if not (isinstance(other, Pattern) or other in seen or other in self.parts):
                    seen.add(other)
                    new.append(other)
                added += other in seen or other in self.parts
        return new, Size(self.size.nodes + len(new), self.size.relationships + added)

    def _add(self, new: Sequence[Part], size: Size) -> None:
        self.parts.update(new)
        self.size = size
        self._awaited.update(other for part in new for other in _targets(part) if other not in self.parts)
