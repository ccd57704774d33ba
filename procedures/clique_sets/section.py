"""When to suggest clique sets. The report shows the pseudo-cliques of the same relationships."""

from graphlode.procedures.sections import Section
from graphlode.procedures.shared.relations import direct

SECTION = Section(
    title="Clique sets",
    order=110,
    suggest=lambda profile: (
        relation.suggestion("clique-sets", f"Larger, looser groups {relation.words}.")
        for relation in direct(profile)
        if relation.chains and relation.dense
    ),
)
