"""When to suggest clique sets. The report shows the pseudo-cliques of the same relationships."""

from graphlode.procedures.sections import Section
from graphlode.procedures.shared.relations import dense_networks

SECTION = Section(
    title="Clique sets",
    order=110,
    suggest=lambda profile: (
        relation.suggestion("clique-sets", f"Larger, looser groups {relation.words}.")
        for relation in dense_networks(profile)
    ),
)
