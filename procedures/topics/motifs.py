"""Patterns with significantly more matches than in random graphs with the same degrees."""

from typing import NamedTuple

import numpy as np

from graphlode.procedures.shared.rows import from_pairs, owners
from graphlode.procedures.shared.types import Flag, Longs
from graphlode.procedures.significance.monte_carlo import exceeds_chance, least_excess
from graphlode.procedures.significance.swaps import Edges, swapped
from graphlode.procedures.topics.kernel import arms_for, count_matches
from graphlode.procedures.topics.network import Network, network_of
from graphlode.procedures.work import Work

REWIRINGS = 30
ALPHA = 0.01
ORIGINAL = -1


class Census(NamedTuple):
    network: Network
    size: int
    seed: int
    wanted: Longs


def motifs(network: Network, size: int, count: int | None, seed: int, work: Work) -> Longs:
    """The sorted keys of the motifs of `size` vertices; with `count`, of so many that exceed chance most."""
    census = Census(network, size, seed, np.empty(0, np.int64))
    counted = list(work.map(_census, census, [ORIGINAL], "Counting patterns"))
    if work.incomplete:
        return census.wanted
    keys, observed = (column[counted[0][1] > least_excess(REWIRINGS, ALPHA)] for column in counted[0])
    rewirings = work.map(
        _census, census._replace(wanted=keys), range(REWIRINGS * bool(len(keys))), "Rewiring"
    )
    significant, excess = exceeds_chance(observed, (counts for _, counts in rewirings), REWIRINGS, ALPHA)
    if work.incomplete:
        return census.wanted
    keys, excess = keys[significant], excess[significant]
    return np.sort(keys[np.lexsort((keys, -excess))[:count]])


def _census(census: Census, number: int, stop: Flag) -> tuple[Longs, Longs]:
    network = census.network
    if number != ORIGINAL:
        network = rewired(network, census.seed, number, stop)
    return count_matches(network, census.size, census.wanted, arms_for(network), stop)


def rewired(network: Network, seed: int, number: int, stop: Flag) -> Network:
    """A random simple graph in which each instance keeps its classes and its degree."""
    u, v = owners(network.neighbours), network.neighbours.values
    edges = Edges(u[u < v], v[u < v], np.array([0, len(u) // 2], np.int64), np.ones(1, np.bool_))
    u, v, *_ = swapped(edges, np.random.default_rng((seed, number)), stop)
    neighbours = from_pairs(np.append(u, v), np.append(v, u), len(network.neighbours.starts) - 1)
    return network_of(neighbours, network.classes)
