"""Hierarchies: links that follow from a more specific one, and links that refine a more general one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.links.triples import Links, Numbers, Triples, type_numbers
from graphlode.procedures.shared.jit import kernel
from graphlode.procedures.shared.rows import Rows, from_sizes, row
from graphlode.procedures.shared.types import Ints, Longs

# Category systems have cycles through which nearly everything is above everything else.
MOST_PAIRS = 20_000_000


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """`relations` lead upwards. `ancestors` ascend, and a node on a cycle is among its own.

    In a hierarchy with more than `MOST_PAIRS` pairs, only the nearer ancestors are listed.
    """

    relations: list[int]
    ancestors: Rows

    def relatives(self, triples: Triples, links: Links) -> tuple[Ints, Ints]:
        """For each link, another target of its source and type below its own, and one above it; or -1."""
        below, above = np.full((2, len(links.type)), -1, np.int32)
        if self.relations:
            groups = triples.group(links.source, 2 * links.type)
            _find_relatives(triples.adjacency.ends, self.ancestors, groups, links.target, below, above)
        return below, above


def upward_relations(graph: Subgraph, named: Sequence[str]) -> list[int]:
    """Those of the named types, which lead from the specific to the general, and of known taxonomies."""
    relations = {2 * number for number in type_numbers(graph, named, "--hierarchy")}
    for number, name in enumerate(graph.type_names):
        if name not in named and graph.profile.types[name].taxonomy:
            relations.add(2 * number + (not graph.profile.types[name].upward))
    return sorted(relations)


def hierarchy_of(triples: Triples, relations: list[int]) -> Hierarchy:
    count, (source, edge_type, target) = triples.graph.node_count, triples.links
    up, down = np.isin(2 * edge_type, relations), np.isin(2 * edge_type + 1, relations)
    ends: tuple[Numbers, Numbers] = np.append(source[up], target[down]), np.append(target[up], source[down])
    parents = sparse.csr_array((np.ones(len(ends[0]), np.bool_), ends), (count, count))
    above = newest = parents
    while newest.nnz and above.nnz + np.diff(parents.indptr)[newest.indices].sum() <= MOST_PAIRS:
        newest = (newest @ parents) > above
        above = above + newest
    above.sort_indices()
    return Hierarchy(relations, from_sizes(np.diff(above.indptr), above.indices))


@kernel
def _find_relatives(
    ends: Rows, ancestors: Rows, groups: Longs, targets: Ints, below: Ints, above: Ints
) -> None:
    """The ends of a group are marked once for a run of targets, and two of those below each ancestor."""
    count = len(ancestors.starts)
    end_of, above_of = np.zeros(count, np.int64), np.zeros(count, np.int64)
    under = np.zeros((count, 2), np.int32)
    run = 0
    for i in range(len(groups)):
        if groups[i] < 0:
            continue
        if i == 0 or groups[i] != groups[i - 1]:
            run += 1
            for end in row(ends, groups[i]):
                end_of[end] = run
                for ancestor in row(ancestors, end):
                    if above_of[ancestor] != run:
                        above_of[ancestor], under[ancestor, 0] = run, end
                    under[ancestor, 1] = end
        target = targets[i]
        if above_of[target] == run:
            for end in under[target]:
                if end != target:
                    below[i] = end
        for ancestor in row(ancestors, target):
            if end_of[ancestor] == run and ancestor != target:
                above[i] = ancestor
