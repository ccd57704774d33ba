"""Co-clusters in the report."""

from graphlode.graphdb.base.wording import counted
from graphlode.procedures.sections import Finding, Section
from graphlode.procedures.shared.relations import across_connectors, direct

SECTION = Section(
    title="Co-clusters",
    order=70,
    suggest=lambda profile: (
        relation.suggestion("coclusters", f"Blocks of links {relation.words}.")
        for relation in (*direct(profile), *across_connectors(profile))
        if relation.dense and not relation.chains
    ),
    needs="a dense relationship between two kinds of node",
    findings=lambda result, best: [
        Finding(
            f"The links fall into blocks, between {counted(len(best), 'group')} of nodes that link alike. "
            f"One group is “{best[0].name}”.",
            0.3,
        )
    ],
    drawn=True,
)
