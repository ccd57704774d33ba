"""The formal context of documents and themes, with sets of documents as arrays of 64-bit words."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from graphlode.procedures.shared.sparse import in_row
from graphlode.procedures.shared.types import Longs

Words = NDArray[np.uint64]
ThemeSet = frozenset[int]


class DocumentContext(NamedTuple):
    """`extents` has a row for each theme."""

    extents: Words

    def extent(self, themes: Collection[int]) -> Words:
        """The documents on all of at least one theme."""
        documents: Words = np.bitwise_and.reduce(self.extents[list(themes)])
        return documents

    def on_any(self, themes: Collection[int]) -> Words:
        documents: Words = np.bitwise_or.reduce(self.extents[list(themes)])
        return documents

    def among(self, documents: Longs) -> "DocumentContext":
        """The context of some documents, numbered in the order given."""
        flags = np.zeros((len(self.extents), (len(documents) + 63) // 64 * 64), np.uint8)
        in_bytes = self.extents.view(np.uint8).take(documents >> 3, axis=1)
        flags[:, : len(documents)] = in_bytes & (1 << (documents & 7)).astype(np.uint8)
        return DocumentContext(np.packbits(flags, axis=1, bitorder="little").view(np.uint64))

    def closure(self, themes: Collection[int]) -> ThemeSet:
        """The themes that every document on the given ones is on."""
        documents = self.extent(themes)
        words = documents.nonzero()[0]
        candidates = np.arange(len(self.extents))
        # A few documents rule out nearly every theme.
        for some in (words[:4], words):
            wanted = documents[some]
            candidates = candidates[(self.extents[candidates[:, None], some] & wanted == wanted).all(axis=1)]
            if len(candidates) == len(themes):
                break
        return frozenset(candidates.tolist())


def packed(matrix: sparse.csr_array) -> Words:
    """Each row's columns as a set."""
    words = np.zeros((matrix.shape[0], (matrix.shape[1] + 63) // 64), np.uint64)
    for i in range(len(words)):
        flags = np.zeros(64 * words.shape[1], np.bool_)
        flags[in_row(matrix, i)] = True
        words[i] = np.packbits(flags, bitorder="little").view(np.uint64)
    return words


def size(sets: Words) -> Longs:
    """Of one set, or of each row."""
    sizes: Longs = np.bitwise_count(sets).sum(axis=-1, dtype=np.uint32).astype(np.int64)
    return sizes


def listed(documents: Words) -> Longs:
    """The numbers of the documents in a bitset, ascending."""
    words = documents.nonzero()[0]
    bits = np.unpackbits(documents[words].view(np.uint8), bitorder="little").nonzero()[0]
    places: Longs = words[bits >> 6] << 6 | bits & 63
    return places
