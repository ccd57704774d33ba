"""The classifier that the procedures about links share."""

import numpy as np
import pytest
from scipy.special import expit

from graphlode.procedures.shared.learner import Examples, fit

GO_ON = np.zeros(1, np.uint8)


def cases(seed, count):
    """The log odds are no sum of the features: the category decides whether the first one helps or harms."""
    random = np.random.default_rng(seed)
    normal, category = random.normal(size=(count, 2)), random.integers(2, size=count)
    truth = expit(2 * normal[:, 0] * (2 * category - 1) + normal[:, 1] - 6)
    table = np.column_stack((normal[:, 0], np.exp(normal[:, 1] + 5), np.ones(count))).astype(np.float32)
    return table, category, truth, random.random(count) < truth


def test_rare_positives_get_their_true_probabilities_from_a_weighted_sample():
    table, category, _, label = cases(0, 200_000)
    kept = np.flatnonzero(label | (np.arange(len(label)) % 10 == 0))
    examples = Examples(table[kept], label[kept], np.where(label[kept], 1.0, 10.0), kept, category[kept])
    model = fit(examples, 0, GO_ON)
    table, category, truth, _ = cases(1, 20_000)
    found = expit(model.log_odds(table, category))
    assert found.mean() == pytest.approx(truth.mean(), rel=0.15)
    assert np.corrcoef(found, truth)[0, 1] > 0.97
    assert np.array_equal(fit(examples, 0, GO_ON).weights[0], model.weights[0])
