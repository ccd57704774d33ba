"""The two domains as matrices, and the hints between them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.base.wording import counted, listing
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.analogies import AnalogyParameters
from graphlode.procedures.shared.incidence import Incidence, incidence
from graphlode.procedures.shared.lookup import Lookup
from graphlode.procedures.shared.types import Longs

MIN_HINTS = 3
LISTED = 50


class Domain(NamedTuple):
    """`weights` has a row for each node of `features`, and a column an object."""

    features: Longs
    weights: sparse.csr_array


class Problem(NamedTuple):
    """A row of `hints` holds a row of the left domain and one of the right.

    `rejected` marks the pairs that do not correspond, in a matrix of the left rows by the right ones.
    """

    domains: tuple[Domain, Domain]
    hints: Longs
    rejected: sparse.csr_array
    notes: list[str]


def read_problem(graph: Subgraph, parameters: AnalogyParameters) -> Problem:
    """Both domains as matrices of features by objects, with the hints and the rejected pairs."""
    sides = incidence(graph, parameters.left, "--left"), incidence(graph, parameters.right, "--right")
    hints, notes = _usable_hints(graph, sides, parameters.hints)
    domains = []
    for side, (name, edges) in enumerate(zip(("left", "right"), sides, strict=True)):
        counts = edges.counts.T.tocsr()
        features, objects = _structural_order(counts)
        kept = features[(np.arange(len(features)) < parameters.features) | np.isin(features, hints[:, side])]
        if len(kept) < len(features):
            notes.append(f"--features leaves out the {len(features) - len(kept):,} rarest {name} features.")
        weights = counts[kept][:, objects].astype(np.float32).sorted_indices()
        weights.data = 1 + np.log(weights.data)
        domains.append(Domain(edges.targets[kept], weights[:, weights.sum(axis=0) > 0]))
        row = np.zeros(len(features), np.int64)
        row[kept] = np.arange(len(kept))
        hints[:, side] = row[hints[:, side]]
    rejected = _rejected(graph, domains, parameters.rejected, notes)
    if len(both := hints[rejected[hints[:, 0], hints[:, 1]]]):
        left, right = (
            graph.names[domain.features[row]] for domain, row in zip(domains, both[0], strict=True)
        )
        raise InputError(f"The pair of {left!r} and {right!r} is in both --hints and --rejected.")
    return Problem((domains[0], domains[1]), np.unique(hints, axis=0), rejected, notes)


def _rejected(
    graph: Subgraph, domains: list[Domain], pairs: list[tuple[str, str]], notes: list[str]
) -> sparse.csr_array:
    left, right = (Lookup(graph, domain.features) for domain in domains)
    found = {(a, b): (left.find(a), right.find(b)) for a, b in pairs}
    if unknown := [f"{a!r} with {b!r}" for (a, b), rows in found.items() if None in rows]:
        notes.append(f"--rejected names features that are not compared: {listing(unknown, LISTED)}.")
    rows = np.array([rows for rows in found.values() if None not in rows], np.int64).reshape(-1, 2)
    shape = len(domains[0].features), len(domains[1].features)
    return sparse.csr_array((np.ones(len(rows), np.bool_), tuple(rows.T)), shape)


def _usable_hints(
    graph: Subgraph, sides: tuple[Incidence, Incidence], hints: list[tuple[str, str]]
) -> tuple[Longs, list[str]]:
    left, right = (Lookup(graph, side.targets) for side in sides)
    found = {(a, b): (left.find(a), right.find(b)) for a, b in hints}
    usable = {pair for pair in found.values() if None not in pair}
    notes = []
    for side, name in enumerate(("left", "right")):
        if unknown := dict.fromkeys(repr(hint[side]) for hint, pair in found.items() if pair[side] is None):
            notes.append(
                f"Hints name {counted(len(unknown), f'unknown {name} feature')}: {listing(unknown, LISTED)}."
            )
    if len(usable) < MIN_HINTS:
        if sum(None not in (left.find(b), right.find(a)) for a, b in found) >= MIN_HINTS:
            notes = ["Their columns seem to be swapped: the left feature comes first."]
        problem = f"--hints has {counted(len(usable), 'usable pair')}, and at least {MIN_HINTS} are needed."
        raise InputError(" ".join([problem, *notes]))
    return np.array(list(usable), np.int64), notes


def _structural_order(counts: sparse.csr_array) -> tuple[Longs, Longs]:
    """Orders of the features, commonest first, and of the objects, that owe nothing to their ids.

    Random choices and rounding follow the order, so without this, renaming would change the result.
    Each node is told apart by a hash of its neighbours' hashes, as in colour refinement.
    """
    counts = counts.astype(np.uint64)
    objects = np.ones(counts.shape[1], np.uint64)
    for _ in range(4):
        features = _mixed(counts @ objects)
        objects = _mixed(counts.T @ features)
    return np.lexsort((features, -np.diff(counts.indptr))), np.argsort(objects, kind="stable")


def _mixed(hashes: NDArray[np.uint64]) -> NDArray[np.uint64]:
    for _ in range(2):
        hashes = (hashes ^ hashes >> np.uint64(29)) * np.uint64(0x9E3779B97F4A7C15)
    return hashes
