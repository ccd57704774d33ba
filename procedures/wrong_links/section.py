"""Links that are probably wrong, in the report."""

from graphlode.procedures.sections import Finding, Section, with_example
from graphlode.procedures.shared.relations import together

SECTION = Section(
    title="Wrong links",
    order=30,
    suggest=lambda profile: (
        relation.suggestion("wrong-links", f"Links that are probably wrong {relation.words}.")
        for relation in together(profile)
    ),
    needs="a many-to-many relationship that does not pass through connector nodes",
    findings=lambda result, best: [
        Finding(f"The rest of the graph speaks against {with_example(best, 'link')}.", 0.7)
    ],
    best=lambda result: [link for link in result.patterns if link.score >= 0.5],
    certain=False,
)
