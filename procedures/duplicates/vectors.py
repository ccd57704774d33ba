"""Comparing nodes by a vector property, such as the embedding of a text."""

import numpy as np
import polars as pl

from graphlode.procedures.duplicates.comparison import Measures, ramp, rarity, slices
from graphlode.procedures.shared.types import Longs
from graphlode.procedures.shared.vectors import unit

# A shorter list of numbers is an ordinary value, such as a position.
LEAST_LENGTH = 8


class Vector:
    """A vector property of some nodes. A node has none if its list has another length than most.

    Attributes:
        directions: A unit row a node, or zeros. The direction that all rows share is taken out.
    """

    usual_conflict, learns_conflicts = 0.1, True

    def __init__(self, name: str, lists: pl.Series) -> None:
        lengths = lists.list.len()
        length = int(lengths.drop_nulls().mode().max())  # type: ignore[arg-type]
        rows = (lengths == length).arg_true().to_numpy()
        points = lists.gather(rows).cast(pl.Array(pl.Float32, length)).to_numpy()
        # A vector that many nodes have is a placeholder, such as that of an empty text.
        _, kind, copies = np.unique(points[:, :LEAST_LENGTH], axis=0, return_inverse=True, return_counts=True)
        usable = np.isfinite(points).all(axis=1) & points.any(axis=1) & (copies[kind] <= 100)
        rows, points = rows[usable], unit(points[usable])
        self.name, self.known = name, np.isin(np.arange(len(lists)), rows)
        self.directions = np.zeros((len(lists), length), np.float32)
        self.directions[rows] = unit(points - points.sum(axis=0) / (len(rows) + 2))

    def compare(self, left: Longs, right: Longs) -> Measures:
        cuts = slices(np.full(len(left), self.directions.shape[1]), 4_000_000)
        cosine = np.concatenate(
            [np.vecdot(self.directions[left[x]], self.directions[right[x]]) for x in cuts]
        )
        known = (self.known[left] & self.known[right]).astype(np.float32)
        return {
            "agreement": rarity(np.array(2), len(self.known)) * ramp(cosine, 0.5, 0.9),
            "same vector": ramp(cosine, 0.8, 0.97),
            "conflict": known * (1 - ramp(cosine, 0.2, 0.6)),
            "similarity": cosine,
            "known": known,
        }


def holds_vectors(column: pl.Series) -> bool:
    if not (isinstance(column.dtype, pl.List) and column.dtype.inner.is_float()):
        return False
    lengths = column.drop_nulls().list.len()
    return len(lengths) > 0 and bool(lengths.mode().max() >= LEAST_LENGTH)  # type: ignore[operator]
