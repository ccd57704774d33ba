"""Patterns as keys, and as templates."""

from itertools import permutations

import numpy as np

from graphlode.procedures.shared.types import Floats, Longs
from graphlode.procedures.topics.kernel import CLASS, FIELD, PATH, STAR, WEDGE
from graphlode.procedures.topics.overlapping import Template

# For each shape, the fields of the key that its three edges join. A wedge repeats one of its two.
_EDGES = np.array([[(1, 2), (1, 3), (1, 3)], [(0, 1), (0, 2), (0, 3)], [(0, 1), (1, 2), (2, 3)]])
_SHIFTS = FIELD * np.arange(3, -1, -1)


def class_pairs(keys: Longs) -> Longs:
    """For each pattern, the classes at the two ends of each of three edges."""
    fields = keys[:, None] >> _SHIFTS & CLASS
    pairs: Longs = fields[np.arange(len(keys))[:, None, None], _EDGES[keys >> 4 * FIELD]]
    return pairs


def spanning_trees(subgraphs: Longs, weights: Floats) -> Longs:
    """The sorted keys of all trees that span some sets of classes by edges of positive weight."""
    keys = []
    for order in permutations(range(subgraphs.shape[1])):
        fields = np.pad(subgraphs[:, order], ((0, 0), (4 - len(order), 0)))
        rising = fields[:, :-1] < fields[:, 1:]
        stars, paths = rising[:, 1] & rising[:, 2], fields[:, 0] < fields[:, 3]
        for shape, canonical in (
            [(WEDGE, rising[:, 2])] if len(order) == 3 else [(STAR, stars), (PATH, paths)]
        ):
            keys.append(shape << 4 * FIELD | (fields[canonical] << _SHIFTS).sum(axis=1))
    trees = np.unique(np.concatenate(keys))
    pairs = class_pairs(trees)
    spanning: Longs = trees[(weights[pairs[..., 0], pairs[..., 1]] > 0).all(axis=1)]
    return spanning


def tree_templates(keys: Longs) -> list[Template]:
    """The tree that each key stands for, in the form that the listing of matches takes."""
    templates = []
    for key in keys.tolist():
        shape, edges = key >> 4 * FIELD, np.zeros((4, 4), np.bool_)
        edges[tuple(_EDGES[shape].T)] = True
        first = int(shape == WEDGE)
        templates.append(Template((key >> _SHIFTS & CLASS)[first:], edges[first:, first:], tree=True))
    return templates


def set_templates(subgraphs: Longs, weights: Floats) -> list[Template]:
    """Each stands for all trees that span a set of classes by edges of positive weight."""
    return [Template(kinds, np.triu(weights[np.ix_(kinds, kinds)] > 0, 1), tree=False) for kinds in subgraphs]
