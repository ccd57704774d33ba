"""How well a link fits the graph's broad structure, by a truncated SVD of nodes by aspects.

Counts of neighbours say nothing where two nodes are far apart. Low-rank factors still tell far from farther.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from graphlode.procedures.links.api import Table, Triples, places
from graphlode.procedures.shared.blas import serial_blas
from graphlode.procedures.shared.types import Flag, Longs
from graphlode.procedures.work import Work

RANKS = (24, 96)
# From each end and for each rank: the entry that the factors give, its lift, and their cosine.
MEASURES = 2 * len(RANKS) * 3
FOLDS = 6
# Added to degrees, so that the factors are not spent on nodes with a link or two.
DAMPING = 5.0
CHUNK = 50_000


class _Asked(NamedTuple):
    triples: Triples
    keys: Longs
    fold: Longs


def factor_measures(triples: Triples, keys: Longs, random: np.random.Generator, work: Work) -> Table:
    """`MEASURES` for ascending keys that include the graph's, each from factors fitted without it."""
    asked = _Asked(triples, keys, random.integers(FOLDS, size=len(keys)))
    table = np.zeros((len(keys), MEASURES), np.float32)
    for fold, measures in enumerate(work.map(_measure, asked, range(FOLDS), "Factorising the graph")):
        table[asked.fold == fold] = measures
    return table


def _measure(asked: _Asked, fold: int, stop: Flag) -> Table:
    triples, keys = asked.triples, asked.keys[asked.fold == fold]
    table = np.zeros((len(keys), MEASURES), np.float32)
    nodes, aspects = _cells(triples, triples.keys[asked.fold[places(asked.keys, triples.keys)] != fold])
    holders = np.bincount(aspects.ravel(), minlength=len(triples.sizes))
    # Aspects that no two nodes share get the last column, which stays empty.
    shared = holders > 1
    column = np.where(shared, np.cumsum(shared) - 1, shared.sum())
    degrees = np.bincount(nodes.ravel(), minlength=triples.graph.node_count), np.append(holders[shared], 0)
    of_node, of_column = ((degree + DAMPING).astype(np.float32) ** -0.5 for degree in degrees)
    cells = nodes[shared[aspects]], column[aspects[shared[aspects]]]
    if stop[0] or not len(cells[0]):
        return table
    matrix = sparse.csr_array(
        (of_node[cells[0]] * of_column[cells[1]], cells), (len(of_node), len(of_column))
    )
    # A small graph would be fitted exactly, and the factors would say nothing of absent links.
    most = max(min(matrix.shape) // 4, 1)
    # It takes a second to import, which every server and prediction would wait for.
    from sklearn.utils.extmath import randomized_svd

    with serial_blas():
        left, values, right = randomized_svd(
            matrix, min(RANKS[-1], most), n_iter=2, random_state=fold, power_iteration_normalizer="LU"
        )
    left, right = left * values, np.ascontiguousarray(right.T)
    right[-1] = 0
    for start in range(0, len(keys), CHUNK):
        measures = []
        for node, aspect in zip(*_cells(triples, keys[start : start + CHUNK]), strict=True):
            weight = of_node[node] * of_column[column[aspect]]
            for rank in RANKS:
                a, b = left[node, :rank], right[column[aspect], :rank]
                entry, squares = _dots(a, b), _dots(a, a) * _dots(b, b)
                measures += [entry / weight, entry * weight, entry / (np.sqrt(squares) + 1e-9)]
        table[start : start + CHUNK] = np.column_stack(measures)
    return table


def _cells(triples: Triples, keys: Longs) -> tuple[Longs, Longs]:
    """The node and the aspect of each link as seen from its source, and in a second row from its target."""
    source, edge_type, target = triples.unpack(keys)
    aspects = triples.group(target, 2 * edge_type + 1), triples.group(source, 2 * edge_type)
    return np.stack((source, target)).astype(np.int64), np.stack(aspects)


def _dots(a: Table, b: Table) -> Table:
    dots: Table = np.einsum("ij,ij->i", a, b)
    return dots
