"""The record of one run of a procedure."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

_ACCOUNTED = ("after_overlaps", "significant", "stored", "not_stored")
# Figures of `links` that a note gives in words, and those that only earlier programs read.
_FOR_PROGRAMS = ("evaluation", "held_out_precision", "hedge", "hidden_tenths", "cuts_in_time")


@dataclass(frozen=True)
class Run:
    """One run.

    Attributes:
        selection: The labels, types or query that chose the data, where any were given.
        status: `complete`, or `incomplete` if the time limit ended the search.
        seconds: The time taken to pull and mine.
        found: How many patterns the definition gives.
        kept: How many are left after the overlap filter and `top`.
        summary: Figures of the whole run, such as thresholds derived from the data. Where they apply,
            `after_overlaps`, `significant`, `stored` and `not_stored` count patterns.
        notes: What the user should know about the result.
    """

    id: str
    procedure: str
    graph: str
    parameters: dict[str, Any]
    selection: dict[str, Any]
    status: str
    started: datetime
    seconds: float
    found: int
    kept: int
    summary: dict[str, Any]
    notes: list[str]

    @property
    def stored(self) -> int:
        """How many of the kept patterns a stored run has in Neo4j."""
        return int(self.summary.get("stored", self.kept))

    @property
    def figures(self) -> dict[str, Any]:
        """The summary without the numbers that `account` or a note gives."""
        shown = (key for key in self.summary if key not in _ACCOUNTED and not key.startswith(_FOR_PROGRAMS))
        return {key: self.summary[key] for key in shown}

    @property
    def account(self) -> str:
        """What became of the patterns: "912 found, 85 left after overlaps, 34 beyond chance, 30 stored"."""
        left, significant = self.summary.get("after_overlaps", self.found), self.summary.get("significant")
        steps = [f"{self.found:,} found"]
        if left < self.found:
            steps.append(f"{left:,} left after overlaps")
        if 0 < self.kept < left:
            steps.append(f"the best {self.kept:,} kept")
        if significant is not None:
            steps.append(f"{significant:,} beyond chance" if significant else "none beyond chance")
        if "stored" in self.summary:
            steps.append(f"{self.stored:,} stored" if self.stored else "none stored")
        return ", ".join(steps)
