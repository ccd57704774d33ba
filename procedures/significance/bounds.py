"""Logarithms of counts and of tail probabilities, from which a pattern's surprise is put together."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import gammaln, rel_entr

from graphlode.procedures.shared.types import Floats, Longs


def log_choose(n: ArrayLike, k: ArrayLike) -> Floats:
    """The natural logarithm of the number of ways to choose k of n.

    >>> round(float(np.exp(log_choose(5, 2))))
    10
    """
    n, k = np.asarray(n, np.float64), np.asarray(k, np.float64)
    logs: Floats = gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)
    return logs


def binomial_surprise(successes: ArrayLike, trials: ArrayLike, probability: ArrayLike) -> Floats:
    """Minus the logarithm of Chernoff's bound on the probability of at least so many successes.

    The bound also holds for trials of different probabilities with that mean, and for drawing without
    replacement. It is exact where all trials succeed, and never underflows.

    >>> round(float(np.exp(-binomial_surprise(3, 3, 0.5))), 3)
    0.125
    """
    trials = np.asarray(trials, np.float64)
    share = np.asarray(successes, np.float64) / trials
    mean = np.minimum(probability, share)
    surprise: Floats = (rel_entr(share, mean) + rel_entr(1 - share, 1 - mean)) * trials
    return surprise


def ratio_surprise(first: Longs, second: Longs, trials: Longs, ratio: float) -> Floats:
    """The log-likelihood ratio against the hypothesis that one rate is at most `ratio` times another.

    `first` and `second` are the successes in two samples of `trials` each. The likeliest rates under the
    hypothesis are those of Miettinen and Nurminen's test.
    """
    a, b = 2 * trials * ratio, trials * (ratio + 1) + first + second * ratio
    rate = (b - np.sqrt(np.maximum(b * b - 4 * a * (first + second), 0))) / (2 * a)
    return binomial_surprise(first, trials, ratio * rate) + binomial_surprise(
        trials - second, trials, 1 - rate
    )


def best_subset_surprise(surprise: Floats, owner: NDArray[np.integer], patterns: int, choices: int) -> Floats:
    """For each pattern, the surprise of its most surprising few elements, less the cost of choosing them.

    Args:
        surprise: Minus the logarithm of each element's p-value. Elements are taken to be independent.
        owner: The pattern that each element belongs to.
        patterns: How many patterns there are. One without elements gets minus infinity.
        choices: How many elements the search could choose from.
    """
    order = np.lexsort((-surprise, owner))
    owner, total = owner[order], np.cumsum(np.append(0, surprise[order]))
    first = np.searchsorted(owner, owner)
    count = np.arange(len(owner)) - first + 1
    # Each count n has the share 1 / (n (n + 1)) of the error rate, and those shares add up to one.
    net = total[1:] - total[first] - log_choose(choices, count) - np.log(count * (count + 1.0))
    best = np.full(patterns, -np.inf)
    np.maximum.at(best, owner, net)
    return best
