"""When to suggest associative search. It needs a query, so the report leaves it out."""

from collections.abc import Iterator

from graphlode.graphdb.model.profile import Profile
from graphlode.procedures.mediators import CorpusParameters
from graphlode.procedures.sections import Section, Suggestion


def _suggest(profile: Profile) -> Iterator[Suggestion]:
    corpus = CorpusParameters()
    if {corpus.posted, corpus.uses} <= profile.types.keys():
        yield Suggestion("bridges", "Themes that a query leads to, through the persons who range over them.")


SECTION = Section(title="Associations", order=120, suggest=_suggest)
