"""How far the groups are linked beyond what the degrees of their members explain."""

import numpy as np
from scipy import sparse
from scipy.special import rel_entr

from graphlode.graphdb.model.patterns import Pattern
from graphlode.procedures.coclusters.describe import Side
from graphlode.procedures.shared.numbering import renumbered
from graphlode.procedures.shared.rows import sizes
from graphlode.procedures.shared.types import Floats
from graphlode.procedures.significance.degrees import DegreeModel
from graphlode.procedures.significance.hypotheses import Statistics

SCALING_ROUNDS = 100


def statistics_of_groups(
    model: DegreeModel, sources: Side, targets: Side, ranked: list[Pattern]
) -> Statistics:
    """A group's surprise is the log-likelihood ratio of its blocks, less the cost of choosing its members.

    Both sides were grouped to fit the data. So no group is more surprising than all blocks together, less
    the cost of choosing all groups.
    """
    blocks, expected = sources.blocks, _expected_density(model, sources, targets)
    ratio = blocks.cells * (rel_entr(blocks.density, expected) + rel_entr(1 - blocks.density, 1 - expected))
    # Self-links are outside the null model, and are all that a block without expected links can have.
    ratio[~np.isfinite(ratio)] = 0
    # Each density is fitted too, and costs what the Bayesian information criterion charges.
    ratio = np.maximum(ratio - np.log1p(np.maximum(blocks.table.edges, blocks.cells * expected)) / 2, 0)
    costs = np.concatenate([_cost_of_choosing(model, side) for side in (sources, targets)])
    own = np.concatenate([ratio.sum(axis=1), ratio.sum(axis=0)]) - costs
    surprise = dict(
        zip(sources.groups + targets.groups, np.minimum(own, ratio.sum() - costs.sum()), strict=True)
    )
    return Statistics(
        np.array([surprise[group] for group in ranked]), np.ones(len(ranked), np.int64), len(ranked)
    )


def _expected_density(model: DegreeModel, sources: Side, targets: Side) -> Floats:
    """Products of degrees can exceed a full block. So they are taken as odds, and scaled to the margins."""
    shares = (
        model.in_share[targets.nodes]
        if targets.types is None
        else model.in_share_by_type(targets.nodes, targets.types)
    )
    outgoing, incoming = _members(sources) @ model.out_degree[sources.nodes], _members(targets) @ shares
    edges, cells = sources.blocks.table.edges, sources.blocks.cells
    odds: Floats = (outgoing @ incoming.T).toarray() / cells
    for axis in (0, 1) * SCALING_ROUNDS:
        fitted = (cells * odds / (1 + odds)).sum(axis=axis, keepdims=True)
        odds *= edges.sum(axis=axis, keepdims=True) / np.where(fitted > 0, fitted, 1)
    return odds / (1 + odds)


def _members(side: Side) -> sparse.csr_array:
    rows = len(side.nodes)
    return sparse.csr_array((np.ones(rows), (side.blocks.of_row, np.arange(rows))))


def _cost_of_choosing(model: DegreeModel, side: Side) -> Floats:
    """For each group, the nats that tell its members from the nodes of like labels and degree."""
    octave = np.log2(sizes(side.blocks.matrix.rows)).astype(np.int64)
    _, kind = renumbered(model.label[side.nodes].astype(np.int64) << 5 | octave)
    counts = sparse.csr_array((np.ones(len(kind)), (side.blocks.of_row, kind)))
    alike = counts.sum(axis=0)[counts.indices]
    counts.data = counts.data * np.log(alike / counts.data) + np.log(alike) / 2
    costs: Floats = counts.sum(axis=1)
    return costs
