"""The arguments that say how to read data. Every entrance takes the same ones."""

from dataclasses import dataclass
from typing import Any

from ..data.aliases import By, Rate, Start


@dataclass(frozen=True)
class Reading:
    x: Any = None
    y: Any = None
    """The columns to show. In a long table, either its value columns or its tags."""
    by: By = None
    rate: Rate = None
    start: Start = None
    states: bool = False
    """Whether text and categorical columns become series of states."""
    chooser: str = "columns"
    """What the entrance calls `y`, for the advice in notes."""
    first_look: bool = False
    """Whether to look for what spoils a first picture: codes for a missing value, and a typical year."""

    def __post_init__(self) -> None:
        if self.rate is not None and self.x is not None:
            raise ValueError("x and rate both say where the samples lie. Pass only one of them.")
        if self.by is True:
            raise TypeError("by takes the name of the column that holds the tags, or False. Name the column.")
