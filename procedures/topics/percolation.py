"""The connected components of the matches, as a table of their edges."""

import numpy as np
import polars as pl

from graphlode.graphdb.base.errors import InputError
from graphlode.procedures.shared.rows import balanced_ranges, from_sizes, owners, sizes
from graphlode.procedures.shared.types import Longs
from graphlode.procedures.topics.kernel import arms_for
from graphlode.procedures.topics.network import Network
from graphlode.procedures.topics.patterns import class_pairs
from graphlode.procedures.topics.uniting import (
    UNMATCHED,
    Forest,
    edges_of_paths,
    number_components,
    unite_matches,
)
from graphlode.procedures.work import Work

# Each takes four bytes.
MAX_PATHS = 400_000_000
ARMS_A_SLICE = 200_000


def check_size(network: Network, size: int) -> None:
    """Raise `InputError` if patterns of `size` vertices would need too much memory."""
    if size == 4 and (paths := int(_paths_through(network).sum())) > MAX_PATHS:
        raise InputError(
            f"--size 4 would have to hold {paths:,} paths of two edges: lower --max-degree, or use --size 3."
        )


def percolate(network: Network, size: int, keys: Longs, work: Work) -> pl.DataFrame:
    """A row for each edge of a component: `part`, the instances `u` and `v`, their classes `a` ≤ `b`.

    An edge whose ends have several classes comes once for each pair that the component's patterns join.
    """
    neighbours, back, classes = network
    degree, owner = sizes(neighbours), owners(neighbours)
    first_path = from_sizes(_paths_through(network), neighbours.values[:0]).starts
    forest = Forest(np.full(len(back) if size == 3 else first_path[-1], UNMATCHED, np.int32), first_path)
    cost = degree if size == 3 else np.bincount(owner, degree[owner] + degree[neighbours.values])
    ranges = balanced_ranges(cost, 1 + int(cost.sum()) // ARMS_A_SLICE) if len(keys) else []
    arms, found = arms_for(network), [np.empty(0, np.int64)]
    work.control.stage("Uniting matches", len(ranges))
    for first, last in ranges:
        if work.out_of_time():
            break
        found.append(unite_matches(network, forest, size, keys, arms, first, last))
        work.control.advance()

    count = number_components(forest.parent)
    if size == 3:
        slots = np.flatnonzero(forest.parent != UNMATCHED)
        parts = forest.parent[slots]
    else:
        at_ends = edges_of_paths(network, forest, count).reshape(-1, 2)
        packed = np.unique(at_ends[:, 0] << 32 | np.minimum(at_ends[:, 1], back[at_ends[:, 1]]))
        parts, slots = (packed >> 32).astype(np.int32), packed & 0xFFFFFFFF

    links, patterns = np.concatenate(found).reshape(-1, 2).T
    pairs = np.sort(class_pairs(keys)).astype(np.int16)[patterns].reshape(-1, 2)
    joined = pl.DataFrame({"part": forest.parent[links].repeat(3), "a": pairs[:, 0], "b": pairs[:, 1]})
    roles = pl.DataFrame({"node": owners(classes), "class": classes.values.astype(np.int16)})
    in_order = pl.col("x") <= pl.col("y")
    return (
        pl.DataFrame({"part": parts, "p": owner[slots], "q": neighbours.values[slots]})
        .join(roles.rename({"node": "p", "class": "x"}), on="p")
        .join(roles.rename({"node": "q", "class": "y"}), on="q")
        .select(
            "part",
            u=pl.when(in_order).then("p").otherwise("q"),
            v=pl.when(in_order).then("q").otherwise("p"),
            a=pl.min_horizontal("x", "y"),
            b=pl.max_horizontal("x", "y"),
        )
        .join(joined.unique(), on=["part", "a", "b"], how="semi")
    )


def roles_of(edges: pl.DataFrame, key: str) -> pl.DataFrame:
    """For each value of a column of the edges, the instances (`node`) with their classes there (`kind`)."""
    return pl.concat([edges.select(key, node="u", kind="a"), edges.select(key, node="v", kind="b")]).unique()


def _paths_through(network: Network) -> Longs:
    degree = sizes(network.neighbours)
    return degree * (degree - 1) // 2
