"""What plexes and clique sets have in common: from the sets that a search finds to PseudoClique patterns."""

from typing import Annotated

from pydantic import Field

MAX_K = 32
MAX_SIZE = 1_000_000

Merge = Annotated[bool, Field(description="Unite chains of overlapping sets into communities.")]


def example_of(procedure: str) -> str:
    """A Cypher query for the best sets of that procedure's run."""
    return (
        f'MATCH (:Run {{graph: $graph, procedure: "{procedure}"}})-[:FOUND]->(c:PseudoClique)'
        "-[:HAS_MEMBER]->(m) "
        "RETURN c.rank, c.size, c.density, collect(m.name)[..5] AS members ORDER BY c.rank LIMIT 10"
    )
