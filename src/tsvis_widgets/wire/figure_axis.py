"""The x axis of a figure, in the data's units. Import this only on use: matplotlib is an extra."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.dates import DateConverter
from matplotlib.lines import Line2D
from matplotlib.text import Annotation
from matplotlib.ticker import Formatter, Locator
from matplotlib.transforms import Affine2D

from ..data.axis import DAY, Axis, Span
from .ticks import round_ticks

SECOND = 10**9
LEAST_SHARE = 1e-12
"""Floats cannot draw a view that is shorter than this share of its distance from their zero."""
TICKS_PER_INCH = 0.8


@dataclass(frozen=True)
class Units(DateConverter):
    """Turns x into matplotlib's numbers: its usual days for times, and seconds for durations.

    A view that is too short for those, such as a microsecond of this century, counts from its own start.
    """

    axis: Axis
    zero: Fraction
    unit: int

    @classmethod
    def of(cls, axis: Axis, span: Span) -> "Units":
        zero = Fraction(Axis("time").parse(rcParams["date.epoch"]) if axis.kind == "time" else 0)
        if span[1] - span[0] < LEAST_SHARE * abs(span[0] - zero):
            return cls(axis, span[0], SECOND if axis.temporal else 1)
        return cls(axis, zero, {"time": DAY, "duration": SECOND}.get(axis.kind, 1))

    def number(self, position: Fraction) -> float:
        return float((position - self.zero) / self.unit)

    def position(self, number: float) -> Fraction:
        return self.zero + Fraction(number) * self.unit

    def convert(self, value: Any, unit: object, axis: object) -> Any:  # type: ignore[override]
        """What matplotlib calls for the user's times. Those without a zone are in the chart's zone."""
        values = np.asarray(value)
        if values.dtype.kind not in "mM":
            return np.vectorize(self._convert_one, [float])(values.astype(object))[()]
        ticks = values.astype(f"{values.dtype.kind}8[ns]")  # NumPy's times are in UTC
        numbers = Axis("time").offsets(ticks.view(np.int64), self.zero) / self.unit
        return np.where(np.isnat(ticks), np.nan, numbers)[()]

    def _convert_one(self, value: Any) -> float:
        return float(value) if isinstance(value, Real) else self.number(self.axis.parse(value))

    def axisinfo(self, unit: object, axis: object) -> None:  # type: ignore[override]
        """`RoundTicks` does this work."""


class RoundTicks(Locator):
    """The page's ticks, for whatever limits the axis is given."""

    def __init__(self, units: Units, count: int) -> None:
        self.units, self._count = units, count

    def labelled(self) -> dict[float, str]:
        assert self.axis is not None
        first, last = sorted(map(self.units.position, self.axis.get_view_interval()))
        slack = (last - first) / 10**6  # the limits were rounded, and a tick may lie on one
        ticks = round_ticks(self.units.axis, first - slack, last + slack, self._count)
        return {self.units.number(position): label for position, label in ticks}

    def __call__(self) -> list[float]:
        return list(self.labelled())


class TickLabels(Formatter):
    def __init__(self, ticks: RoundTicks) -> None:
        self._ticks, self._units = ticks, ticks.units

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self._ticks.labelled().get(x) or str(self._units.axis.value(self._units.position(x)))

    def get_offset(self) -> str:
        """The date, if the labels are all times of day."""
        labels = self._ticks.labelled()
        if self._units.axis.kind != "time" or not labels or not all(":" in text for text in labels.values()):
            return ""
        return str(self._units.axis.value(self._units.position(min(labels))).date())


class FigureAxis:
    """Gives some axes, and those that share their x, an x axis that shows a span."""

    def __init__(self, rows: Sequence[Axes], axis: Axis, span: Span, inches: float) -> None:
        earlier = _converter(rows[0].xaxis)
        self.units = earlier if isinstance(earlier, Units) else Units.of(axis, span)
        self.limits = start, end = self.units.number(span[0]), self.units.number(span[1])
        self._from_fractions = Affine2D().scale(end - start, 1).translate(start, 0)
        for axes in rows:
            self.take_times(axes)
        ticks = RoundTicks(self.units, max(int(inches * TICKS_PER_INCH), 2))
        rows[-1].xaxis.set_major_locator(ticks)
        rows[-1].xaxis.set_major_formatter(TickLabels(ticks))
        rows[-1].xaxis.get_offset_text().set_fontsize(8)
        rows[-1].set_xlim(start, end)

    def take_times(self, axes: Axes) -> None:
        """Let `axvline`, `set_xlim` and `plot` take times or durations, unless they do already."""
        x_axis: Any = axes.xaxis
        if self.units.axis.temporal and _converter(x_axis) is None:
            if hasattr(x_axis, "set_converter"):
                x_axis.set_converter(self.units)
            else:  # before matplotlib 3.10
                x_axis.converter = self.units
            if self.units.axis.kind == "duration":
                x_axis.convert_units = partial(_convert_durations, x_axis.convert_units, self.units)

    @contextmanager
    def in_fractions(self, *rows: Axes) -> Iterator[None]:
        """What is drawn within this has x from 0 to 1 across the span, and is then moved to its place."""
        before = [(set(axes.get_children()), axes.dataLim.intervalx.copy()) for axes in rows]
        yield
        for axes, (earlier, reach) in zip(rows, before, strict=True):
            for artist in set(axes.get_children()) - earlier:
                self._move(artist, (axes.transData, axes.get_xaxis_transform()))
            axes.dataLim.intervalx = min(reach[0], self.limits[0]), max(reach[1], self.limits[1])

    def _move(self, artist: Artist, along_x: tuple[Any, ...]) -> None:
        start, end = self.limits
        transform = Artist.get_transform(artist)  # a patch's own method adds its shape
        if isinstance(artist, Annotation):
            if artist.xycoords in ("data", *along_x):
                artist.xy = start + artist.xy[0] * (end - start), artist.xy[1]
        elif isinstance(artist, Line2D) and transform in along_x:
            artist.set_xdata(start + np.asarray(artist.get_xdata(), np.float64) * (end - start))
        elif transform in along_x:
            artist.set_transform(self._from_fractions + transform)
        elif isinstance(artist, Collection) and artist.get_offset_transform() in along_x:
            artist.set_offset_transform(self._from_fractions + artist.get_offset_transform())


def _convert_durations(usual: Callable[[Any], Any], units: Units, value: Any) -> Any:
    """matplotlib takes NumPy's durations for plain integers, and asks no converter about them."""
    return units.convert(value, None, None) if np.asarray(value).dtype.kind == "m" else usual(value)


def _converter(x_axis: Any) -> object:
    return x_axis.get_converter() if hasattr(x_axis, "get_converter") else x_axis.converter
