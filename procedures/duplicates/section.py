"""Duplicates in the report."""

from collections.abc import Iterator

from graphlode.graphdb.model.profile import Profile
from graphlode.procedures.sections import Finding, Section, Suggestion, with_example


def _suggest(profile: Profile) -> Iterator[Suggestion]:
    if any(label.count > 1 and label.caption and not label.connector for label in profile.labels.values()):
        yield Suggestion("duplicates", "Pairs of nodes that are probably the same thing.")


SECTION = Section(
    title="Duplicates",
    order=20,
    suggest=_suggest,
    needs="nodes with names",
    findings=lambda result, best: [
        Finding(f"Some nodes are probably there twice: {with_example(best, 'pair')}.", 0.8)
    ],
    best=lambda result: [pair for pair in result.patterns if pair.score >= 0.5],
    certain=False,
)
