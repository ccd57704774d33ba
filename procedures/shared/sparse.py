"""Small helpers for scipy's sparse matrices."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import DTypeLike
from scipy import sparse

from graphlode.procedures.shared.types import Longs

if TYPE_CHECKING:  # It would load numba, which a search for bridges need not wait for.
    from graphlode.procedures.shared.rows import Rows


def ones_at(rows: "Rows", width: int, dtype: DTypeLike) -> sparse.csr_array:
    """A matrix with a one in each row's columns."""
    ones = np.ones(len(rows.values), dtype)
    return sparse.csr_array((ones, rows.values, rows.starts), (len(rows.starts) - 1, width))


def row_sizes(matrix: sparse.csr_array) -> Longs:
    """The number of stored entries in each row."""
    sizes: Longs = np.diff(matrix.indptr).astype(np.int64)
    return sizes


def in_row(matrix: sparse.csr_array, i: int) -> Longs:
    """The columns that are not zero."""
    columns: Longs = matrix.indices[matrix.indptr[i] : matrix.indptr[i + 1]]
    return columns
