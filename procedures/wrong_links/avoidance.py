"""Evidence against a link: aspects of its one end that go with such a link less often than by chance.

The evidence of `links` tells how much speaks for a link. Where nothing does, these measures tell whether
much should have. They cover the aspects that its EASE models cover, which are the commonest.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from graphlode.procedures.links.api import Table, places
from graphlode.procedures.shared.jit import kernel
from graphlode.procedures.shared.rows import Rows, row
from graphlode.procedures.shared.types import Floats, Ints, Longs

# The mean log lift, that weighted by rarity, its sum, the lowest, and the sum and the highest of the
# expected counts of pairs that never occur.
MEASURES = 6
SMOOTHING = 0.3


class Pairs(NamedTuple):
    """How often aspects occur together.

    Attributes:
        columns: The node and relation of each aspect, as ascending keys.
        rows: Each node's aspects, by their place in `columns`.
        together: For two aspects, the nodes that have both.
        relation: For each aspect, a number for its relation.
        with_relation: For a relation and an aspect, how many aspects of the relation its holders have.
        total: For each relation, how many aspects of it all nodes have.
    """

    columns: Longs
    rows: Rows
    together: Table
    relation: Ints
    with_relation: Table
    total: Floats

    def measure(self, node: Ints, relation: Ints, answer: Ints) -> Table:
        """`MEASURES` for each link, counted without its node. Zeros where its aspect is not covered."""
        return _measure(self, node, places(self.columns, answer.astype(np.int64) << 32 | relation ^ 1))


def pairs_of(columns: Longs, rows: Rows) -> Pairs:
    cells = np.ones(len(rows.values), np.float32), rows.values, rows.starts
    has = sparse.csr_array(cells, (len(rows.starts) - 1, len(columns)))
    together = (has.T @ has).toarray(order="C")
    relations, relation = np.unique(columns & 0xFFFFFFFF, return_inverse=True)
    members = np.ones(len(columns), np.float32), (relation, np.arange(len(columns)))
    with_relation = sparse.csr_array(members, (len(relations), len(columns))) @ together
    total = np.bincount(relation, together.diagonal()).astype(np.float64)
    return Pairs(columns, rows, together, relation.astype(np.int32), with_relation, total)


@kernel
def _measure(pairs: Pairs, nodes: Ints, columns: Longs) -> Table:
    table = np.zeros((len(nodes), MEASURES), np.float32)
    for i in range(len(nodes)):
        asked, own = columns[i], row(pairs.rows, nodes[i])
        if asked < 0:
            continue
        relation, present, of_relation = pairs.relation[asked], 0, 0
        for other in own:
            present += other == asked
            of_relation += pairs.relation[other] == relation
        share = (pairs.together[asked, asked] - present) / max(pairs.total[relation] - of_relation, 1)
        lifts = weighted = weights = lowest = missed = most_missed = 0.0
        for other in own:
            holders = pairs.together[other, other] - 1
            if other == asked or holders < 1:
                continue
            chances = pairs.with_relation[relation, other] - of_relation
            expected = share * (chances - holders * (pairs.relation[other] == relation))
            expected = holders * -np.expm1(-expected / holders)
            seen = pairs.together[asked, other] - present
            lift, weight = np.log((seen + SMOOTHING) / (expected + SMOOTHING)), 1 / np.sqrt(holders)
            lifts, weighted, weights = lifts + lift, weighted + weight * lift, weights + weight
            lowest = min(lowest, lift)
            if seen == 0:
                missed, most_missed = missed + expected, max(most_missed, expected)
        out = table[i]
        out[0], out[1], out[2] = lifts / max(len(own) - present, 1), weighted / max(weights, 1e-6), lifts
        out[3], out[4], out[5] = lowest, missed, most_missed
    return table
