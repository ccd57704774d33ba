"""Points as the rows of a dense matrix."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# A row a point.
Vectors = NDArray[np.floating[Any]]


def unit(vectors: Vectors) -> Vectors:
    """Rows of length 1; rows of zeros stay."""
    scaled: Vectors = vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-12)
    return scaled


def centred(vectors: Vectors) -> Vectors:
    """Directions, without the one that all rows have in common."""
    directions = unit(vectors)
    return unit(directions - directions.mean(axis=0))
