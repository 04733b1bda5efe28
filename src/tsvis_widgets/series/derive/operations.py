"""The operations. Each is a plain function of a block of rows, and says how far around a row it looks.

So any rows can be computed by themselves, in any order. That serves cores, streams, late rows and previews.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from ...data import Axis, Coordinates, Regular, read_only, written_out
from ...data.arrays import Integers, Reals
from ...data.axis import INT64_MAX
from ...data.notes import Note
from ..alignment import LEAST_FOR_GAPS
from ..catalogue import Catalogue
from ..ordered import OrderedRows
from ..sampling import automatic_gap, usual_step
from ..track import Track
from . import kernels
from .recipe import FILTERS, Recipe

FIRST_ROWS = 1024
"""A filter takes its sample rate from this many, so that a stream soon has the rate of the whole."""
TOLERANCE = 0.25
"""Steps, and limits for gaps, that differ by a smaller share count as the same."""
ORDER = 4
FORGOTTEN = 1e-15
"""A filter looks back until its response has fallen to this share."""
LEAST_CUTOFF = 1e-6
"""As a share of the sample rate."""


@dataclass(frozen=True)
class Spacing:
    """What an operation needs to know of its sources' x, in coordinates."""

    gaps: Mapping[str, float | None]
    """By source: the longest step that is no gap."""
    step: float | None = None
    is_even: bool = True

    @classmethod
    def of(cls, data: Catalogue, recipe: Recipe) -> "Spacing":
        leader, *others = map(data.find, recipe.series)
        track = data.tracks[leader.track]
        gaps = {
            other.label: automatic_gap(data.tracks[other.track], LEAST_FOR_GAPS)
            for other in others
            if other.track != leader.track
        }
        if recipe.window is not None or recipe.cutoff:
            if isinstance(recipe.max_gap, str):
                gaps[leader.label] = automatic_gap(track)
            else:
                gaps[leader.label] = float(recipe.max_gap / track.axis.scale) if recipe.max_gap else None
        return cls(gaps, *_step_of(track, gaps[leader.label])) if recipe.cutoff else cls(gaps)

    def is_near(self, other: "Spacing") -> bool:
        pairs = [(self.step, other.step), *((gap, other.gaps.get(name)) for name, gap in self.gaps.items())]
        return all(math.isclose(first or 0, second or 0, rel_tol=TOLERANCE) for first, second in pairs)


def _step_of(track: Track, gap: float | None) -> tuple[float | None, bool]:
    """The step between samples, and whether all that were looked at keep to it."""
    rows = OrderedRows.of(track, [])
    x = rows[:FIRST_ROWS].x()
    steps = np.diff(written_out(x)).astype(np.float64)
    if not (steps > 0).any():
        return usual_step(track), len(steps) == 0
    step = float(np.median(steps[steps > 0]))
    if isinstance(x, Regular):
        step = float(x.step * x.samples.step)
    elif (near := np.abs(steps - step) <= TOLERANCE * step).any():
        step = float(steps[near].mean())  # which evens out the rounding of x
    if len(rows) > FIRST_ROWS and not math.isclose(usual := usual_step(track) or step, step, rel_tol=0.4):
        return usual, False
    places = np.linspace(0, max(len(rows) - FIRST_ROWS, 0), 8).astype(np.int64)
    steps = np.concatenate(
        [np.diff(written_out(rows[at : at + FIRST_ROWS].x())) for at in set(places.tolist())]
    )
    return step, bool((np.abs(steps[steps <= (gap or math.inf)] - step) <= 0.01 * step).all())


