"""Two non-negative tri-factorisations X ≈ U C R whose U share their axes.

The objective is the sum over both sides of |X − U C R|² + tr(Uᵀ L U), plus λ |S₁U₁ − S₂U₂|². L = D − W is
the Laplacian of the graph of similar features, already weighted, and S picks the rows of the hints.

Each factor is multiplied by the negative part of its gradient over the positive part. That is a gradient
step scaled by a diagonal K, and no Hessian here exceeds 2K (for L, since D + W is positive semi-definite),
so the objective cannot rise.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from graphlode.procedures.shared.vectors import Vectors

# An entry that reached zero could never grow again.
FLOOR = 1e-9


@dataclass
class Side:
    """One domain's data and its factors, by their letters in the objective."""

    x: sparse.csr_array
    w: sparse.csr_array
    s: sparse.csr_array
    u: Vectors
    c: Vectors
    r: Vectors


def objective(left: Side, right: Side, hint_weight: float) -> float:
    """What the updates lower: both sides' errors and Laplacian terms, and the weighted gap of the hints."""
    total = hint_weight * _inner(gap := left.s @ left.u - right.s @ right.u, gap)
    for side in (left, right):
        x, u, v = side.x, side.u, side.c @ side.r
        total += _inner(x.data, x.data) - 2 * _inner(x @ v.T, u) + _inner(u.T @ u, v @ v.T)
        total += _inner(u, side.w.sum(axis=1)[:, None] * u - side.w @ u)
    return total


def update(side: Side, other: Side, hint_weight: float) -> None:
    """One step for R, C and U of a side, each with all else fixed."""
    x, w, s, u, c, r = side.x, side.w, side.s, side.u, side.c, side.r
    utu = u.T @ u
    _scale(r, c.T @ (x.T @ u).T, (c.T @ utu @ c) @ r)
    rrt, xrt = r @ r.T, x @ r.T
    _scale(c, u.T @ xrt, utu @ c @ rrt)
    _scale(
        u,
        xrt @ c.T + w @ u + s.T @ (hint_weight * (other.s @ other.u)),
        u @ (c @ rrt @ c.T) + (w.sum(axis=1) + hint_weight * s.sum(axis=0))[:, None] * u,
    )


def _scale(factor: Vectors, above: Vectors, below: Vectors) -> None:
    factor *= above / np.maximum(below, np.finfo(factor.dtype).tiny)
    np.maximum(factor, FLOOR, out=factor)


def _inner(a: Vectors, b: Vectors) -> float:
    return float(np.sum(a * b, dtype=np.float64))
