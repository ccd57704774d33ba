"""How far the groups are linked beyond what the degrees of their members explain."""

import numpy as np
from scipy import sparse
from scipy.special import kl_div

from graphlode.graphdb.model.patterns import Pattern
from graphlode.procedures.coclusters.describe import Side
from graphlode.procedures.shared.types import Floats
from graphlode.procedures.significance.degrees import DegreeModel
from graphlode.procedures.significance.hypotheses import Statistics


def statistics_of_groups(
    model: DegreeModel, sources: Side, targets: Side, ranked: list[Pattern]
) -> Statistics:
    """A group is surprising by its blocks that have more links than expected, under Poisson's tail.

    Both sides were grouped to fit the data. So no group is more surprising than all blocks together, less
    the cost of choosing all groups.
    """
    blocks = sources.blocks
    shares = (
        model.in_share[targets.nodes]
        if targets.types is None
        else model.in_share_by_type(targets.nodes, targets.types)
    )
    outgoing, incoming = _members(sources) @ model.out_degree[sources.nodes], _members(targets) @ shares
    # Self-links are outside the null model, and all that a block without expected links can have.
    expected = (outgoing @ incoming.T).toarray()
    excess = np.where(
        (blocks.table.edges > expected) & (expected > 0), kl_div(blocks.table.edges, expected), 0
    )
    # The counts themselves are chosen too: half a logarithm each, as in the Bayesian information criterion.
    excess = np.maximum(excess - np.log1p(blocks.table.edges) / 2, 0)
    own = [_cost_of_choosing(model, side) for side in (sources, targets)]
    whole = excess.sum() - sum(side.sum() for side in own)
    by_side = (excess.sum(axis=1) - own[0], excess.sum(axis=0) - own[1])
    surprise = dict(
        zip(sources.groups + targets.groups, np.minimum(np.concatenate(by_side), whole), strict=True)
    )
    return Statistics(
        np.array([surprise[group] for group in ranked]), np.ones(len(ranked), np.int64), len(ranked)
    )


def _members(side: Side) -> sparse.csr_array:
    rows = len(side.nodes)
    return sparse.csr_array((np.ones(rows), (side.blocks.of_row, np.arange(rows))))


def _cost_of_choosing(model: DegreeModel, side: Side) -> Floats:
    """For each group, the nats that tell its members from the other nodes that have their labels."""
    counts = sparse.csr_array((np.ones(len(side.nodes)), (side.blocks.of_row, model.label[side.nodes])))
    counts.data *= np.log(counts.sum(axis=0)[counts.indices] / counts.data)
    costs: Floats = counts.sum(axis=1)
    return costs
