"""From a ranking to probabilities, without knowing of any link that it is false.

False links are taken to be spread like the negative samples, so each stretch of the ranking holds as large a
share of the one as of the other. At its worst end true links thin out, and what remains tells how many are
false.
"""

import numpy as np
from scipy.optimize import isotonic_regression

from graphlode.procedures.shared.types import Floats

# The worst end holds at least this share of the negative samples.
TAIL = 0.2
# True links are taken to thin out with this power of the share of negative samples that look worse.
THINNING = 0.75
# Of the estimates that fit, a low one: this quantile.
CAUTION = 0.25
# No graph is taken to be cleaner than this. But no link is called likely false on that assumption alone.
LEAST_FALSE, HIGHEST_ASSUMED = 0.0005, 0.45
HIGHEST = 0.97


def negative_shares(links: Floats, negatives: Floats) -> Floats:
    """For each link's log odds, the share of negative samples that look worse, strictly between 0 and 1."""
    rising = np.sort(negatives)
    shares: Floats = np.interp(links, rising, np.arange(len(rising), 0, -1) / (len(rising) + 1))
    return shares


def false_count(shares: Floats) -> float:
    """Estimate how many links are false, from their `negative_shares`.

    False links have uniform shares, and true ones grow rare towards 0. The tail is fitted as a mixture of
    the two. It reaches as far as the links stay thinnest, which on a very regular graph is nearly to 1.
    """
    rising = np.sort(shares)
    before = np.arange(len(rising))
    width = max(TAIL, float(rising[np.argmin((before + 2 * np.sqrt(before) + 2) / rising)]))
    tail = rising[rising < width] / width
    mixtures = np.linspace(0.0025, 0.9975, 200)
    true_density = (1 + THINNING) * tail**THINNING
    fit = np.array([np.log(false + (1 - false) * true_density).sum() for false in mixtures])
    belief = np.cumsum(np.exp(fit - fit.max()))
    return float(mixtures[np.searchsorted(belief, CAUTION * belief[-1])] * len(tail) / width)


def probabilities(shares: Floats, false: float) -> Floats:
    """Spread that many false links over the ranking, as the negative samples are spread.

    A link stands for the samples between it and the next, smoothed so as never to rise along the ranking.
    """
    distinct, place, links = np.unique(shares, return_inverse=True, return_counts=True)
    spread = isotonic_regression(np.diff(distinct, append=1) / links, weights=links, increasing=False).x
    assumed = np.minimum(max(LEAST_FALSE * len(shares), 1) * spread, HIGHEST_ASSUMED)
    expected = np.maximum(false * spread, assumed)[place]
    # The last factor keeps the ranking within a stretch that was smoothed.
    probability: Floats = np.minimum(expected, HIGHEST) * (1 - shares / 50)
    return probability
