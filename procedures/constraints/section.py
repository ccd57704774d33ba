"""Broken constraints in the report."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from graphlode.graphdb.base.wording import counted
from graphlode.graphdb.model.profile import Profile
from graphlode.procedures.sections import Finding, Section, Suggestion

if TYPE_CHECKING:
    from graphlode.graphdb.model.patterns import Pattern
    from graphlode.procedures.runner import Result

NAMED = 4
FEWEST_NODES = 10


def _suggest(profile: Profile) -> Iterator[Suggestion]:
    if profile.nodes >= FEWEST_NODES:
        yield Suggestion("constraints", "The rules that the data keeps, and the nodes that break them.")


def _findings(result: "Result", broken: list["Pattern"]) -> Iterator[Finding]:
    """Of faults that are about equally sure, the one that touches most nodes comes first."""
    most = max(rule.record["violations"] for rule in broken)
    for rule in broken[:NAMED]:
        importance = 0.6 + 0.4 * rule.score * (1 + rule.record["violations"] / most) / 2
        yield Finding(f"A rule is broken: “{rule.name.rstrip('.')}”. {rule.detail}", importance)
    if len(broken) > NAMED:
        yield Finding(f"The data also breaks {counted(len(broken) - NAMED, 'other rule')}.", 0.55)


SECTION = Section(
    title="Broken constraints",
    order=10,
    suggest=_suggest,
    needs=f"at least {FEWEST_NODES} nodes",
    findings=_findings,
    best=lambda result: [rule for rule in result.patterns if rule.record["violations"]],
)
