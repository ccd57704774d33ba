"""The maximal cliques that clique sets are made of, in a prefix tree."""

from typing import NamedTuple

import numpy as np

from graphlode.procedures.dense_sets.search import Seeds
from graphlode.procedures.plexes.api import Limits, PlexSearch
from graphlode.procedures.shared.rows import Rows, owners, sizes, stacked, taken
from graphlode.procedures.shared.types import Flag, Ints, Longs
from graphlode.procedures.shared.undirected import Ordered
from graphlode.procedures.shared.unsafe.bare import bare_kernel
from graphlode.procedures.work import Work


class Tree(NamedTuple):
    """Cliques as paths of ascending vertices. Node v is the root of those that begin with vertex v.

    Attributes:
        child: A node's first child, or 0. As no clique lies in another, each ends in a leaf, where this
            is the clique's number with its bits inverted.
        sibling: The next child of the same parent, or 0.
    """

    vertex: Ints
    child: Ints
    sibling: Ints


class Isolation(NamedTuple):
    """At most `most_leaving` edges may leave a clique. `degree` is each vertex's in the whole graph."""

    degree: Longs
    most_leaving: int

    def among(self, cliques: Rows) -> Rows:
        size = sizes(cliques)
        leaving = np.bincount(owners(cliques), self.degree[cliques.values], len(size)) - size * (size - 1)
        return taken(cliques, np.flatnonzero(leaving <= self.most_leaving))


def maximal_cliques(
    graph: Ordered,
    min_size: int,
    isolation: Isolation | None,
    most_members: int,
    budget: int,
    work: Work,
    stage: str,
) -> Rows | None:
    """None if they have more members in all, or take more steps, than allowed."""
    search = PlexSearch(graph, Limits(1, min_size - 1, min_size))
    parts = []
    for cliques, steps in work.map(_list, (search, isolation, most_members, budget), search.slices(), stage):
        most_members, budget = most_members - len(cliques.values), budget - steps
        if most_members < 0 or budget < 0:
            return None
        parts.append(cliques)
    return stacked(reversed(parts))


def _list(
    shared: tuple[PlexSearch, Isolation | None, int, int], seeds: Seeds, stop: Flag
) -> tuple[Rows, int]:
    search, isolation, most_members, budget = shared
    parts, steps = [], 0
    for chunk in search.chunks(seeds, True, stop):
        parts.append(isolation.among(chunk.batch.members) if isolation else chunk.batch.members)
        most_members, steps = most_members - len(parts[-1].values), chunk.steps
        if most_members < 0 or steps > budget:
            break
    return stacked(parts), steps


def prefix_tree(cliques: Rows, vertices: int) -> Tree:
    """The trie of some ascending cliques. Its first nodes are the `vertices`, each the root of its own."""
    tree = Tree(*np.zeros((3, vertices + len(cliques.values)), np.int32))
    tree.vertex[:vertices] = np.arange(vertices)
    nodes = _insert(cliques, tree, vertices)
    return Tree(*(column[:nodes].copy() for column in tree))


@bare_kernel
def _insert(cliques: Rows, tree: Tree, nodes: int) -> int:
    """Insert the cliques into a trie that has so many `nodes`, and return how many it has then."""
    for clique in range(len(cliques.starts) - 1):
        node = cliques.values[cliques.starts[clique]]
        for place in range(cliques.starts[clique] + 1, cliques.starts[clique + 1]):
            vertex, child = cliques.values[place], tree.child[node]
            while child and tree.vertex[child] != vertex:
                child = tree.sibling[child]
            if not child:
                child, nodes = nodes, nodes + 1
                tree.vertex[child], tree.sibling[child], tree.child[node] = vertex, tree.child[node], child
            node = child
        tree.child[node] = ~clique
    return nodes