class Operation:
    """As it is, it combines the sources' values at each row."""

    before, after = 0, 0
    """How far it looks from a row: in coordinates if `is_along_x`, and otherwise in rows."""
    is_along_x = False
    is_running_total = False
    """Whether its values count from the block's first row, whose total is still to be added."""
    is_serial = False
    note: Note | None = None

    def __init__(self, recipe: Recipe, axis: Axis, spacing: Spacing) -> None:
        self.recipe, self.axis, self.spacing = recipe, axis, spacing
        self._per_coordinate = axis.scale / 1e9 if axis.temporal else 1.0
        """Seconds, or units of x."""

    def compute(self, x: Coordinates, values: Sequence[Reals]) -> Reals:
        combine = {"difference": np.subtract, "ratio": np.divide}.get(str(self.recipe.how), np.add)
        result: Reals = reduce(combine, values)
        return result / len(values) if self.recipe.how == "mean" else result

    def needed(self, rows: OrderedRows, wanted: range) -> range:
        """The rows that it reads to compute these."""
        return self._widened(rows, wanted, self.before, self.after)

    def affected(self, rows: OrderedRows, changed: range) -> range:
        """The rows whose values depend on these."""
        return self._widened(rows, changed, self.after, len(rows) if self.is_running_total else self.before)

    def _widened(self, rows: OrderedRows, numbers: range, back: int, forth: int) -> range:
        if not self.is_along_x:
            return range(max(numbers.start - back, 0), min(numbers.stop + forth, len(rows)))
        first, last = (int(rows[at : at + 1].x()[0]) for at in (numbers[0], numbers[-1]))
        keys = np.array([max(first - back, -INT64_MAX), min(last + forth + 1, INT64_MAX)], np.int64)
        return range(*rows.count_before(read_only(keys)).tolist())

    def _after_gaps(self, x: Coordinates) -> Integers:
        """The rows that follow a gap."""
        gap = self.spacing.gaps[self.recipe.series[0]]
        if gap is None or (not isinstance(x, np.ndarray) and len(x) > 1 and x[1] - x[0] + 1 <= gap):
            return np.empty(0, np.int64)
        steps = np.diff(written_out(x))
        return np.flatnonzero(steps > (gap if steps.dtype.kind == "f" else min(int(gap), INT64_MAX))) + 1


class UserFunction(Operation):
    is_serial = True

    def compute(self, x: Coordinates, values: Sequence[Reals]) -> Reals:
        function, about = self.recipe.how, f"The function for {self.recipe.label!r}"
        assert callable(function)
        try:
            result = np.asarray(function(*(column.copy() for column in values)))
        except Exception as error:
            raise ValueError(f"{about} raised {type(error).__name__}: {error}") from error
        if result.shape != (len(x),) or result.dtype.kind not in "biuf":
            raise ValueError(
                f"{about} must return one real number for each sample. For {len(x):,} samples it returned "
                f"{result.dtype} of shape {result.shape}."
            )
        return result.astype(np.float64)


class Rate(Operation):
    before = 1

    def compute(self, x: Coordinates, values: Sequence[Reals]) -> Reals:
        steps = np.diff(written_out(x)) * self._per_coordinate
        return np.append(np.nan, np.diff(values[0]) / np.where(steps > 0, steps, np.nan))


class Integral(Operation):
    before = 1
    is_running_total = is_serial = True

    def compute(self, x: Coordinates, values: Sequence[Reals]) -> Reals:
        areas = np.diff(written_out(x)) * self._per_coordinate * (values[0][1:] + values[0][:-1]) / 2
        return np.append(0.0, np.where(np.isfinite(areas), areas, 0.0).cumsum())


