"""Bare pointers in place of arrays, for kernels that keep many of them in registers."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.extending import intrinsic
from numpy.typing import NDArray

Group = TypeVar("Group")


def _at(context: Any, array: Any, offset: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # Loops over words are short. Unrolling and vectorising them would only double the time to compile.
        builder.function.attributes.add("optsize")
        start = arguments[0]
        if isinstance(array, numba.types.Array):
            start = context.make_array(array)(context, builder, start).data
        return builder.gep(start, [arguments[1]], inbounds=True)

    return numba.types.CPointer(array.dtype)(array, numba.int64), generate


def _pointer_type(kind: Any) -> Any:
    if isinstance(kind, numba.types.BaseNamedTuple):
        return numba.types.BaseTuple.from_types([_pointer_type(part) for part in kind], kind.instance_class)
    return numba.types.CPointer(kind.dtype) if isinstance(kind, numba.types.Array) else kind


def _pointers(context: Any, group: Any) -> Any:
    def convert(context: Any, builder: Any, kind: Any, value: Any) -> Any:
        if isinstance(kind, numba.types.BaseNamedTuple):
            parts = [
                convert(context, builder, part, builder.extract_value(value, i))
                for i, part in enumerate(kind)
            ]
            return context.make_tuple(builder, _pointer_type(kind), parts)
        return (
            context.make_array(kind)(context, builder, value).data
            if isinstance(kind, numba.types.Array)
            else value
        )

    return _pointer_type(group)(group), lambda context, builder, _, values: convert(
        context, builder, group, values[0]
    )


# A pointer into an array, or further along from another pointer.
at: Callable[[NDArray[Any], int], NDArray[Any]] = intrinsic(_at)
# A named tuple with pointers for its arrays. Those take seven registers each, which slows compiling most.
pointers: Callable[[Group], Group] = intrinsic(_pointers)
