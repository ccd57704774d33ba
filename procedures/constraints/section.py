"""Broken constraints in the report."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from graphlode.graphdb.base.wording import counted
from graphlode.procedures.sections import Finding, Section, Suggestion

if TYPE_CHECKING:
    from graphlode.graphdb.model.patterns import Pattern
    from graphlode.procedures.runner import Result

NAMED = 4


def _findings(result: "Result", broken: list["Pattern"]) -> Iterator[Finding]:
    for rule in broken[:NAMED]:
        yield Finding(
            f"The data breaks a rule of its own: “{rule.name.rstrip('.')}”. {rule.detail}",
            0.6 + 0.4 * rule.score,
        )
    if len(broken) > NAMED:
        yield Finding(f"The data also breaks {counted(len(broken) - NAMED, 'other rule')}.", 0.55)


SECTION = Section(
    title="Broken constraints",
    order=10,
    suggest=lambda profile: [
        Suggestion("constraints", "The rules that the data keeps, and the nodes that break them.")
    ],
    findings=_findings,
    best=lambda result: [rule for rule in result.patterns if rule.record["violations"]],
    certain=False,
    drawn=True,
)
