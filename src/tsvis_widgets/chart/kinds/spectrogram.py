"""A spectrogram: the density of a series by x and by frequency, in colour."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...data import one_of
from ...data.checks import number
from ...series.spectra.columns import REDUCTIONS, spectrogram, suited_segment
from ...series.spectra.samples import EvenSamples, NoSpectrumError
from ...series.spectra.segments import Spectrum, check_segment
from ...wire.colors import MUTED
from ..lanes.arrangement import AddedLane
from .kind import FigurePanel, Kind, Layer, Mark, Reach

MAX_COLUMNS, MAX_ROWS = 1400, 256
"""Of a live lane, whose image goes with every scene."""
MAX_VALUES = 20_000_000
"""Long segments get fewer columns, so that the densities behind an image stay within this."""
STEP = 0.5
"""Between two levels, in dB."""
MOST_SHOWN, LEAST_SHOWN = 80, 20
"""The span of the automatic colours, in dB."""


class SpectrogramKind(Kind[AddedLane]):
    least_height = 100
    is_slow = True

    @staticmethod
    def with_options(lane: AddedLane, options: Mapping[str, Any]) -> AddedLane:
        given = {**lane.options, **options}
        low, high = (None if given[end] is None else number("A limit", given[end]) for end in ("low", "high"))
        if low is not None and high is not None and low >= high:
            raise ValueError("The lowest level of the colours must be less than the highest.")
        checked = {
            "segment": check_segment(given["segment"]),
            "reduction": one_of("reduction", given["reduction"], REDUCTIONS),
            "low": low,
            "high": high,
        }
        return replace(lane, options=checked)

    def reach(self, subject: AddedLane, width: int) -> Reach:
        try:
            samples = self._samples(subject)
        except NoSpectrumError:
            return Reach((0, 1))
        if not subject.log:
            return Reach((0, samples.rate / 2))
        segment = subject.options["segment"] or suited_segment(samples, self.excerpt.span)
        return Reach((math.log10(samples.rate / segment), math.log10(samples.rate / 2)))

    def layers(self, mark: Mark[AddedLane], width: int, height: int) -> list[Layer]:
        return [self._layer(mark, min(width, MAX_COLUMNS), min(height, MAX_ROWS))]

    def saved(self, subject: AddedLane, budget: int) -> list[Layer]:
        mark = Mark(subject, self.reach(subject, 1).bounds)
        return [self.placed(mark, self._layer(mark, max(budget // MAX_ROWS, 1), MAX_ROWS))]

    def _samples(self, lane: AddedLane) -> EvenSamples:
        return EvenSamples.of_series(self.excerpt.data, self.excerpt.data.find(lane.series[0]))

    def _layer(self, mark: Mark[AddedLane], columns: int, rows: int) -> Layer:
        """The `Image` of js/chart/kinds/spectrogram.js, or a problem in its place."""
        lane, span = mark.subject, self.excerpt.span
        segment, reduction = lane.options["segment"], lane.options["reduction"]
        columns = max(min(columns, 2 * MAX_VALUES // (segment or 1024)), 1)
        try:
            samples = self._samples(lane)
            found = spectrogram(samples, span, columns, segment, reduction, self.checkpoint, filled=True)
        except NoSpectrumError as error:
            return {"kind": "spectrogram", "problem": str(error)}
        edges = np.linspace(*mark.y_range, rows + 1)
        densities = _by_row(found, 10 ** edges.clip(max=300) if lane.log else edges)
        if np.isnan(densities).all():
            problem = f"No segment of {found.segment:,} samples without a gap lies in this view."
            return {"kind": "spectrogram", "problem": problem}
        with np.errstate(divide="ignore"):
            decibels = 10 * np.log10(densities)
        greatest = float(np.fmax.reduce(decibels, axis=None))
        top = 5 * math.ceil(greatest / 5) if math.isfinite(greatest) else 0
        levels = np.nan_to_num(np.clip(255.5 + (decibels - top) / STEP, 1, 255)).astype(np.uint8)
        return {
            "kind": "spectrogram",
            "columns": columns,
            "rows": rows,
            "levels": levels,
            "top": top,
            "step": STEP,
            "limits": (top - _depth(levels), top),
            "segment": found.segment,
            "remark": found.remark,
        }

    @staticmethod
    def draw(panel: FigurePanel[AddedLane], layer: Layer) -> None:
        axes, options = panel.axes, panel.subject.options
        if "problem" in layer:
            place: dict[str, Any] = {"ha": "center", "va": "center", "transform": axes.transAxes}
            axes.text(0.5, 0.5, layer["problem"], color=MUTED, fontsize=8, parse_math=False, **place)
            return
        levels = np.ma.masked_equal(layer["levels"], 0)
        low, high = _limits(layer["limits"], options["low"], options["high"])
        x, y = np.linspace(0, 1, layer["columns"] + 1), panel.values(np.linspace(0, 1, layer["rows"] + 1))
        decibels = layer["top"] + (levels.T - 255.0) * STEP
        mesh = axes.pcolormesh(x, y, decibels, cmap="magma", vmin=low, vmax=high, rasterized=True)
        axes.figure.colorbar(mesh, ax=axes, label="dB", pad=0.01).ax.tick_params(labelsize=8)


def _by_row(found: Spectrum, edges: NDArray[np.float64]) -> NDArray[Any]:
    """The greatest density between each two frequencies, so that no narrow tone is lost."""
    places, last = edges / found.frequencies[1], len(found.frequencies) - 1
    firsts = np.rint(places.clip(0, last)).astype(np.intp)
    wanted = found.densities[:, : firsts[-1] + 1]
    densities = np.maximum.reduceat(wanted, firsts[:-1], axis=1)
    densities[:, (places[1:] < 0) | (places[:-1] > last + 0.5)] = np.nan
    return densities


def _depth(levels: NDArray[np.uint8]) -> float:
    """How far below the top the colours begin: at the floor that nine cells in ten lie above."""
    shares = np.cumsum(np.bincount(levels.ravel(), minlength=256)[1:])
    floor = 1 + np.searchsorted(shares, shares[-1] / 10)
    return float(np.clip(5 * math.ceil((255 - floor) * STEP / 5), LEAST_SHOWN, MOST_SHOWN))


def _limits(automatic: tuple[float, float], low: float | None, high: float | None) -> tuple[float, float]:
    """An automatic limit gives way to one that is set. js/chart/kinds/spectrogram.js has the same rule."""
    if high is None:
        high = automatic[1] if low is None else max(automatic[1], low + LEAST_SHOWN)
    return min(automatic[0], high - LEAST_SHOWN) if low is None else low, high
