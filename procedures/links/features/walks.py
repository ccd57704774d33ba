"""Walking along simple paths, which visit no node twice.

A simple path of two steps or more between two nodes cannot use a link between them, so every link is
left out of its own evidence. A path's probability is that of a random walk. Unlikely paths are many and say
little, so a walk turns back where the probability would fall below a bound.
"""

from typing import NamedTuple

import numpy as np

from graphlode.procedures.links.triples import Adjacency, Table, find_group
from graphlode.procedures.shared.types import Ints, Longs
from graphlode.procedures.shared.unsafe.bare import bare_step

LONGEST = 5
# A walk never turns back from so few links.
FEW = 6
# A prime above any size, so that its multiples visit all places of a list in a scattered order.
SCATTER = 2**31 - 1


class Reach(NamedTuple):
    """Where the paths of one shape lead.

    `ends`, `paths`, `probability` and `via` have a row for each end, and `via` holds the inner nodes of the
    first path to it. `place` is one more than a node's row during a walk, and otherwise 0.
    """

    place: Ints
    ends: Ints
    paths: Ints
    probability: Table
    via: Ints
    stack: Longs
    stack_probability: Table


class Tree(NamedTuple):
    """Paths of any shape, the shortest first. Each extends its `parent` by a `relation` to a `node`."""

    node: Ints
    parent: Ints
    relation: Ints
    length: Ints
    probability: Table


def new_reach(nodes: int) -> Reach:
    place, ends, paths = np.zeros((3, nodes), np.int32)
    via, stack = np.zeros((nodes, LONGEST - 1), np.int32), np.zeros((3, LONGEST + 1), np.int64)
    return Reach(place, ends, paths, np.zeros(nodes, np.float32), via, stack, np.zeros(LONGEST, np.float32))


def new_tree(paths: int) -> Tree:
    node, parent, relation, length = np.zeros((4, paths), np.int32)
    return Tree(node, parent, relation, length, np.zeros(paths, np.float32))


@bare_step
def follow(
    graph: Adjacency, body: Ints, start: int, least: float, budget: int, reach: Reach
) -> tuple[int, int]:
    """Fill `reach` with the paths whose relations are `body`. Returns the ends found and the steps taken.

    It gives up once it has taken `budget` steps.
    """
    first, relations, (starts, values) = graph.first, graph.relation, graph.ends
    place, ends, paths, probabilities, via, stack, stack_probability = reach
    path, position, limit = stack[0], stack[1], stack[2]
    count, steps, depth, node = 0, 0, -1, start
    while steps < budget:
        steps += 1
        path[depth + 1] = node
        if depth + 1 == len(body):
            if place[node] == 0:
                ends[count], paths[count], probabilities[count] = node, 0, 0
                for i in range(depth):
                    via[count, i] = path[i + 1]
                count += 1
                place[node] = count
            paths[place[node] - 1] += 1
            probabilities[place[node] - 1] += stack_probability[depth]
        else:
            group = find_group(first, relations, node, body[depth + 1])
            if group >= 0:
                size = starts[group + 1] - starts[group]
                probability = (stack_probability[depth] if depth >= 0 else 1) / size
                if depth < 0 or size <= FEW or probability >= least:
                    depth += 1
                    position[depth], limit[depth] = starts[group], starts[group + 1]
                    stack_probability[depth] = probability
        node = -1
        while node < 0 <= depth:
            if position[depth] == limit[depth]:
                depth -= 1
                continue
            node = values[position[depth]]
            position[depth] += 1
            for i in range(depth):
                if path[i] == node:
                    node = -1
        if node < 0:
            break
    for i in range(count):
        place[ends[i]] = 0
    return count, steps


@bare_step
def spread(graph: Adjacency, start: int, longest: int, least: float, tree: Tree) -> int:
    """Fill `tree` with the paths from a node, as many as fit, and return their number. The first is empty."""
    first, relations, (starts, values) = graph.first, graph.relation, graph.ends
    nodes, parent, relation, length, probabilities = tree
    nodes[0], parent[0], length[0], probabilities[0] = start, -1, 0, 1
    count, path = 1, 0
    while path < count and length[path] < longest:
        node = nodes[path]
        degree = starts[first[node + 1]] - starts[first[node]]
        probability = probabilities[path] / max(degree, 1)
        if count + degree <= len(nodes) and (path == 0 or probability >= least):
            for group in range(first[node], first[node + 1]):
                for i in range(starts[group], starts[group + 1]):
                    earlier = parent[path]
                    while earlier >= 0 and nodes[earlier] != values[i]:
                        earlier = parent[earlier]
                    if earlier < 0:
                        nodes[count], parent[count], relation[count] = values[i], path, relations[group]
                        length[count], probabilities[count] = length[path] + 1, probability
                        count += 1
        path += 1
    return count