class MovingWindow(Operation):
    def __init__(self, recipe: Recipe, axis: Axis, spacing: Spacing) -> None:
        super().__init__(recipe, axis, spacing)
        length: Any = recipe.window
        if isinstance(length, pd.Timedelta):
            if not axis.temporal:
                raise ValueError("x holds no times, so the window must be a count of samples.")
            self.is_along_x = True
            length = min(axis.parse_length(length) / axis.scale, INT64_MAX // 4)
            self.before = math.ceil(length / 2 if recipe.center else length) - 1
            self.after = math.floor(length / 2) if recipe.center else 0
        else:
            self.after = (length - 1) // 2 if recipe.center else 0
            self.before = length - 1 - self.after

    def compute(self, x: Coordinates, values: Sequence[Reals]) -> Reals:
        keys = read_only(written_out(x if self.is_along_x else range(0)))
        edges = np.concatenate([[0], self._after_gaps(x), [len(x)]])
        starts, stops = np.empty((2, len(x)), np.int64)
        after = self.after if self.recipe.center else -1
        kernels.window_bounds(keys, edges, self.before, after, starts, stops)
        if self.recipe.how == "median":
            return np.asarray(kernels.rolling(values[0], starts, stops).median())
        wanted = {"mean": kernels.MEAN, "std": kernels.STD, "rms": kernels.RMS}[str(self.recipe.how)]
        result = np.empty(len(x))
        kernels.window_moments(values[0], starts, stops, wanted, result)
        return result


class Butterworth(Operation):
    def __init__(self, recipe: Recipe, axis: Axis, spacing: Spacing) -> None:
        from scipy.signal import butter, sosfilt_zi, zpk2sos

        super().__init__(recipe, axis, spacing)
        # A lone sample has no rate, and passes alike at any.
        rate = 1 / (spacing.step * self._per_coordinate) if spacing.step else 4 * recipe.cutoff[-1]
        self._check(rate)
        zeros, poles, gain = butter(ORDER, np.squeeze(recipe.cutoff), recipe.how, output="zpk", fs=rate)
        self._sections = np.ascontiguousarray(zpk2sos(zeros, poles, gain))
        self._steady = np.ascontiguousarray(sosfilt_zi(self._sections))
        padding = 3 * (2 * len(self._sections) + 1)  # as in sosfiltfilt
        self._padding = padding if recipe.center else 0
        self.before = padding + math.ceil(math.log(FORGOTTEN) / math.log(np.abs(poles).max()))
        self.after = self.before if recipe.center else 0
        if not spacing.is_even:
            text = (
                f"The samples of {recipe.series[0]!r} are not evenly spaced. The filter for {recipe.label!r} "
                f"takes them one by one, as if they came at their usual rate of {self._frequency(rate)}."
            )
            self.note = Note("guess", text, (recipe.label,))

    def compute(self, x: Coordinates, values: Sequence[Reals]) -> Reals:
        is_valid = np.isfinite(values[0])
        changes = np.flatnonzero(is_valid[1:] != is_valid[:-1]) + 1
        edges = np.unique(np.concatenate([[0, len(x)], changes, self._after_gaps(x)]))
        stretches = np.column_stack([edges[:-1], edges[1:]])[is_valid[edges[:-1]]]
        result = np.empty(len(x)) if is_valid.all() else np.full(len(x), np.nan)
        kernels.filter_stretches(values[0], stretches, self._sections, self._steady, self._padding, result)
        return result

    def _check(self, rate: float) -> None:
        low, high, source = self.recipe.cutoff[0], self.recipe.cutoff[-1], self.recipe.series[0]
        if high >= rate / 2 * (1 - 1e-9):
            raise ValueError(
                f"The cutoff of {self._frequency(high)} is too high for {source!r}. It must be below "
                f"{self._frequency(rate / 2)}, which is half the sample rate."
            )
        least = LEAST_CUTOFF * rate
        if self.spacing.step and (low < least or 0 < high - low < least):
            raise ValueError(
                f"For {source!r}, a cutoff and the width of a band must be at least "
                f"{self._frequency(least)}, a millionth of the sample rate. Use a rolling mean instead."
            )

    def _frequency(self, value: float) -> str:
        return f"{value:.6g} {'Hz' if self.axis.temporal else 'per unit of x'}"


def operation_for(recipe: Recipe, axis: Axis, spacing: Spacing) -> Operation:
    kind: type[Operation]
    if callable(recipe.how):
        kind = UserFunction
    elif recipe.window is not None:
        kind = MovingWindow
    elif recipe.how in FILTERS:
        kind = Butterworth
    else:
        kind = {"rate": Rate, "integral": Integral}.get(recipe.how, Operation)
    return kind(recipe, axis, spacing)
