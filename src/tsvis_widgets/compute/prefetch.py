"""A hint to the processor, for kernels that compute between their reads of a long array."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LINE_BYTES = 64
"""Memory is fetched this much at a time."""
_FOR_READING, _INTO_ALL_CACHES, _AS_DATA = 0, 3, 1


def _prefetch(_: Any, array: Any, index: Any) -> tuple[Any, Any]:
    """Start to fetch `array[index]`, and go on without it. An index past the end does no harm."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        held = context.make_array(array)(context, builder, arguments[0])
        item = cgutils.get_item_pointer(context, builder, array, held, [arguments[1]])
        address = builder.bitcast(item, cgutils.voidptr_t)
        options = [cgutils.int32_t(option) for option in (_FOR_READING, _INTO_ALL_CACHES, _AS_DATA)]
        kind = ir.FunctionType(ir.VoidType(), [address.type, *(option.type for option in options)])
        builder.call(
            builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind), [address, *options]
        )
        return context.get_dummy_value()

    return types.void(array, types.intp), generate


prefetch: Any = intrinsic(_prefetch)
