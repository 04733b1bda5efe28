"""A series as evenly spaced samples, which is what a Fourier transform needs."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...data import Regular, Span, written_out
from ...data.timeline import SECOND
from ..catalogue import Series
from ..dataset import Dataset
from ..ordered import OrderedRows
from ..sampling import STEPS_PER_GAP

LEAST_SAMPLES = 8
PLACES, STEPS_PER_PLACE = 64, 32
JITTER = 0.01
"""Steps that differ by less than this share count as equal."""
ODD_SHARE = 0.001
"""With a greater share of steps that are neither usual nor gaps, a series is resampled."""


class NoSpectrumError(ValueError):
    """A series has no spectrum here. The message is a sentence for the user."""


def check_numbers(series: Series) -> Series:
    if series.is_text:
        raise NoSpectrumError(
            f"{series.label!r} holds states, which have no spectrum. Choose a series of numbers."
        )
    return series


@dataclass(frozen=True, eq=False)
class EvenSamples:
    """The rows of one series as they are, or else interpolated on a grid that begins at the first of them."""

    label: str
    rows: OrderedRows
    step: float
    """In coordinates."""
    numbers: range
    """Of the samples. Retired rows count, so that a sample of a stream keeps its number."""
    origin: Any = None
    """The coordinate of the grid's first point, if there is a grid."""

    @staticmethod
    def of_series(data: Dataset, series: Series, span: Span | None = None) -> "EvenSamples":
        """Those of a span are numbered from its start. The steps are read at places all along the rows."""
        label, track = check_numbers(series).label, data.tracks[series.track]
        rows = OrderedRows.of(track, [series.column]).within(span)
        retired = 0 if span else max(track.received - track.skipped - len(track), 0)
        if len(rows) < LEAST_SAMPLES:
            raise NoSpectrumError(
                f"{label!r} is too short for a spectrum: it has {len(rows)} samples here, and needs "
                f"at least {LEAST_SAMPLES}."
            )
        size = min(STEPS_PER_PLACE + 1, len(rows))
        firsts = np.linspace(0, len(rows) - size, min(PLACES, len(rows) // size)).astype(np.int64)
        x = rows.take(np.append(firsts[:, None] + np.arange(size), len(rows) - 1))[0]
        places, length = x[:-1].reshape(-1, size), float(x[-1] - x[0])
        steps = np.diff(places).astype(np.float64)
        median = float(np.median(steps))
        misses = np.abs(steps - median)
        if not median > 0 or np.mean(misses <= median / 2) < 0.5:
            raise NoSpectrumError(
                f"{label!r} is too uneven for a spectrum: most of its steps along x are far from the usual "
                "one. Resample it at a fixed rate first."
            )
        is_usual = misses <= JITTER * median
        if np.mean(~is_usual & (steps <= STEPS_PER_GAP * median)) > ODD_SHARE:
            return EvenSamples(label, rows, median, range(int(length / median) + 1), x[0])
        # Rounded x gives the step more exactly over a long way, unless a gap lies on that way.
        usual, rule = steps[is_usual], rows.slices[0].run.x
        exact = [float(rule.step * rule.samples.step)] if isinstance(rule, Regular) else []
        long_ways = [*exact, length / (len(rows) - 1), *np.diff(places[:, 0]) / np.diff(firsts)]
        near = (step for step in long_ways if abs(step - usual.mean()) <= np.ptp(usual) / STEPS_PER_PLACE)
        return EvenSamples(label, rows, float(next(near, usual.mean())), range(retired, retired + len(rows)))

    @property
    def rate(self) -> float:
        """Samples per second, or per unit if x holds numbers."""
        axis = self.rows.axis
        return (SECOND / axis.scale if axis.temporal else 1) / self.step

    @property
    def remark(self) -> str:
        """What the user must know of how the samples were made."""
        if self.origin is None:
            return ""
        step = f"{1 / self.rate:.6g}{' s' if self.rows.axis.temporal else ''}"
        return f"{self.label!r} has uneven steps along x, so it was resampled to its median step of {step}."

    def count_before(self, keys: NDArray[Any]) -> NDArray[np.int64]:
        """For each of the ascending coordinates, the number of the first sample that is not before it."""
        if self.origin is None:
            return self.numbers.start + self.rows.count_before(keys)
        return np.asarray(np.ceil((keys - self.origin) / self.step).clip(0, len(self.numbers)), np.int64)

    def first_from(self, number: int) -> int:
        """The number itself, or a later one if a long gap in the grid follows it."""
        if self.origin is None:
            return number
        following = self.rows[self._row_at(number) :][:1].x()
        return max(number, int((following[0] - self.origin) / self.step)) if len(following) else number

    def rows_behind(self, numbers: range) -> OrderedRows:
        if self.origin is None:
            return self.rows[numbers.start - self.numbers.start : numbers.stop - self.numbers.start]
        return self.rows[max(self._row_at(numbers.start) - 1, 0) : self._row_at(numbers.stop) + 1]

    def read(self, numbers: range) -> tuple[NDArray[Any], NDArray[np.intp]]:
        """The values, and the places among them after which there is a gap. The grid has NaN in its gaps."""
        rows, no_gaps = self.rows_behind(numbers), np.empty(0, np.intp)
        x, values = rows.x(), rows.values()[0]
        if self.origin is None:
            if abs(float(x[-1] - x[0]) / self.step - (len(x) - 1)) < 0.5:
                return values, no_gaps
            steps = np.diff(written_out(x))
            return values, np.flatnonzero((steps > 1.5 * self.step) | (steps < 0.5 * self.step))
        places = (written_out(x) - self.origin) / self.step
        gaps = np.flatnonzero(np.diff(places) > STEPS_PER_GAP) + 1
        places = np.insert(places, gaps, (places[gaps - 1] + places[gaps]) / 2)
        grid = np.arange(numbers.start, numbers.stop)
        return np.interp(grid, places, np.insert(values, gaps, np.nan)).astype(values.dtype), no_gaps

    def _row_at(self, number: int) -> int:
        offset = number * self.step
        key = self.origin + (offset if self.rows.axis.kind == "number" else math.ceil(offset))
        return int(self.rows.count_before(np.array([key]))[0])
