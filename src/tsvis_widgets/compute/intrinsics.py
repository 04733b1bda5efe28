"""Instructions for kernels that Python has no words for. They are built with numba's extension API."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import carray, types
from numba.extending import intrinsic

from .kernels import formula

LINE_BYTES = 64
"""Memory is fetched this much at a time."""
_FOR_READING, _INTO_ALL_CACHES, _AS_DATA = 0, 3, 1


@formula
def prefetch(array: Any, index: int) -> None:
    """Start to fetch `array[index]`, and go on without it. An index past the end does no harm."""
    _fetch(_pointer(array, np.intp(array.ctypes.data) + index * array.itemsize))


@formula
def borrowed(array: Any) -> Any:
    """A kernel's contiguous argument, without a reference count. It must not outlive the call.

    numba counts a reference each time that a kernel passes an array on, which can take half of its time.
    The counting goes altogether where the callee is inlined.
    """
    return carray(_pointer(array, np.intp(array.ctypes.data)), array.shape)


def _type_pointer(_: Any, array: Any, address: Any) -> tuple[Any, Any] | None:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[1], context.get_value_type(signature.return_type))

    return (types.CPointer(array.dtype)(array, address), generate) if array.layout == "C" else None


def _type_fetch(_: Any, pointer: Any) -> tuple[Any, Any]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = builder.bitcast(arguments[0], ir.IntType(8).as_pointer())
        options = [ir.IntType(32)(option) for option in (_FOR_READING, _INTO_ALL_CACHES, _AS_DATA)]
        kind = ir.FunctionType(ir.VoidType(), [address.type, *(option.type for option in options)])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(hint, [address, *options])

    return types.void(pointer), generate


def _type_trailing_zeros(_: Any, word: Any) -> tuple[Any, Any]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return word(word), generate


trailing_zeros: Any = intrinsic(_type_trailing_zeros)
_pointer: Any = intrinsic(_type_pointer)
_fetch: Any = intrinsic(_type_fetch)
