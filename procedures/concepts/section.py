"""Concepts in the report."""

from collections.abc import Iterator

from graphlode.graphdb.base.wording import counted
from graphlode.graphdb.model.profile import Profile
from graphlode.procedures.sections import Finding, Section, Suggestion
from graphlode.procedures.shared.relations import across_connectors, nodes_of, together


def _suggest(profile: Profile) -> Iterator[Suggestion]:
    for relation in (*together(profile), *across_connectors(profile)):
        how = f", through {relation.through[0]}" if relation.through else ""
        reason = (
            f"Groups of {nodes_of(relation.source)} that link to the same {nodes_of(relation.target)}{how}."
        )
        yield relation.suggestion("concepts", reason)


SECTION = Section(
    title="Concepts",
    order=50,
    suggest=_suggest,
    needs="a many-to-many relationship",
    findings=lambda result, best: [
        Finding(
            f"The nodes form {counted(len(best), 'group')} whose members link to the same nodes more than "
            f"chance would have it. The clearest is “{best[0].name}”.",
            0.4,
        )
    ],
    drawn=True,
)
