"""The one model: the log odds that a pair is a duplicate are a weighted sum of its measures.

The default weights follow Fellegi and Sunter's record linkage. An agreement counts by its rarity, and a
conflict by how seldom duplicates have it. Examples move the weights away from these defaults.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from graphlode.procedures.duplicates.comparison import Field, Measures, Reals, ramp
from graphlode.procedures.shared.types import Floats, Longs

# The weight of each measure, in nats. The measures that are not listed count only once they are learnt.
DEFAULTS = {
    "agreement": 1.0,
    "name agreement": 1.0,
    "same name": 3.0,
    "name conflict": -7.0,
    "name omission": -1.5,
    "similar prose": 3.0,
    "markers": -5.0,
    "same key": 5.0,
    "same constant": 2.0,
    "copy": 5.0,
    "same vector": 12.0,
    "linked": -10.0,
}
# How far a weight is expected to lie from its default: one that scales an agreement, and any other.
SPREAD_OF_AGREEMENT, SPREAD = 0.5, 2.0
# Once an agreement singles a pair out, the pair may still be namesakes, and more of it counts by this share.
DISCOUNT = 1 / 3
# Two fields go together somewhat, and wholly, if one's agreement brings the other's this often.
GO_TOGETHER = 0.7, 0.9
# A field's usual rate of conflicts counts as much as this many duplicates.
PRIOR_PAIRS = 15
# A learnt conflict counts at most so many nats.
MOST_CONFLICT = 4
# Pairs with these log odds are equally sure.
SURE = 8
# At least this share of the nodes is expected to have a duplicate.
LEAST_RATE = 0.05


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
    def of(cls, compared: Sequence[Measures], nodes: int) -> "Features":
        """Join the fields' measures. The agreements are scaled down, since they are not independent."""
        compared = [*compared[:-1], compared[-1] | {"copy": _is_copy(compared, nodes)}]
        columns = [(field, name) for field, measures in enumerate(compared) for name in measures]
        values = np.array([compared[field][name] for field, name in columns], np.float32)
        others = [place for place, (_, name) in enumerate(columns) if name == "agreement"]
        names = [place for place, (_, name) in enumerate(columns) if name == "name agreement"]
        values[others] = _without_repeats(values[others])
        enough = np.float32(np.log(nodes))
        total = values[others + names].sum(axis=0)
        values[others + names] *= DISCOUNT + (1 - DISCOUNT) * enough / np.maximum(total, enough)
        return cls(columns, values.T)

    def column(self, field: int, measure: str) -> Reals:
        return self.values[:, self.columns.index((field, measure))]


def _is_copy(compared: Sequence[Measures], nodes: int) -> Reals:
    """How far each pair agrees in much and conflicts in nothing. Namesakes conflict in something."""
    nats = sum(measures.get("agreement", 0) for measures in compared)
    conflicts = sum(x for measures in compared for name, x in measures.items() if name.endswith("conflict"))
    return ramp(np.asarray(nats) / np.log(nodes + PRIOR_PAIRS), 2, 3.5) * (np.asarray(conflicts) < 0.1)


def _without_repeats(nats: Reals) -> Reals:
    """Scale the agreements, a row a field, of the fields that go together as a street does with a postcode.

    Two fields go together if pairs that agree in one nearly always agree in the other, and are taken to until
    the data shows otherwise. Their agreements add up to the root of their squares' sum.
    """
    agrees = (nats > 0.5).astype(np.float32)
    rare = (nats > 3).astype(np.float32)
    implies = (rare @ agrees.T + PRIOR_PAIRS) / (rare.sum(axis=1, keepdims=True) + PRIOR_PAIRS)
    together = ramp(np.maximum(implies, implies.T), *GO_TOGETHER)
    scaled: Reals = nats**2 / np.maximum(np.sqrt(together @ nats**2), 1e-9)
    return scaled


@dataclass(frozen=True)
class Model:
    """A weight for each column of the features, and the log odds of a pair of which nothing is known."""

    weights: Floats
    bias: float

    def log_odds(self, values: Reals) -> Floats:
        odds: Floats = (values @ self.weights.astype(np.float32)).astype(np.float64) + self.bias
        return odds


def estimated(features: Features, fields: Sequence[Field], left: Longs, right: Longs, nodes: int) -> Model:
    """The default model, with this data's share of duplicates and their rate of conflicts in each field.

    A field's rate is measured on the pairs that match without it, and most on the surest.
    This is done once, from the defaults. If it were repeated, the model would drift to any pairs that are
    alike, such as the orders of one customer.
    """
    weights = np.array([DEFAULTS.get(name, 0.0) for _, name in features.columns])
    conflicts = {field: place for place, (field, name) in enumerate(features.columns) if name == "conflict"}
    for field, place in conflicts.items():
        weights[place] = np.log(fields[field].usual_conflict)
    # To be a copy, a pair must have no conflicts, so counting that would make them look rarer than they are.
    fair = weights * [name != "copy" for _, name in features.columns]
    odds = Model(fair, np.log(LEAST_RATE / nodes)).log_odds(features.values)
    # Only pairs that could match without one of their conflicts matter from here on.
    near = np.flatnonzero(odds > -MOST_CONFLICT)
    against = features.values[near][:, list(conflicts.values())] * weights[list(conflicts.values())]
    for (field, place), own in zip(conflicts.items(), against.T, strict=True):
        matching = (odds[near] - own > 0) & (features.column(field, "known")[near] > 0)
        if fields[field].learns_conflicts and (count := matching.sum()):
            trust = np.exp(np.minimum((odds[near] - own)[matching], SURE))
            rate = np.average(features.values[near[matching], place], weights=trust)
            learnt = max(np.log(rate + 1e-9), -MOST_CONFLICT)
            weights[place] += count / (count + PRIOR_PAIRS) * (learnt - weights[place])
    rate = len(np.unique([left[odds > 0], right[odds > 0]])) / (nodes + PRIOR_PAIRS)
    return Model(weights, float(np.log(max(rate, LEAST_RATE) / nodes)))


def lenient(model: Model, features: Features) -> Model:
    """A first guess across origins, whose names may be in different languages: any likeness counts."""
    changes = {"name conflict": 5, "letters": 6, "plain amount": 2, "typed amount": 2}
    return Model(model.weights + [changes.get(name, 0) for _, name in features.columns], model.bias + 2)


def trained(prior: Model, features: Features, same: Floats, different: Floats) -> Model:
    """Logistic regression that keeps near the `prior` weights where the examples say little.

    Args:
        same: How much each pair counts as an example of duplicates.
        different: How much each counts as an example of distinct nodes.
    """
    rows = np.flatnonzero(same + different)
    same, different = same[rows], different[rows]
    x = np.column_stack([features.values[rows], np.ones(len(rows))])
    spreads = [SPREAD_OF_AGREEMENT if name.endswith("agreement") else SPREAD for _, name in features.columns]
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
