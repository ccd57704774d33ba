"""Contextual subgraphs in the report."""

from graphlode.graphdb.base.wording import counted, listing
from graphlode.procedures.sections import Finding, Section, Suggestion

SECTION = Section(
    title="Contextual subgraphs",
    order=45,
    suggest=lambda profile: (
        Suggestion(
            "contexts", f"Where {name} edges are unusual, by {listing(list(kind.properties))}.", [name]
        )
        for name, kind in profile.types.items()
        if len(kind.properties) > 1 and kind.count >= 2 * kind.pairs
    ),
    needs="relationships with properties that repeat between the same nodes, as trips do",
    findings=lambda result, best: [
        Finding(
            f"In {counted(len(best), 'context')}, some pairs of nodes are linked unusually often. "
            f"The most unusual is “{best[0].name}”.",
            0.42,
        )
    ],
    drawn=True,
)
