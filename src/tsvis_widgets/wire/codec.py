"""Messages as JSON plus one binary buffer. js/shared/codec.js is the other half."""

import math
from typing import Any

import numpy as np

ALIGNMENT = 8
_TYPES = {"u1", "u2", "u4", "i1", "i2", "i4", "i8", "f4", "f8"}


def pack(message: Any) -> tuple[Any, bytes]:
    """Move a message's arrays into one buffer, flattened, and leave references in their place.

    The buffer is a copy, so the arrays may change while it is in flight. JSON has no NaN or infinity: outside
    arrays they become null.
    """
    parts: list[Any] = []
    size = 0

    def visit(value: Any) -> Any:
        nonlocal size
        if isinstance(value, bytes):
            value = np.frombuffer(value, np.uint8)
        if isinstance(value, np.ndarray):
            code = "u1" if value.dtype == np.bool_ else value.dtype.str[1:]
            if code not in _TYPES:
                raise TypeError(f"The page has no typed array for {value.dtype}.")
            padding, flat = bytes(-size % ALIGNMENT), np.ascontiguousarray(value, f"<{code}").ravel()
            parts.extend([padding, flat.data])
            size += len(padding) + flat.nbytes
            return {"$array": code, "offset": size - flat.nbytes, "length": value.size}
        if isinstance(value, dict):
            return {key: visit(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [item if type(item) is str else visit(item) for item in value]
        if isinstance(value, np.generic):
            value = value.item()
        return None if isinstance(value, float) and not math.isfinite(value) else value

    body = visit(message)
    return body, b"".join(parts)
