"""The channels' samples as rows in time order, and where each row lies in the picture."""

from .rows import Recording

__all__ = ["Recording"]
