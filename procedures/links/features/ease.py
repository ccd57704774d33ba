"""EASE (Steck, WWW 2019): the ridge regression of each common aspect on the other aspects of a node.

A node's score comes from the regression without that node, which follows in closed form from the
node's leverage. So a present link is left out of its own score.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from graphlode.procedures.links.triples import Adjacency, Numbers, Table, places
from graphlode.procedures.shared.blas import serial_blas
from graphlode.procedures.shared.jit import kernel
from graphlode.procedures.shared.rows import Rows, row, sizes, taken, transposed
from graphlode.procedures.shared.types import Flag, Floats, Ints, Longs

# The inverse takes the square of this in memory, and its cube in time.
MOST_COLUMNS = 3500
FEWEST_HOLDERS = 3
# A lighter penalty finds more random holes in sparse rows, but fewer real gaps.
PENALTY = 60


class Ease(NamedTuple):
    """The model of the aspects of sources, or that of the aspects of targets.

    Attributes:
        columns: The node and relation of each aspect's group, as ascending keys.
        rows: Each node's columns.
        inverse: Of the penalised Gram matrix.
        leverage: For each node.
    """

    columns: Longs
    rows: Rows
    inverse: Table
    leverage: Floats

    def scores(self, node: Ints, relation: Numbers, answer: Numbers) -> Table:
        """For each link: its score, that as if its node had been fitted too, and whether it has any."""
        column = places(self.columns, answer.astype(np.int64) << 32 | relation ^ 1)
        return _scores(self, node, column)


def fit_ease(
    graph: Adjacency,
    back: int,
    stop: Flag,
    penalty: float = PENALTY,
    columns: int = MOST_COLUMNS,
    fewest_holders: int = FEWEST_HOLDERS,
) -> Ease:
    """The model of sources, or of targets if `back` is 1. It has no columns if told to stop."""
    size = sizes(graph.ends)
    groups = np.flatnonzero((graph.relation % 2 != back) & (size >= fewest_holders) & (not stop[0]))
    groups = np.sort(groups[np.argsort(-size[groups], kind="stable")[:columns]])
    rows = transposed(taken(graph.ends, groups), len(graph.mass))
    inverse = np.zeros((0, 0), np.float32)
    if len(groups):
        cells = np.ones(len(rows.values), np.float32), rows.values, rows.starts
        known = sparse.csr_array(cells, (len(graph.mass), len(groups)))
        gram = (known.T @ known).toarray(order="F")
        # Aspects that very many nodes share would otherwise drown the penalty in rounding errors.
        gram[np.diag_indices_from(gram)] += np.maximum(penalty, 1e-3 * size[groups])
        with serial_blas():
            upper = lapack.spotri(lapack.spotrf(gram, overwrite_a=True)[0], overwrite_c=True)[0]
        inverse = np.ascontiguousarray(upper + np.triu(upper, 1).T)
    keys = graph.node[groups].astype(np.int64) << 32 | graph.relation[groups]
    return Ease(keys, rows, inverse, _leverages(rows, inverse))


@kernel
def _leverages(rows: Rows, inverse: Table) -> Floats:
    leverage = np.zeros(len(rows.starts) - 1)
    for node in range(len(leverage)):
        columns, total = row(rows, node), 0.0
        for i in range(len(columns)):
            total += inverse[columns[i], columns[i]]
            for j in range(i):
                total += 2 * inverse[columns[i], columns[j]]
        leverage[node] = total
    return leverage


@kernel
def _scores(ease: Ease, nodes: Ints, columns: Longs) -> Table:
    (starts, values), inverse = ease.rows, ease.inverse
    scores = np.zeros((len(nodes), 3), np.float32)
    for i in range(len(nodes)):
        node, column = nodes[i], columns[i]
        if column < 0:
            continue
        product, present = 0.0, 0
        # The inverse is symmetric, so it is read along whichever rows the last link has left in the cache.
        by_column = i > 0 and column == columns[i - 1]
        for j in range(starts[node], starts[node + 1]):
            product += inverse[column, values[j]] if by_column else inverse[values[j], column]
            present += values[j] == column
        residual = product / inverse[column, column]
        free = max(1 - ease.leverage[node] + product * residual, 0.02)
        score = present - residual / free
        scores[i, 0], scores[i, 1], scores[i, 2] = score, score * free, 1
    return scores
