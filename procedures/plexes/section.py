"""Pseudo-cliques in the report."""

from graphlode.graphdb.base.wording import counted
from graphlode.procedures.sections import Finding, Section
from graphlode.procedures.shared.relations import dense_networks

SECTION = Section(
    title="Dense groups",
    order=60,
    suggest=lambda profile: (
        relation.suggestion("plexes", f"Dense groups {relation.words}.")
        for relation in dense_networks(profile)
    ),
    needs="a dense relationship among nodes of one kind",
    findings=lambda result, best: [
        Finding(
            f"The graph has {counted(len(best), 'group')} in which nearly every member is linked to every "
            f"other, more densely than by chance. The first is “{best[0].name}”.",
            0.35,
        )
    ],
    drawn=True,
)
