"""Logarithms of counts and of tail probabilities, from which a pattern's surprise is put together."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, rel_entr

from graphlode.procedures.shared.types import Floats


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
