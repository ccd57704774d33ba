"""The holes of concepts: a member and an aspect of one concept, with no link between them."""

from typing import Any

import numpy as np
import polars as pl

from graphlode.graphdb.model.patterns import Part, Relationships
from graphlode.procedures.concepts.api import Found, find_concepts, named_concepts
from graphlode.procedures.links.describe import Reason
from graphlode.procedures.links.triples import Triples, places
from graphlode.procedures.shared.aspects import Aspects, aspects_of
from graphlode.procedures.shared.jit import kernel
from graphlode.procedures.shared.rows import owners, row, row_of, sizes
from graphlode.procedures.shared.types import Ints, Longs
from graphlode.procedures.work import Work


class Holes:
    """The holes of a graph's concepts. `table` has those of `concept_holes`, by their links' `key`."""

    def __init__(self, triples: Triples, min_members: int, work: Work) -> None:
        self._graph, self._aspects = triples.graph, aspects_of(triples.graph)
        self._concepts = find_concepts(self._aspects, min_members, work)
        holes = concept_holes(self._aspects, self._concepts)
        aspect = holes["aspect"].to_numpy()
        edge_type, target = self._aspects.type[aspect], self._aspects.target[aspect]
        key = triples.key(holes["source"].to_numpy(), edge_type, target)
        self.table = holes.with_columns(type=edge_type, target=target, key=key).sort("key")

    def rows(self, keys: Longs) -> list[dict[str, Any]]:
        """For each link its row, which is empty if no concept has the hole."""
        place = places(self.table["key"].to_numpy(), keys)
        rows = self.table[place[place >= 0]].iter_rows(named=True)
        return [next(rows) if found else {} for found in (place >= 0).tolist()]

    def reasons(self, holes: list[dict[str, Any]]) -> list[Reason]:
        """Each concept becomes one part, however many links it supports."""
        used, members = sorted({hole["concept"] for hole in holes}), self._concepts.members
        parts = {
            concept: Part(
                kind="Evidence",
                properties={"kind": "Concept", "name": named.name},
                relationships=[Relationships("HAS_MEMBER", row_of(members, concept))],
            )
            for concept, named in zip(
                used, named_concepts(self._graph, self._aspects, self._concepts, used), strict=True
            )
        }
        reasons = []
        for hole in holes:
            part, others = parts[hole["concept"]], hole["size"] - 1
            among = f"the {others:,} other members of “{part.properties['name']}”"
            text = f"{hole['support']:,} of {among} have this link."
            reasons.append(Reason("concept", text, row_of(members, hole["concept"]), part))
        return reasons


def concept_holes(aspects: Aspects, concepts: Found) -> pl.DataFrame:
    """A row for each absent link, by `source` and `aspect`.

    `confidence` and `interestingness` are the least share of members and the least cue validity
    over the concepts that have the hole. `concept` is the one of them that speaks for it most
    strongly, where `support` of its `size` members have the aspect.
    """
    concept_of = owners(concepts.aspects)
    size_of = sizes(concepts.members)[concept_of]
    source, place = _list_holes(aspects, concepts, int((size_of - concepts.support).sum()))
    aspect = concepts.aspects.values[place]
    support, size = pl.col("support"), pl.col("size")
    holes = pl.DataFrame(
        {
            "source": source,
            "aspect": aspect,
            "concept": concept_of[place],
            "support": concepts.support[place],
            "size": size_of[place],
            "degree": aspects.degree[aspect],
        }
    )
    return holes.group_by("source", "aspect").agg(
        pl.col("concept", "support", "size").get((support / (size + 2)).arg_max()),
        confidence=(support / size).min(),
        interestingness=(support / pl.col("degree")).min(),
    )


@kernel
def _list_holes(aspects: Aspects, concepts: Found, total: int) -> tuple[Ints, Longs]:
    """Each hole's member, and the place of its aspect in `concepts.aspects.values`."""
    source, place = np.empty(total, np.int32), np.empty(total, np.int64)
    count = 0
    for concept in range(len(concepts.scores)):
        for member in row(concepts.members, concept):
            has, i = row(aspects.of_node, member), 0
            for j in range(concepts.aspects.starts[concept], concepts.aspects.starts[concept + 1]):
                while i < len(has) and has[i] < concepts.aspects.values[j]:
                    i += 1
                if i == len(has) or has[i] != concepts.aspects.values[j]:
                    source[count], place[count] = member, j
                    count += 1
    return source, place
