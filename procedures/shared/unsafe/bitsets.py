"""Sets of small integers as machine words, for kernels.

A set is a bare pointer to `width` words, so it costs one register and no reference counting. An
`inlined` function that is called with a constant width compiles to code without loops over words.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic
from numpy.typing import NDArray

from graphlode.procedures.shared.unsafe.bare import inlined

Bits = NDArray[np.int64]


def _ones(context: Any, word: Any) -> Any:
    return numba.int64(numba.int64), lambda context, builder, signature, words: builder.ctpop(words[0])


def _lowest(context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, words: Any) -> Any:
        return builder.cttz(words[0], context.get_constant(numba.boolean, True))

    return numba.int64(numba.int64), generate


# The processor's population count, and its count of trailing zeros of a word that is not zero.
ones: Callable[[int], int] = intrinsic(_ones)
lowest: Callable[[int], int] = intrinsic(_lowest)


def words_for(elements: int) -> int:
    """The width, in words, of a bitset of so many elements."""
    return (elements + 63) >> 6


@inlined
def has(bits: Bits, element: int) -> bool:
    """Whether the element is in the set."""
    return bool(bits[element >> 6] >> (element & 63) & 1)


@inlined
def put(bits: Bits, element: int, present: bool) -> None:
    """Add the element if `present`, and otherwise remove it."""
    shift = element & 63
    bits[element >> 6] = bits[element >> 6] & ~(1 << shift) | present << shift


@inlined
def clear(bits: Bits, width: int) -> None:
    """Empty a set of `width` words."""
    for word in range(width):
        bits[word] = 0


@inlined
def copy(source: Bits, target: Bits, width: int) -> None:
    """Make `target` equal to `source`. Both have `width` words."""
    for word in range(width):
        target[word] = source[word]


@inlined
def common(a: Bits, b: Bits, width: int) -> int:
    """How many elements are in both."""
    total = 0
    for word in range(width):
        total += ones(a[word] & b[word])
    return total


@inlined
def missing(a: Bits, b: Bits, width: int) -> int:
    """How many elements of `a` are not in `b`."""
    total = 0
    for word in range(width):
        total += ones(a[word] & ~b[word])
    return total


@inlined
def within(a: Bits, b: Bits, width: int) -> bool:
    """Whether `a` is a subset of `b`. Both have `width` words."""
    stray = 0
    for word in range(width):
        stray |= a[word] & ~b[word]
    return stray == 0
