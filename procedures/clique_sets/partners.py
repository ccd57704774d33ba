"""The surroundings of a seed clique: the cliques that could join it, as bitsets over their vertices."""

from typing import NamedTuple

import numpy as np

from graphlode.procedures.clique_sets.components import Tree
from graphlode.procedures.shared.rows import Rows
from graphlode.procedures.shared.types import Ints, Longs
from graphlode.procedures.shared.undirected import LOOKUP_COST, Ordered, adjacent
from graphlode.procedures.shared.unsafe.bare import bare_step
from graphlode.procedures.shared.unsafe.bitsets import clear, put
from graphlode.procedures.shared.unsafe.pointers import at


class Problem(NamedTuple):
    graph: Ordered
    cliques: Rows
    tree: Tree
    k: int
    min_bond: float


class Workspace(NamedTuple):
    """All that a search remembers, so that it can pause and resume.

    Attributes:
        hits: For each vertex, its neighbours in the seed; 0 between seeds.
        slot: For each vertex its bit, or -1; -1 between seeds.
        vertex: For each bit its vertex.
        near: The vertices that have hits.
        path: Pairs of a node of the tree, and how many of the seed's vertices lie above it.
        partners: The seed, then the cliques that could join it.
        chosen: The places in `partners` of the cliques in the set.
        arena: The slots' adjacency rows, then the partners' bitsets, then the frames of the search.
        state: The numbers named below.
    """

    hits: Ints
    slot: Ints
    vertex: Ints
    near: Ints
    path: Ints
    partners: Ints
    chosen: Ints
    arena: Longs
    state: Longs


# The next seed; where the top frame is, or 0; words in a bitset; slots; the length that the arena should
# have; and a measure of the work done.
SEED, TOP, WIDTH, SLOTS, WANTED, STEPS = range(6)


def make_workspace(problem: Problem) -> Workspace:
    """The state and scratch of one thread, before its first seed."""
    vertices, cliques = len(problem.graph.node), len(problem.cliques.starts)
    return Workspace(
        hits=np.zeros(vertices, np.int32),
        slot=np.full(vertices, -1, np.int32),
        vertex=np.empty(vertices, np.int32),
        near=np.empty(vertices + 1, np.int32),
        path=np.empty(4 * int(problem.graph.core[-1]) + 8, np.int32),
        partners=np.empty(cliques, np.int32),
        chosen=np.empty(cliques, np.int32),
        arena=np.empty(256, np.int64),
        state=np.zeros(STEPS + 1, np.int64),
    )


@bare_step
def find_partners(problem: Problem, workspace: Workspace, seed: int) -> int:
    """List the seed and the cliques that are bonded to it and in which no vertex misses k of it."""
    cliques, tree, hits, path = problem.cliques, problem.tree, workspace.hits, workspace.path
    members, size = at(cliques.values, cliques.starts[seed]), cliques.starts[seed + 1] - cliques.starts[seed]
    near = _find_near(problem, workspace, members, size)
    # Only members have more hits than this.
    for i in range(size):
        hits[members[i]] = size + 1
    workspace.partners[0], count, steps = seed, 1, 0
    for i in range(near):
        path[0], path[1], top = workspace.near[i], 0, 2
        while top:
            top, steps = top - 2, steps + 2
            node, shared = path[top], path[top + 1]
            if tree.sibling[node]:
                path[top] = tree.sibling[node]
                top += 2
            hit, below = hits[tree.vertex[node]], tree.child[node]
            shared += hit > size
            if hit and below > 0:
                path[top], path[top + 1] = below, shared
                top += 2
            elif hit and below < 0 and ~below != seed:
                other = cliques.starts[~below + 1] - cliques.starts[~below]
                workspace.partners[count] = ~below
                count += shared / (size + other - shared) > problem.min_bond
    for i in range(near):
        hits[workspace.near[i]] = 0
    workspace.state[STEPS] += steps
    return count


@bare_step
def _find_near(problem: Problem, workspace: Workspace, members: Ints, size: int) -> int:
    """List the vertices that miss fewer than k of a clique; only they are left with hits."""
    graph, hits, near = problem.graph, workspace.hits, workspace.near
    # Members get a head start, since they miss themselves.
    for i in range(size):
        near[i], hits[members[i]] = members[i], 1
    count = size
    for i in range(size):
        start, end = graph.starts[members[i]], graph.starts[members[i] + 1]
        if i < problem.k:  # Each of them is adjacent to one of any k members.
            for edge in range(start, end):
                near[count] = other = graph.neighbours[edge]
                count += hits[other] == 0
                hits[other] += 1
            workspace.state[STEPS] += end - start
            continue
        if end - start > LOOKUP_COST * count:
            for place in range(count):
                hits[near[place]] += adjacent(graph, members[i], near[place])
        else:
            for edge in range(start, end):
                hits[graph.neighbours[edge]] += hits[graph.neighbours[edge]] > 0
        workspace.state[STEPS] += min(end - start, LOOKUP_COST * count) + count
        kept = 0
        for place in range(count):
            near[kept] = other = near[place]
            fits = hits[other] > i + 1 - problem.k
            hits[other] *= fits
            kept += fits
        count = kept
    return count


@bare_step
def give_slots(problem: Problem, workspace: Workspace, partners: int) -> int:
    """Number the vertices of the partners, and return how many they are."""
    cliques, slots = problem.cliques, 0
    for i in range(partners):
        for place in range(cliques.starts[workspace.partners[i]], cliques.starts[workspace.partners[i] + 1]):
            vertex = cliques.values[place]
            if workspace.slot[vertex] < 0:
                workspace.slot[vertex], workspace.vertex[slots] = slots, vertex
                slots += 1
    return slots


@bare_step
def fill_bitsets(problem: Problem, workspace: Workspace, partners: int, slots: int, width: int) -> None:
    """Write to the arena the adjacency rows of so many `slots`, and then the members of the `partners`."""
    graph, cliques, rows = problem.graph, problem.cliques, workspace.arena
    clear(rows, (slots + partners) * width)
    for slot in range(slots):
        start, end = graph.later[workspace.vertex[slot]], graph.starts[workspace.vertex[slot] + 1]
        workspace.state[STEPS] += end - start
        for edge in range(start, end):
            other = workspace.slot[graph.neighbours[edge]]
            if other >= 0:
                put(at(rows, slot * width), other, True)
                put(at(rows, other * width), slot, True)
    for i in range(partners):
        start, end = cliques.starts[workspace.partners[i]], cliques.starts[workspace.partners[i] + 1]
        workspace.state[STEPS] += 2 * (end - start)
        for place in range(start, end):
            put(at(rows, (slots + i) * width), workspace.slot[cliques.values[place]], True)
