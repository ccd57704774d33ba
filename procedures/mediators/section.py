"""Themes and their mediators in the report."""

from collections.abc import Iterator

from graphlode.graphdb.model.profile import Profile
from graphlode.procedures.mediators import CorpusParameters
from graphlode.procedures.sections import Finding, Section, Suggestion


def _suggest(profile: Profile) -> Iterator[Suggestion]:
    corpus = CorpusParameters()
    if {corpus.posted, corpus.uses} <= profile.types.keys():
        yield Suggestion("mediators", "Themes of the documents, and the persons who range over them.")


SECTION = Section(
    title="Mediators",
    order=46,
    suggest=_suggest,
    needs="persons, their documents, and the terms of those",
    findings=lambda result, best: [Finding(f"“{best[0].name}” ranges most widely over the themes.", 0.3)],
)
