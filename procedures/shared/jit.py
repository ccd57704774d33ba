"""How kernels are compiled, and the few primitives that all of them need."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import intrinsic
from numpy.typing import NDArray

from graphlode.procedures.shared.kernel_cache import keep_on_disk
from graphlode.procedures.shared.types import Flag

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T", bound=np.generic)

# Steps are compiled anew for each integer type that they meet, and within a kernel `int` leaves 32 bits as
# they are. This gives their arguments one type.
wide = cast(Callable[[Any], int], np.int64)


def kernel(function: F) -> F:
    """Serial, free of the GIL and cached on disk. Threads come from `Work.map`."""
    return cached(function, error_model="numpy")


def step(function: F) -> F:
    """A part of a kernel, never called from Python, which spares compiling a wrapper for it."""
    options = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, numba.njit(**options)(function))


def cached(function: F, **options: Any) -> F:
    """Compile at first use, and keep the machine code for later processes."""
    compiled = numba.njit(nogil=True, **options)(function)
    keep_on_disk(compiled)
    return cast(F, compiled)


def _stopped(context: Any, flag: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        value = builder.load_atomic(array.data, "monotonic", 1)
        return builder.icmp_unsigned("!=", value, value.type(0))

    return numba.boolean(flag), generate


# Whether a kernel should return. The compiler would hoist a plain `stop[0]` out of the loop.
stopped: Callable[[Flag], bool] = intrinsic(_stopped)


@step
def with_capacity(array: NDArray[T], size: int) -> NDArray[T]:
    """`array`, or a larger copy of it if it has fewer than `size` places."""
    if size <= len(array):
        return array
    larger = np.empty(2 * size, array.dtype)
    for i in range(len(array)):
        larger[i] = array[i]
    return larger


@step
def sort_prefix(keys: NDArray[T], count: int, spare: NDArray[T]) -> None:
    """Sort `keys[:count]`, with `spare` as scratch. A merge sort compiles far faster than `ndarray.sort`."""
    source, merged = keys, spare
    width, passes = 1, 0
    while width < count:
        for start in range(0, count, 2 * width):
            middle, end = min(start + width, count), min(start + 2 * width, count)
            left, right = start, middle
            for place in range(start, end):
                if right == end or (left < middle and source[left] <= source[right]):
                    merged[place] = source[left]
                    left += 1
                else:
                    merged[place] = source[right]
                    right += 1
        source, merged = merged, source
        width, passes = 2 * width, passes + 1
    if passes % 2:
        for place in range(count):
            keys[place] = spare[place]
