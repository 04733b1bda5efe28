"""The mean and the spread of each column's samples, and how those of several runs become one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass
class Moments:
    """Per column, of its valid samples. `mean`, `std` and `rms` are NaN where there is none."""

    count: NDArray[np.int64]
    low: NDArray[np.float64]
    """The least sample; infinity if there is none."""
    high: NDArray[np.float64]
    """The greatest sample; -infinity if there is none."""
    shift: NDArray[np.float64]
    """The mean, less the value from `low` to `high` that is nearest zero."""
    spread: NDArray[np.float64]
    """The standard deviation with ddof=0; zero if there is no sample."""

    @classmethod
    def empty(cls, columns: int) -> "Moments":
        low, high = np.full(columns, np.inf), np.full(columns, -np.inf)
        return cls(np.zeros(columns, np.int64), low, high, np.zeros(columns), np.zeros(columns))

    @property
    def mean(self) -> NDArray[np.float64]:
        mean = np.clip(anchor(self.low, self.high) + self.shift, self.low, self.high)
        return np.where(self.count > 0, mean, np.nan)

    @property
    def rms(self) -> NDArray[np.float64]:
        return np.asarray(np.hypot(self.mean, self.spread))

    def std(self, ddof: int = 0) -> NDArray[np.float64]:
        freedom = np.where(self.count > ddof, self.count - ddof, np.nan)
        with np.errstate(over="ignore"):
            return np.asarray(self.spread * np.sqrt(self.count / freedom))

    def absorb(self, other: "Moments", columns: slice = slice(None)) -> None:
        """Merge another run's moments into some of these columns."""
        held = Moments(*(field[columns] for field in vars(self).values()))
        count = held.count + other.count
        low, high = np.minimum(held.low, other.low), np.maximum(held.high, other.high)
        held_share, other_share = held.count / np.maximum(count, 1), other.count / np.maximum(count, 1)
        held_mean, other_mean = held.mean_from(anchor(low, high)), other.mean_from(anchor(low, high))
        # Roots are added with hypot, and means halved before they are subtracted, so nothing overflows.
        between = (held_mean / 2 - other_mean / 2) * (2 * np.sqrt(held_share * other_share))
        within = np.hypot(held.spread * np.sqrt(held_share), other.spread * np.sqrt(other_share))
        self.shift[columns] = held_mean * held_share + other_mean * other_share
        self.spread[columns] = np.hypot(within, between)
        self.count[columns], self.low[columns], self.high[columns] = count, low, high

    def grouped(self, firsts: NDArray[np.int64]) -> "Moments":
        """The moments of runs of adjacent columns, which begin at these."""
        group = np.repeat(np.arange(len(firsts)), np.diff(firsts, append=len(self.count)))
        count = np.add.reduceat(self.count, firsts)
        low, high = np.minimum.reduceat(self.low, firsts), np.maximum.reduceat(self.high, firsts)
        shares, means = self.count / np.maximum(count, 1)[group], self.mean_from(anchor(low, high)[group])
        shift = np.add.reduceat(means * shares, firsts)
        halves = np.hypot(self.spread / 2, means / 2 - shift[group] / 2) * np.sqrt(shares)
        return Moments(count, low, high, shift, 2 * np.hypot.reduceat(halves, firsts))

    def mean_from(self, origin: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.where(self.count > 0, anchor(self.low, self.high) - origin + self.shift, 0.0)


def anchor(low: NDArray[np.float64], high: NDArray[np.float64]) -> NDArray[np.float64]:
    """The value from `low` to `high` that is nearest zero."""
    return np.where(low <= high, np.minimum(np.maximum(low, 0.0), high), 0.0)
