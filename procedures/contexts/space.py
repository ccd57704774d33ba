"""The edges as the search reads them: counted by pair, and merged where their attributes are equal.

A *profile* at level i is a combination of values for the attributes from i on. Each has a parent at
level i + 1, the same combination without attribute i, and profiles are numbered in the order of their
parents. So in a table sorted by profile, the rows that merge once attribute i is passed are neighbours.
"""

from typing import NamedTuple

import numpy as np

from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.contexts.attributes import Table
from graphlode.procedures.shared.numbering import renumbered
from graphlode.procedures.shared.types import Ints, Longs

OUTSIDE = -1

# The columns of `Space.levels`. The last three place an attribute's field in the marks; see `walk`.
NUMERIC, FIRST_VALUE, SIZE, WORD, SHIFT, FIELD = range(6)
HALF_WORD = 31

# The columns of a table of rows or profiles. Only rows have a PAIR, and only profiles MARKS.
PROFILE, COUNT, NEXT, PAIR = range(4)
MARKS = 3


class Pairs(NamedTuple):
    """The directed pairs that weigh more than the least weight. `total` and `peak` are over all pairs."""

    source: Ints
    target: Ints
    weight: Longs
    total: int
    peak: int


class Space(NamedTuple):
    """What is searched.

    Attributes:
        code: For each profile of any level, the value of that level's attribute.
        parent: Its profile at the next level.
        counts: For each profile of level 0, which come first, how many edges have it.
        rows: For each of `pairs` in turn, its profiles of level 0 with their counts.
    """

    levels: Longs
    code: Ints
    parent: Ints
    counts: Longs
    rows: Ints
    pairs: Pairs


class Weights(NamedTuple):
    """All pairs, as `source * node_count + target`, with their weights and the pair of each edge."""

    keys: Longs
    weight: Longs
    of_edge: Ints


def weights_of(graph: Subgraph) -> Weights:
    """Count the edges on each directed pair of nodes."""
    keys, of_edge = renumbered(graph.source.astype(np.int64) * graph.node_count + graph.target)
    return Weights(keys, np.bincount(of_edge), of_edge)


def build_space(table: Table, weights: Weights, node_count: int, min_weight: int) -> Space:
    """Merge the edges that have the same attributes, on the pairs that have more than `min_weight`."""
    codes, parents = [], []
    profile = np.zeros(len(table.codes[0]), np.int32)
    for attribute, values in zip(table.attributes[::-1], table.codes[::-1], strict=True):
        keys, profile = renumbered(profile.astype(np.int64) * (attribute.size + 1) + (values + 1))
        codes.append((keys % (attribute.size + 1) - 1).astype(np.int32))
        parents.append((keys // (attribute.size + 1)).astype(np.int32))
    ends = np.cumsum([len(level) for level in codes[::-1]], dtype=np.int32)
    parent = np.concatenate([level + end for level, end in zip(parents[::-1], ends, strict=True)])

    heavy = weights.weight > min_weight
    source, target = np.divmod(weights.keys[heavy], node_count)
    total, peak = int(weights.weight.sum()), int(weights.weight.max())
    pairs = Pairs(source.astype(np.int32), target.astype(np.int32), weights.weight[heavy], total, peak)
    pair = np.where(heavy, np.cumsum(heavy) - 1, OUTSIDE)[weights.of_edge[table.within]]
    code = np.concatenate(codes[::-1])
    return Space(_levels(table), code, parent, np.bincount(profile), _rows(pair, profile), pairs)


def shuffled(space: Space, random: np.random.Generator) -> Space:
    """The same pairs and the same profiles, matched to each other at random."""
    pair = np.repeat(np.arange(len(space.pairs.weight)), space.pairs.weight)
    profiles = np.full(space.pairs.total, OUTSIDE, np.int32)
    profiles[: space.counts.sum()] = np.repeat(np.arange(len(space.counts), dtype=np.int32), space.counts)
    return space._replace(rows=_rows(pair, random.choice(profiles, len(pair), replace=False)))


def profile_codes(space: Space) -> list[Ints]:
    """For each attribute, its code in each profile of level 0."""
    profile, codes = np.arange(len(space.counts), dtype=np.int32), []
    for _ in space.levels:
        codes.append(space.code[profile])
        profile = space.parent[profile]
    return codes


def _rows(pair: Longs, profile: Ints) -> Ints:
    keys = (pair << 32 | profile)[(pair != OUTSIDE) & (profile != OUTSIDE)]
    keys, counts = np.unique(keys, return_counts=True)
    rows = np.zeros((len(keys), 4), np.int32)
    rows[:, PAIR], rows[:, PROFILE], rows[:, COUNT] = keys >> 32, keys & 0xFFFFFFFF, counts
    return rows


def _levels(table: Table) -> Longs:
    levels, first_value, word, shift = [], 0, MARKS, 0
    for attribute in table.attributes:
        bits = 1 if attribute.numeric else max(attribute.size - 1, 1).bit_length()
        if shift + bits > HALF_WORD:
            word, shift = word + 1, 0
        levels.append((attribute.numeric, first_value, attribute.size, word, shift, (1 << bits) - 1))
        first_value, shift = first_value + attribute.size, shift + bits
    return np.array(levels, np.int64)
