"""A pointer that knows how many elements lie ahead of it, and raises `IndexError` outside them."""

import operator
from typing import Any

import numba
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model


class CheckedPointer(numba.types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"checked({dtype})")


class _Model(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: CheckedPointer) -> None:
        super().__init__(manager, kind, [("data", numba.types.CPointer(kind.dtype)), ("size", numba.int64)])


register_model(CheckedPointer)(_Model)


def pack(context: Any, builder: Any, dtype: Any, data: Any, size: Any) -> Any:
    """The LLVM value of a checked pointer to `size` elements of `dtype` at `data`."""
    pointer = cgutils.create_struct_proxy(CheckedPointer(dtype))(context, builder)
    pointer.data, pointer.size = data, size
    return pointer._getvalue()


def unpack(context: Any, builder: Any, kind: Any, value: Any, offset: Any, count: int) -> tuple[Any, Any]:
    """The address at `offset` of an array or checked pointer, and the elements left: `count` at least."""
    if isinstance(kind, numba.types.Array):
        array = context.make_array(kind)(context, builder, value)
        data, size = array.data, array.nitems
    else:
        pointer = cgutils.create_struct_proxy(kind)(context, builder, value)
        data, size = pointer.data, pointer.size
    left = builder.sub(size, offset)
    before = builder.icmp_signed("<", offset, offset.type(0))
    with cgutils.if_unlikely(builder, builder.or_(before, builder.icmp_signed("<", left, left.type(count)))):
        context.call_conv.return_user_exc(builder, IndexError, ("A pointer left its buffer.",))
    return builder.gep(data, [offset]), left


def _element(context: Any, pointer: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return unpack(context, builder, pointer, arguments[0], arguments[1], 1)[0]

    return numba.types.CPointer(pointer.dtype)(pointer, numba.int64), generate


_element_at = intrinsic(_element)


def _get(pointer: Any, index: Any) -> Any:
    def get(pointer: Any, index: Any) -> Any:
        return _element_at(pointer, index)[0]

    return get if isinstance(pointer, CheckedPointer) else None


def _set(pointer: Any, index: Any, value: Any) -> Any:
    def put(pointer: Any, index: Any, value: Any) -> Any:
        _element_at(pointer, index)[0] = value

    return put if isinstance(pointer, CheckedPointer) else None


overload(operator.getitem)(_get)
overload(operator.setitem)(_set)
