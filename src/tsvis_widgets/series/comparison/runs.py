"""Runs as the engine holds them: each is resampled to one step, and counts x from its start."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...data import Axis
from ...data.arrays import Reals
from ..analysis.intervals import elapsed_axis
from ..sampling import STEPS_PER_GAP

MAX_RUNS = 10_000
MAX_SERIES = 500
MOST_POINTS, LEAST_POINTS = 20_000, 50
MOST_VALUES = 30_000_000
"""Of all runs and series at the length of the longest run. The step grows to keep within this."""
LARGEST = 1e100
"""Values beyond this count as missing, as infinite ones do."""


@dataclass(frozen=True, eq=False)
class SampledRun:
    name: Hashable
    values: Reals
    """[rows, series], a step apart. The margins are included."""
    start: Any
    end: Any
    """In the source's coordinates, without the margins."""
    facts: dict[Hashable, Any] = field(default_factory=dict)
    """What holds for the whole run, such as its outcome."""


@dataclass(frozen=True)
class RunGrid:
    """What the runs of one comparison share."""

    axis: Axis
    """Of the source."""
    step: float
    """In its coordinates."""
    series: Sequence[Hashable]
    labels: Sequence[str]
    units: Sequence[str]
    margins: tuple[int, int] = (0, 0)
    """The rows before and after each interval."""
    are_periods: bool = False

    @property
    def elapsed(self) -> Axis:
        """The axis of the time since a run's start."""
        is_whole = self.axis.kind != "integer" or self.step % 1 == 0
        return elapsed_axis(self.axis) if is_whole else Axis("number")

    def coordinates(self, rows: NDArray[Any]) -> NDArray[Any]:
        """On the `elapsed` axis."""
        offsets: NDArray[Any] = (rows - self.margins[0]) * self.step
        return offsets.astype(float) if self.elapsed.kind == "number" else offsets.round().astype(np.int64)

    def since_start(self, rows: NDArray[Any]) -> "pd.Index[Any]":
        """Rows as users see them. NaN gives a missing value."""
        shown = self.elapsed.values(self.coordinates(np.nan_to_num(rows).round()))
        return shown.where(~np.isnan(rows)).rename(
            "time since start" if self.axis.temporal else "since start"
        )

    def offsets(self, length: float) -> Reals:
        """Of the rows of a run that lasts so long."""
        before, after = self.margins
        stop = math.floor(length / self.step + 1e-6) + after + 1
        return np.arange(-before, stop, dtype=np.float64) * self.step


def index_of(names: Iterable[Hashable], name: Hashable = None) -> "pd.Index[Any]":
    """A tuple among the names stays one name."""
    listed: list[Any] = list(names)
    index: pd.Index[Any] = pd.Index(listed, name=name, tupleize_cols=False)
    return index


def choose_step(finest: float, longest: float, runs: int, series: int) -> float:
    """The samples' step, or a multiple of it if the runs would be too large. It refuses too many runs."""
    most_runs = min(MAX_RUNS, MOST_VALUES // (LEAST_POINTS * series))
    if series > MAX_SERIES:
        raise ValueError(
            f"There are {series:,} series, and at most {MAX_SERIES} are compared. Pass columns=."
        )
    if runs > most_runs:
        raise ValueError(
            f"There are {runs:,} runs, and at most {most_runs:,} with these series are compared. Pass fewer."
        )
    points = min(MOST_VALUES // (runs * series), MOST_POINTS)
    return finest * max(math.ceil(longest / finest / points), 1)


def resample(x: Reals, values: Reals, offsets: Reals, step: float) -> Reals:
    """Values [samples, series] at ascending x, read at offsets that are a step apart.

    Samples that are much closer than the step give their mean. Others are joined by straight lines, but
    not across a missing value, nor across a pause in steady sampling.
    """
    values = np.where(np.abs(values) < LARGEST, values, np.nan)
    if len(x) == len(offsets) and (np.abs(x - offsets) <= step * 1e-6).all():
        return values
    result = np.full((len(offsets), values.shape[1]), np.nan)
    if not len(x):
        return result
    steps = np.diff(x)
    usual = float(np.median(steps)) if len(steps) else step
    if usual < step / 1.5:
        means = pd.DataFrame(values).groupby(np.ceil((x - offsets[0]) / step - 1e-6).astype(np.int64)).mean()
        return means.reindex(range(len(offsets))).to_numpy()
    is_steady = np.count_nonzero(np.abs(steps - usual) <= usual / 2) >= 0.9 * len(steps)
    later = np.minimum(np.searchsorted(x, offsets - step * 1e-6), len(x) - 1)
    earlier = np.maximum(later - 1, 0)
    is_exact = np.abs(x[later] - offsets) <= step * 1e-6
    is_between = ~is_exact & (x[earlier] < offsets) & (offsets < x[later])
    if is_steady:
        is_between &= x[later] - x[earlier] <= STEPS_PER_GAP * usual
    result[is_exact] = values[later[is_exact]]
    earlier, later = earlier[is_between], later[is_between]
    share = ((offsets[is_between] - x[earlier]) / (x[later] - x[earlier]))[:, None]
    result[is_between] = values[earlier] * (1 - share) + values[later] * share
    return result
