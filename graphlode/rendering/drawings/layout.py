"""Places for the vertices of a small graph. The same graph always gets the same picture."""

from collections.abc import Iterable

import numpy as np
from scipy.sparse.csgraph import shortest_path

from graphlode.procedures.shared.types import Floats
from graphlode.rendering.drawings.network import Edge

ROUNDS = 150


def circle(count: int) -> Floats:
    angles = 2 * np.pi * (np.arange(count) + 0.5) / count
    return np.column_stack((np.sin(angles), -np.cos(angles)))


def by_distance(count: int, edges: Iterable[Edge]) -> Floats:
    """Stress majorisation: distances on paper follow those in the graph, where heavy edges are short."""
    adjacent = np.zeros((count, count))
    for edge in edges:
        adjacent[edge.source, edge.target] = 1 - 0.6 * edge.weight
    hops = shortest_path(adjacent, directed=False)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights, hermitian=True)
    points = circle(count) + np.random.default_rng(0).normal(0, 0.05, (count, 2))
    for _ in range(ROUNDS):
        apart = np.linalg.norm(points[:, None] - points, axis=2)
        pull = weights * hops / np.maximum(apart, 1e-9)
        points = inverse @ (pull.sum(axis=1)[:, None] * points - pull @ points)
    # The longest axis lies across the page.
    turned: Floats = points @ np.linalg.eigh(points.T @ points)[1][:, ::-1]
    return turned
