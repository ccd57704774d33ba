"""The common space of two domains."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from sklearn.cluster import kmeans_plusplus

from graphlode.procedures.analogies import AnalogyParameters
from graphlode.procedures.analogies.domains import Problem
from graphlode.procedures.analogies.factorisation import Side, objective, update
from graphlode.procedures.analogies.nearest import nearest
from graphlode.procedures.analogies.profiles import Both, grow_hints, latent_vectors, profiles, scoring
from graphlode.procedures.shared.types import Longs
from graphlode.procedures.shared.vectors import Vectors, centred, unit
from graphlode.procedures.work import Work

# The weights of a feature's nearest in the graph of similar features.
LEVELS = np.array([2, 2, 2, 1, 1, 1, 1, 1, 1, 1], np.float32)


class Space(NamedTuple):
    """The product of a left and a right row of `vectors` scores that pair.

    Attributes:
        factors: U of each side, if they were factorised.
        pairs: The hints, and the pairs fed back.
        objective: Its value before and after the sweeps.
    """

    vectors: Both
    factors: Both | None
    pairs: Longs
    objective: tuple[float, float] | None


def common_space(problem: Problem, parameters: AnalogyParameters, work: Work) -> Space:
    """Vectors for the features of both domains, whose products score their analogies."""
    work.control.stage("Embedding the domains")
    left, right = (latent_vectors(domain.weights, parameters.seed) for domain in problem.domains)
    latent = left, right
    pairs = grow_hints(latent, problem, parameters.rounds, work)
    first = profiles(latent, pairs)
    if not (share := parameters.share_of_factors):
        return Space(scoring(first, problem, work), None, pairs, None)
    start = (_profile_start if parameters.start == "profiles" else _random_start)(first, pairs, parameters)
    factors, values = _factorise(problem, latent, pairs, start, parameters, work)
    left, right = (
        np.hstack([(1 - share) ** 0.5 * profile, share**0.5 * centred(np.sqrt(u))])
        for profile, u in zip(first, factors, strict=True)
    )
    return Space(scoring((left, right), problem, work), factors, pairs, values)


def _random_start(first: Both, pairs: Longs, parameters: AnalogyParameters) -> Both:
    """Small random values, with each pair on a random axis: steps are too short to part hints later."""
    random = np.random.default_rng(parameters.seed)
    axis = random.integers(parameters.dimensions, size=len(pairs))
    left, right = (0.01 * unit(random.random((len(x), parameters.dimensions), np.float32)) for x in first)
    left[pairs[:, 0], axis] = right[pairs[:, 1], axis] = 1
    return left, right


def _profile_start(first: Both, pairs: Longs, parameters: AnalogyParameters) -> Both:
    """Axes through pairs that lie far apart, and each feature's nearness to them."""
    middles = unit(first[0][pairs[:, 0]] + first[1][pairs[:, 1]])
    axes, _ = kmeans_plusplus(middles, min(parameters.dimensions, len(pairs)), random_state=parameters.seed)
    left, right = (unit(np.maximum(profile @ axes.T, 0) + 0.003) for profile in first)
    return left, right


def _factorise(
    problem: Problem, latent: Both, pairs: Longs, start: Both, parameters: AnalogyParameters, work: Work
) -> tuple[Both, tuple[float, float]]:
    work.control.stage("Factorising", parameters.iterations)
    left, right = (
        _side(problem.domains[i].weights, weight * _similar(latent[i], work), pairs[:, i], start[i])
        for i, weight in enumerate((parameters.alpha, parameters.beta))
    )
    before = objective(left, right, parameters.hint_weight)
    for _ in range(parameters.iterations):
        if work.out_of_time():
            break
        update(left, right, parameters.hint_weight)
        update(right, left, parameters.hint_weight)
        work.control.advance()
    return (left.u, right.u), (before, objective(left, right, parameters.hint_weight))


def _side(weights: sparse.csr_array, similar: sparse.csr_array, hinted: Longs, u: Vectors) -> Side:
    """X gets rows of length 1, which makes λ, α and β independent of the data's scale."""
    x = weights @ sparse.diags_array(weights.sum(axis=0) ** -0.5)
    x = sparse.csr_array(sparse.diags_array((x * x).sum(axis=1) ** -0.5) @ x)
    selection = sparse.eye_array(len(u), dtype=np.float32, format="csr")[hinted]
    size = u.shape[1]
    # Each row of R starts as the mean of the features that are most typical of its axis.
    typical = u**4 / (u**4).sum(axis=0)
    return Side(x, similar, selection, u, np.eye(size, dtype=np.float32) + 0.01 / size, typical.T @ x + 1e-6)


def _similar(latent: Vectors, work: Work) -> sparse.csr_array:
    places = nearest(latent, latent, len(LEVELS) + 1, work).places[:, 1:]
    count, k = places.shape
    graph = sparse.csr_array(
        (np.tile(LEVELS[:k], count), places.ravel(), k * np.arange(count + 1)), shape=(count, count)
    )
    return graph.maximum(graph.T)
