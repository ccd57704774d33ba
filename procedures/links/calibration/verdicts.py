"""Curators' verdicts: what they settle, and what they teach about other links."""

from typing import NamedTuple

import numpy as np
import polars as pl
from scipy import optimize, sparse
from scipy.special import expit

from graphlode.procedures.links.triples import Links, Table, Triples, distinct, places
from graphlode.procedures.shared.types import Bools, Floats, Longs

# The latest verdicts that are learnt from.
MOST_VERDICTS = 2000
# With so many of either sort, verdicts also move links that share no end with a decided one.
FEWEST_OF_A_SORT = 10
# How far, in log odds, each weight is expected to lie from 0 before any verdict: that of a node, a type,
# all links alike, the model's own log odds, and one feature.
SPREAD_OF_END, SPREAD_OF_TYPE, SPREAD_OF_ALL, SPREAD_OF_ODDS, SPREAD_OF_FEATURE = 1.5, 0.5, 2.0, 0.3, 0.15


class Verdicts(NamedTuple):
    """Keys of links. `proposed` has those that were judged as missing links, the latest last.

    Attributes:
        added: Present links that a verdict added.
        removed: Absent links that a verdict removed.
        turned_down: Absent links that are settled: rejected or removed.
        accepted: For each of `proposed`.
    """

    added: Longs
    removed: Longs
    turned_down: Longs
    proposed: Longs
    accepted: Bools


def verdicts_of(triples: Triples, mirrored: Bools | None = None, symmetric: Bools | None = None) -> Verdicts:
    """The graph's standing verdicts.

    Args:
        triples: The links that it has now.
        mirrored: The types that have both directions here though one is stored. A verdict changes both.
        symmetric: The types for which turning a link down settles its reverse too.
    """
    graph = triples.graph

    def both_ways(keys: Longs, types: Bools | None) -> Longs:
        links = Triples(graph, distinct(keys))
        return (links if types is None else links.mirrored(types)).keys

    decided = graph.decisions.filter(pl.col("verdict") != "unsure", pl.col("source") != pl.col("target"))
    if decided.height:
        decided = decided.sort("at", "source", "type", "target").with_columns(
            pl.col("source", "target").cast(pl.Enum(graph.nodes["id"]), strict=False).to_physical(),
            pl.col("type").cast(pl.Enum(graph.type_names), strict=False).to_physical(),
        )
    decided = decided.drop_nulls(Links._fields)
    keys = triples.key(*(decided[column].to_numpy().astype(np.int64) for column in Links._fields))
    accepted, present = (decided["verdict"] == "accept").to_numpy(), triples.has(keys)
    missing = (decided["kind"] != "SuspiciousLink").fill_null(True).to_numpy()
    return Verdicts(
        both_ways(keys[missing & accepted & present], mirrored),
        both_ways(keys[~missing & accepted & ~present], mirrored),
        both_ways(keys[~present & (missing != accepted)], symmetric),
        keys[missing][-MOST_VERDICTS:],
        accepted[missing][-MOST_VERDICTS:],
    )


def before_verdicts(triples: Triples, verdicts: Verdicts) -> Triples:
    """The links before any verdict. Models are learnt from these, so no verdict outdates one."""
    if not len(verdicts.added) + len(verdicts.removed):
        return triples
    kept = triples.keys[places(verdicts.added, triples.keys) < 0]
    return Triples(triples.graph, distinct(np.append(kept, verdicts.removed)))


class Adjustment(NamedTuple):
    """A logistic regression of verdicts, which adds to the model's log odds.

    Links come in bursts, so each end and type of a decided link has a weight of its own, under its key
    in `ends`. `general` weighs 1, the model's log odds and the features, each less its `mean`.
    """

    ends: Longs
    own: Floats
    mean: Floats
    general: Floats

    def shift(self, links: Links, odds: Floats, features: Table, alike: Bools) -> Floats:
        """Features count only for the links that are `alike`: seen from the same end as the verdicts."""
        shift: Floats = np.append(self.own, 0)[places(self.ends, _ends(links))].sum(axis=0)
        if self.general.any():
            shift += self.general[0] + self.general[1] * (odds - self.mean[0])
            shift += alike * np.einsum("ij,j", features - self.mean[1:], self.general[2:])
        return shift


def learn_adjustment(links: Links, odds: Floats, features: Table, accepted: Bools) -> Adjustment:
    """The likeliest weights, given normal priors."""
    ends, column = np.unique(_ends(links), return_inverse=True)
    rows = np.tile(np.arange(len(odds)), 3)
    indicators = sparse.csr_array((np.ones(len(rows)), (rows, column.ravel())), (len(odds), len(ends)))
    measures = np.column_stack((odds, features))
    mean = measures.mean(axis=0)
    general = np.column_stack((np.ones(len(odds)), measures - mean))
    enough = min(accepted.sum(), (~accepted).sum()) >= FEWEST_OF_A_SORT
    spread = np.concatenate(
        (
            np.where(ends < 0, SPREAD_OF_TYPE * enough, SPREAD_OF_END),
            enough * np.array([SPREAD_OF_ALL, SPREAD_OF_ODDS, *[SPREAD_OF_FEATURE] * features.shape[1]]),
        )
    )
    design = sparse.hstack((indicators, general), "csr") @ sparse.diags_array(spread)

    def loss(weights: Floats) -> tuple[float, Floats]:
        logits = odds + design @ weights
        misfit = np.logaddexp(0, np.where(accepted, -logits, logits)).sum()
        return misfit + weights @ weights / 2, design.T @ (expit(logits) - accepted) + weights

    weights = optimize.minimize(loss, np.zeros(len(spread)), jac=True, method="L-BFGS-B").x * spread
    return Adjustment(ends, weights[: len(ends)], mean, weights[len(ends) :])


def _ends(links: Links) -> Longs:
    """Three rows of keys: of each link's source and target with its type, and, below 0, of its type."""
    relation = 2 * links.type.astype(np.int64)
    return np.stack((relation << 32 | links.source, (relation + 1) << 32 | links.target, -1 - relation))
