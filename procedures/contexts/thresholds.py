"""The thresholds of a run.

With `--min-weight`, they are those of the definition. Without it, they are chosen for a first look.
"""

import math
from fractions import Fraction

import numpy as np

from graphlode.procedures.contexts import ContextParameters
from graphlode.procedures.contexts.kernel import Limits
from graphlode.procedures.shared.types import Longs


def limits_for(parameters: ContextParameters, weights: Longs) -> Limits:
    """The thresholds that were given, and the others as derived from the `weights` of all pairs."""
    min_weight, min_lift = parameters.min_weight, parameters.min_lift
    if min_lift is None:
        # χ² is two-sided, so the definition also admits pairs on which a context is unusually rare.
        min_lift = 1.5 if parameters.first_look else 0
    return Limits(
        _derived_weight(weights) if min_weight is None else min_weight,
        float(parameters.min_chi2),
        float(min_lift),
        parameters.min_vertices,
        parameters.min_edges,
        _least_gain(parameters.min_wracc, int(weights.max())),
    )


def overlap_for(parameters: ContextParameters) -> float:
    """`--max-overlap`, or its default."""
    if parameters.max_overlap is not None:
        return parameters.max_overlap
    return 0.5 if parameters.first_look else 0.8


def _derived_weight(weights: Longs) -> int:
    """Two standard deviations of a busy pair's count, or a tenth of it if that is more."""
    busy = int(np.sort(weights)[-min(100, len(weights) // 10 + 1)])
    return max(math.isqrt(4 * busy), busy // 10)


def _least_gain(min_wracc: float, peak: int) -> int:
    """The least whole number whose score, as it is reported, reaches `min_wracc`."""
    gain = min(math.ceil(Fraction(min_wracc) * peak**2), np.iinfo(np.int64).max)
    return gain - 1 if gain and (gain - 1) / peak**2 >= min_wracc else gain
