"""How like the asked node the nodes are that have a link, by the weighted cosine of their aspects."""

from typing import Any, NamedTuple

import numpy as np

from graphlode.procedures.links.features.implications import rarest
from graphlode.procedures.links.triples import Adjacency, Table
from graphlode.procedures.shared.types import Floats, Ints
from graphlode.procedures.shared.unsafe.bare import bare_step

# Larger groups cost much to compare by and say little. Of a link's holders, about so many are looked at.
LARGEST_GROUP = 1500
# Keeps the votes of nodes that are all unlike the asked one from adding up to 1.
UNLIKE = 0.15


class Peers(NamedTuple):
    """The nodes that share aspects with the asked node, and have links of the asked relation.

    Attributes:
        shared: For each node, the weight of those aspects.
        listed: The nodes that share any.
        scale: For each node, one over the root of its mass.
        totals: The sums of their cosines to the powers 2, 4 and 8, and the highest cosine.
    """

    shared: Table
    listed: Ints
    scale: Table
    totals: Floats


def new_peers(graph: Adjacency) -> Peers:
    nodes = len(graph.mass)
    scale = np.reciprocal(np.sqrt(np.maximum(graph.mass, 1e-6)), dtype=np.float32)
    return Peers(np.zeros(nodes, np.float32), np.zeros(nodes + 1, np.int32), scale, np.zeros(4))


@bare_step
def find_peers(graph: Adjacency, node: int, group_of: Ints, peers: Peers) -> int:
    """Fill `peers`, and return how many are listed."""
    starts, values = graph.ends
    shared, listed, scale, totals = peers
    count = 0
    for aspect in graph.aspects.values[rarest(graph, node)]:
        if starts[aspect + 1] - starts[aspect] <= LARGEST_GROUP:
            weight = graph.weight[aspect]
            for i in range(starts[aspect], starts[aspect + 1]):
                listed[count] = values[i]
                count += shared[values[i]] == 0
                shared[values[i]] += weight
    shared[node] = 0
    squares = fourths = eighths = highest = 0.0
    for i in range(count):
        if group_of[listed[i]] >= 0:
            square = np.float64(shared[listed[i]] * scale[listed[i]] * scale[node]) ** 2
            squares, fourths, eighths = squares + square, fourths + square**2, eighths + square**4
            highest = max(highest, square)
    totals[0], totals[1], totals[2], totals[3] = squares, fourths, eighths, np.sqrt(highest)
    return count


@bare_step
def weigh_peers(graph: Adjacency, recency: Table, node: int, holders: int, peers: Peers, detail: Any) -> None:
    """`holders` is the group of the nodes that have the link. A present link is taken off what they share."""
    starts, values = graph.ends
    shared, _, scale, totals = peers
    size = starts[holders + 1] - starts[holders]
    own = graph.weight[holders] if detail.present else np.float32(0)
    counted = np.float32(0)
    if detail.present and size <= LARGEST_GROUP:
        for aspect in graph.aspects.values[rarest(graph, node)]:
            if aspect == holders:
                counted = own
    mass, stride = max(graph.mass[node] - own, 1e-3), (size - 1) // LARGEST_GROUP + 1
    unit, whole_unit = 1 / np.sqrt(mass), np.float64(scale[node])
    first = second = total = squares = fourths = eighths = covers = covered = recent = 0.0
    rest_2, rest_4, rest_8 = totals[0], totals[1], totals[2]
    for i in range(starts[holders], starts[holders + 1], stride):
        peer = values[i]
        if shared[peer] == 0:
            continue
        whole = (shared[peer] * scale[peer] * whole_unit) ** 2
        rest_2, rest_4, rest_8 = rest_2 - whole, rest_4 - whole**2, rest_8 - whole**4
        common = shared[peer] - counted
        if common > 1e-4:
            cosine = common * scale[peer] * unit
            if cosine > first:
                detail.peer = peer
            first, second = max(first, cosine), max(second, min(first, cosine))
            total, square = total + cosine, cosine * cosine
            squares, fourths, eighths = squares + square, fourths + square**2, eighths + square**4
            recent += square * recency[i]
            covers, covered = max(covers, common), max(covered, common * scale[peer] ** 2)
    growth = (unit / whole_unit) ** 2
    detail.peers_nearest, detail.peers_second = first, second
    detail.peers_mean = stride * total / max(size - detail.present, 1)
    detail.peers_share = stride * squares / (max(rest_2, 0) * growth + squares + UNLIKE**2)
    detail.peers_recent = detail.peers_share * recent / (squares + 1e-12)
    detail.peers_sharp = stride * fourths / (max(rest_4, 0) * growth**2 + fourths + UNLIKE**4)
    detail.peers_sharpest = stride * eighths / (max(rest_8, 0) * growth**4 + eighths + UNLIKE**8)
    detail.peers_covers, detail.peers_covered = covers / mass, covered
