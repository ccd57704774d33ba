"""The classifier that `links` and `wrong-links` learn: scikit-learn's multi-layer perceptron.

It is kept as plain arrays, so that it can be cached safely and used without importing scikit-learn.
Boosted trees rank about as well, and take several times longer to apply: see `benchmarks/link_choices.py`.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from graphlode.procedures.shared.blas import serial_blas
from graphlode.procedures.shared.types import Bools, Flag, Floats

Table = NDArray[np.float32]
Numbers = NDArray[np.integer]

BATCH, STEPS_A_ROUND, LEARNING_RATE = 512, 50, 4e-3
# The most rounds are one for so many positive examples, within bounds.
POSITIVES_A_ROUND, FEWEST_ROUNDS, MOST_ROUNDS = 200, 14, 80
# One in so many groups is held out. Training ends when the loss on them has not fallen for so many rounds.
HELD_OUT, PATIENCE = 12, 8
# Negatives are weighted down until they weigh at most so many times as much as positives.
MOST_IMBALANCE = 30
# The commonest categories have inputs of their own.
MOST_CATEGORIES = 96
ROWS_A_CHUNK = 4096


class Settings(NamedTuple):
    """`layers` has the width of each hidden layer, and `penalty` is that on the sum of squared weights."""

    layers: tuple[int, ...] = (64, 32)
    penalty: float = 2.0


class Examples(NamedTuple):
    """A row for each example.

    Attributes:
        table: Its features, on any scale.
        label: Whether it is positive.
        weight: How many cases it stands for.
        group: Examples with the same number give each other away, so they are held out together.
        category: A feature that is a number without order, such as a type of link.
    """

    table: Table
    label: Bools
    weight: Floats
    group: Numbers
    category: Numbers


class Scaler(NamedTuple):
    """Brings the `columns` that vary to about unit variance, after `arcsinh` has shortened long tails."""

    columns: Numbers
    unit: Table
    mean: Table
    deviation: Table

    def __call__(self, table: Table) -> Table:
        scaled = table[:, self.columns] / self.unit
        np.arcsinh(scaled, out=scaled)
        scaled -= self.mean
        scaled /= self.deviation
        return scaled


class Classifier(NamedTuple):
    """A fitted network. Its inputs are the scaled features, and then one for each of `categories`."""

    scaler: Scaler
    categories: Numbers
    weights: list[Table]
    biases: list[Table]

    def log_odds(self, table: Table, category: Numbers) -> Floats:
        """The log odds of being positive, for each row of features and its category."""
        parts = [self._forward(self._inputs(table[rows], category[rows])) for rows in _chunks(len(table))]
        return np.concatenate([np.empty(0), *parts])

    def _inputs(self, table: Table, category: Numbers) -> Table:
        return np.hstack((self.scaler(table), category[:, None] == self.categories), dtype=np.float32)

    def _forward(self, units: Table) -> Table:
        for weights, biases in zip(self.weights[:-1], self.biases, strict=False):
            units = units @ weights
            units += biases
            np.maximum(units, 0, out=units)
        log_odds: Table = (units @ self.weights[-1] + self.biases[-1])[:, 0]
        return log_odds


def fit(examples: Examples, seed: int, stop: Flag, settings: Settings = Settings()) -> Classifier:  # noqa: B008
    """Minimise the weighted logistic loss, by Adam with a running mean of the weights.

    Batches favour positives and the negatives that pass for them, and importance weights undo that bias.

    Args:
        examples: Both labels must occur.
        seed: The same seed gives the same classifier, on any number of threads.
        stop: If it is set, training ends after the current round.
        settings: The size of the network, and its regularisation.
    """
    from sklearn.neural_network import MLPClassifier

    table, label, weight, group, category = examples
    values, counts = np.unique(category, return_counts=True)
    model = Classifier(_scaler(table), values[np.argsort(-counts, kind="stable")[:MOST_CATEGORIES]], [], [])
    inputs = np.empty((len(table), len(model.scaler.columns) + len(model.categories)), np.float32)
    for rows in _chunks(len(table)):
        inputs[rows] = model._inputs(table[rows], category[rows])
    imbalance = weight[~label].sum() / weight[label].sum()
    boost = max(imbalance / MOST_IMBALANCE, 1)
    weight, random = np.where(label, boost * weight, weight), np.random.default_rng(seed)
    held_out = (random.permutation(group.max() + 1) % HELD_OUT == 1)[group]
    tested = inputs[held_out], np.where(label[held_out], -1, 1), weight[held_out]
    network = MLPClassifier(
        settings.layers,
        alpha=settings.penalty * BATCH / (label.sum() * (1 + imbalance / boost)),
        batch_size=BATCH,
        learning_rate_init=LEARNING_RATE,
        shuffle=False,
        random_state=seed % 2**32,
    )
    difficulty = np.where(label, 1, weight[label].sum() / weight[~label].sum())
    least_loss, best_round = np.inf, 0
    with serial_blas():
        for done in range(int(np.clip(label.sum() // POSITIVES_A_ROUND, FEWEST_ROUNDS, MOST_ROUNDS))):
            if done in (3, 12):
                odds = np.concatenate([model._forward(inputs[rows]) for rows in _chunks(len(inputs))])
                difficulty = np.where(label, 1, expit(odds) ** 0.8 + 0.02)
            cumulative = np.cumsum(weight * difficulty * ~held_out)
            drawn = np.searchsorted(
                cumulative, random.random(BATCH * STEPS_A_ROUND) * cumulative[-1], "right"
            )
            importance = (1 / difficulty[drawn]).astype(np.float32)
            network.partial_fit(inputs[drawn], label[drawn], importance / importance.mean(), [False, True])
            share = 4 / (4 + done)  # The mean is mostly that of the last third of the rounds.
            model = model._replace(
                weights=_moved(model.weights, network.coefs_, share),
                biases=_moved(model.biases, network.intercepts_, share),
            )
            if (loss := np.logaddexp(0, tested[1] * model._forward(tested[0])) @ tested[2]) <= least_loss:
                least_loss, best_round = loss, done
            if stop[0] or done >= best_round + PATIENCE:
                break
    model.biases[-1] -= np.float32(np.log(boost))
    return model


def _scaler(table: Table) -> Scaler:
    sample = table[:: len(table) // 10_000 + 1]
    columns = np.flatnonzero(np.ptp(sample, axis=0) > 0)
    unit = np.array([np.quantile(np.abs(x[x != 0]), 0.3) + 1e-6 for x in sample.T[columns]], np.float32)
    scaled = np.arcsinh(sample[:, columns] / unit)
    return Scaler(columns, unit, scaled.mean(axis=0), scaled.std(axis=0) + np.float32(0.05))


def _moved(means: list[Table], latest: list[Table], share: float) -> list[Table]:
    return [mean + np.float32(share) * (x - mean) for mean, x in zip(means or latest, latest, strict=True)]


def _chunks(count: int) -> Iterator[slice]:
    return (slice(start, start + ROWS_A_CHUNK) for start in range(0, count, ROWS_A_CHUNK))
