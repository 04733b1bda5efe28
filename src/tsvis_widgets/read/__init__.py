"""Files as people have them, opened as clean frames. Imported only when one is opened."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .reading import read_blocks, read_table

__all__ = ["read_blocks", "read_table"]


def __getattr__(name: str) -> Any:
    # A plain frame needs only the words for time, and should not wait for the whole reader.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import reading

    return getattr(reading, name)
