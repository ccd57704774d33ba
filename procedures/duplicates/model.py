"""The one model: the log odds that a pair is a duplicate are a weighted sum of its measures.

The default weights are those of Fellegi and Sunter's record linkage. An agreement counts by its rarity, and
a conflict by how seldom duplicates have it. Examples move the weights away from these defaults.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from graphlode.procedures.duplicates.comparison import Field, Measures, Reals
from graphlode.procedures.shared.types import Floats, Longs

# The weight of each measure, in nats. The measures that are not listed count only once they are learnt.
DEFAULTS = {
    "agreement": 1.0,
    "name agreement": 1.0,
    "same name": 3.0,
    "name conflict": -7.0,
    "name omission": -1.0,
    "markers": -5.0,
    "linked": -6.0,
}
# How far a weight is expected to lie from its default: one that scales nats, and any other.
SPREAD_OF_NATS, SPREAD = 0.3, 2.0
# A field's usual rate of conflicts counts as much as this many duplicates.
PRIOR_PAIRS = 10
# At least so many pairs of duplicates are expected for each node.
LEAST_RATE = 0.02


@dataclass(frozen=True)
class Features:
    """The measures of some pairs.

    Attributes:
        columns: For each column of `values`, the number of its field and the name of its measure.
        values: A row a pair.
    """

    columns: list[tuple[int, str]]
    values: Reals

    @classmethod
    def of(cls, compared: Sequence[Measures]) -> "Features":
        """Fields repeat each other, as a street does a postcode. So the agreements are scaled down until
        their sum is the root of their squares' sum."""
        columns = [(field, name) for field, measures in enumerate(compared) for name in measures]
        values = np.array([compared[field][name] for field, name in columns], np.float32)
        agreeing = [place for place, (_, name) in enumerate(columns) if name == "agreement"]
        nats = values[agreeing]
        values[agreeing] *= nats / np.maximum(np.linalg.norm(nats, axis=0), 1e-9)
        return cls(columns, values.T)

    def column(self, field: int, measure: str) -> Reals:
        return self.values[:, self.columns.index((field, measure))]


@dataclass(frozen=True)
class Model:
    """A weight for each column of the features, and the log odds of a pair of which nothing is known."""

    weights: Floats
    bias: float

    def log_odds(self, values: Reals) -> Floats:
        odds: Floats = (values @ self.weights.astype(np.float32)).astype(np.float64) + self.bias
        return odds


def estimated(features: Features, fields: Sequence[Field], chances: Floats, nodes: int) -> Model:
    """The default model, with the rates of duplicates and of their conflicts that the `chances` imply."""
    weights = np.array([DEFAULTS.get(name, 0.0) for _, name in features.columns])
    likely = np.flatnonzero(chances > 0.01)
    for place, (field, name) in enumerate(features.columns):
        if name == "conflict" and (usual := fields[field].usual_conflict) < 1:
            conflicts = chances[likely] @ features.values[likely, place]
            known = chances[likely] @ features.column(field, "known")[likely]
            weights[place] = np.log((conflicts + PRIOR_PAIRS * usual) / (known + PRIOR_PAIRS))
    expected = max(chances.sum(), LEAST_RATE * nodes, 0.5)
    return Model(weights, float(np.log(2 * expected / nodes**2)))


def trained(prior: Model, features: Features, rows: Longs, same: Floats, different: Floats) -> Model:
    """Logistic regression that keeps near the `prior` weights where the examples say little.

    Args:
        rows: The pairs that serve as examples.
        same: How much each counts as an example of duplicates.
        different: How much each counts as an example of distinct nodes.
    """
    x = np.column_stack([features.values[rows], np.ones(len(rows))])
    spreads = [SPREAD_OF_NATS if name.endswith("agreement") else SPREAD for _, name in features.columns]
    start, precision = np.append(prior.weights, prior.bias), np.append(spreads, SPREAD) ** -2.0

    def loss(weights: Floats) -> float:
        odds = x @ weights
        errors = same @ np.logaddexp(0, -odds) + different @ np.logaddexp(0, odds)
        return float(errors + precision @ (weights - start) ** 2 / 2)

    weights, least = start, loss(start)
    for _ in range(30):  # Newton's method, with shorter steps where a whole one overshoots.
        chances = expit(x @ weights)
        slope = x.T @ ((same + different) * chances - same) + precision * (weights - start)
        curvature = (x.T * ((same + different) * chances * (1 - chances))) @ x + np.diag(precision)
        step = np.linalg.solve(curvature, slope)
        if step @ slope < 0.01:
            break
        while (lower := loss(weights - step)) > least:
            step /= 2
        weights, least = weights - step, lower
    return Model(weights[:-1], float(weights[-1]))
