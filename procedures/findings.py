"""What a procedure returns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from graphlode.graphdb.model.patterns import Pattern
from graphlode.procedures.significance.hypotheses import HypothesisTest


@dataclass
class Findings:
    """The patterns, best first and at most `top` of them; none when only the count was asked for.

    Attributes:
        found: How many patterns the definition gives, before any filter for variety.
        summary: Figures of the whole run, such as thresholds derived from the data; plain JSON.
        notes: Sentences for the user. An empty result has one that says what removed everything.
        unlisted: Patterns of a second kind, such as suspicious links or themes. They are stored after
            the others, but neither counted nor listed with them.
        after_overlaps: How many the overlap filter has left, if there is one and it has seen them all.
        test: Gives the test of `patterns` against chance, or None if the graph is too large for it. The
            runner calls it unless significance is turned off.
        relate: For patterns that form a whole, such as a tree: gives copies of some that form one again.
    """

    patterns: list[Pattern]
    found: int
    summary: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    unlisted: list[Pattern] = field(default_factory=list)
    after_overlaps: int | None = None
    test: Callable[[], HypothesisTest | None] | None = None
    relate: Callable[[Sequence[Pattern]], list[Pattern]] | None = None
