"""Files as people have them, opened as clean frames. Imported only when one is opened."""

from .reading import read_blocks, read_table

__all__ = ["read_blocks", "read_table"]
