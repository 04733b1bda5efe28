"""Spectra for the user's code, the panel that shows one, and the lanes of spectrograms."""

from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from ...data import Span, one_of
from ...data.aliases import Name, Names, Range
from ...data.notes import Note, announce
from ...series.analysis.exclusion import without
from ...series.analysis.intervals import Intervals
from ...series.analysis.signal import Checkpoint, go_on
from ...series.catalogue import Series
from ...series.dataset import Dataset
from ...series.ranges import check_size, open_span
from ...series.spectra.columns import REDUCTIONS, spectrogram
from ...series.spectra.samples import EvenSamples, NoSpectrumError, check_numbers
from ...series.spectra.segments import Spectrum, check_segment, fitting_welch, welch
from ...wire import Code, answers
from ..kinds.spectrogram import SpectrogramKind
from ..lanes.arrangement import AddedLane
from ..latest import LatestResult
from ..model import ChartModel, as_names, name_of
from ..scene.settings import Settings
from ..view import ChartView
from .tool import ChartTool

USUAL_SEGMENT = 256
"""That of `scipy.signal.welch`."""
AVERAGED, LONGEST_AUTOMATIC, LONGEST_SHOWN = 4, 1 << 14, 1 << 18
"""The panel's segment fits in its range at least four times, unless it is set."""

_versions = count()


@dataclass(frozen=True, eq=False)
class Curve:
    """What the panel shows of one range."""

    series: str
    span: Span
    spectrum: Spectrum | None
    problem: str = ""
    version: int = field(default_factory=_versions.__next__)


@dataclass(frozen=True)
class SpectrumPanel:
    series: str
    segment: int | None = None
    kept: Curve | None = None
    """An earlier curve, which lies under the present one."""


class SpectrumTool(ChartTool):
    name = "spectrum"

    def __init__(self, model: ChartModel, view: ChartView) -> None:
        super().__init__(model, view)
        self._panel: SpectrumPanel | None = None
        self._curve: LatestResult[Curve] = LatestResult(self.changes)

    def spectrum(self, x_range: Range | None, names: Names, segment: int | None) -> pd.DataFrame:
        segment = check_segment(segment)
        with self.model.caught_up():
            data, span = without(self.model.data, self.model.excluded), self.model.span_of(x_range)
            numbers = [one for one in self.model.not_hidden() if not one.is_text and not one.implied]
            members = [*map(data.find, as_names(data, names))] or numbers or [data.find(None)]
        found: dict[Series, Spectrum] = {}
        problems = []
        for series in members:
            try:
                samples = EvenSamples.of_series(data, series, span)
                found[series] = welch(samples, segment) if segment else fitting_welch(samples, USUAL_SEGMENT)
            except NoSpectrumError as error:
                problems.append(str(error))
        if problems and (names is not None or not found):
            raise ValueError(problems[0])
        announce(Note("left out", problem) for problem in problems)
        _remark_on(*found.values())
        columns = [pd.Series(one.densities, one.frequencies) for one in found.values()]
        labels = pd.Index([name_of(data, series) for series in found], tupleize_cols=False)
        return pd.concat(columns, axis=1, sort=True).set_axis(labels, axis=1).rename_axis("frequency")

    def spectra(
        self, width: int, name: Name, x_range: Range | None, segment: int | None, reduction: str
    ) -> pd.DataFrame:
        width, segment = check_size(width)[0], check_segment(segment)
        reduction = one_of("reduction", reduction, REDUCTIONS)
        with self.model.caught_up():
            data, axis = self.model.data, self.model.axis
            span, series = open_span(axis, self.model.span_of(x_range)), self.model.series_or_first(name)
        found = spectrogram(EvenSamples.of_series(data, series), span, width, segment, reduction)
        _remark_on(found)
        offsets = (np.arange(width) + 0.5) * float((span[1] - span[0]) / width)
        middles = axis.value(span[0]) + (pd.to_timedelta(offsets.round()) if axis.temporal else offsets)
        return pd.DataFrame(
            found.densities.T, pd.Index(found.frequencies, name="frequency"), middles, copy=False
        )

    def add_lane(
        self,
        name: Name,
        segment: int | None = None,
        reduction: str = "max",
        limits: Any = None,
    ) -> str:
        if limits is not None and np.shape(limits) != (2,):
            raise ValueError(f"limits must be a pair (low, high), not {limits!r}.")
        low, high = (None, None) if limits is None else limits
        options = {"segment": segment, "reduction": reduction, "low": low, "high": high}
        self.model.dataset.catch_up()
        with self.changes.atomic():
            data, series = self.model.data, check_numbers(self.model.series_or_first(name))
            unit = "Hz" if data.axis.temporal else "cycles per unit"
            lane = AddedLane(_lane_label(series.label), "spectrogram", (series.label,), unit)
            self.view.added.put(data, SpectrogramKind.with_options(lane, options))
            self.view.reveal(lane.label)
        return lane.label

    def write_python(self, code: Code) -> None:
        for lane in self.view.settings().roster.added:
            if lane.kind == "spectrogram":
                options, limits = lane.options, (lane.options["low"], lane.options["high"])
                code.call_first(
                    "spectrogram",
                    lane.series[0],
                    segment=options["segment"],
                    reduction="mean" if options["reduction"] == "mean" else None,
                    limits=None if limits == (None, None) else limits,
                )

    def describe(self, settings: Settings, width: int) -> dict[str, Any] | None:
        data, panel = self.model.data, self._panel
        if panel is None or not data.has(panel.series) or not len(data):
            return None
        key = self._asked(panel)
        is_fresh = self._curve.ask(data, key, partial(_curve, data, *key))
        return {
            "series": panel.series,
            "segment": panel.segment,
            "pending": not is_fresh,
            "versions": [curve and curve.version for curve in (self._curve.result, panel.kept)],
        }

    def saved(self, described: dict[str, Any] | None, extent: Span, budget: int) -> dict[str, Any] | None:
        if described is None or (panel := self._panel) is None:
            return None
        curve = _curve(self.model.data, *self._asked(panel))
        curves = [self._describe_curve(one) for one in (curve, panel.kept)]
        return described | {"pending": False, "answers": {"spectrum-curves": curves}}

    def axis_changed(self) -> None:
        self._show(None)

    def close(self) -> None:
        self._curve.cancel()

    @answers("spectrum-curves")
    def describe_curves(self) -> list[dict[str, Any] | None]:
        """Apart from the scene, since they are large."""
        with self.changes.lock:
            return [self._describe_curve(one) for one in (self._curve.result, self._kept)]

    @answers("spectrum")
    def show_in_panel(self, series: str | None, segment: int | None = None) -> dict[str, Any]:
        """None closes the panel."""
        with self.changes.atomic():
            kept = self._kept
            self._show(
                None if series is None else SpectrumPanel(series, check_segment(segment, LONGEST_SHOWN), kept)
            )
        return {}

    @answers("spectrum-keep")
    def keep_curve(self, keep: bool) -> dict[str, Any]:
        """The segment is then held, since a peak's height depends on it."""
        with self.changes.atomic():
            panel, curve = self._panel, self._curve.result
            if panel and keep and curve and curve.spectrum:
                self._show(replace(panel, kept=curve, segment=curve.spectrum.segment))
            elif panel:
                self._show(replace(panel, kept=None))
        return {}

    @answers("spectrogram")
    def add_lane_from_page(self, series: str) -> dict[str, Any]:
        """One that is there already keeps its options."""
        try:
            with self.changes.atomic():
                if _lane_label(series) not in self.view.added.lanes:
                    self.add_lane(series)
                self.view.reveal(_lane_label(series))
                self.changes.redraw()
        except ValueError as error:
            return {"problem": str(error)}
        return {}

    @property
    def _kept(self) -> Curve | None:
        return self._panel.kept if self._panel else None

    def _asked(self, panel: SpectrumPanel) -> tuple[Intervals | None, str, Span, int | None]:
        return self.model.excluded, panel.series, self.model.span_of(None), panel.segment

    def _show(self, panel: SpectrumPanel | None) -> None:
        if panel is None:
            self._curve.cancel()
            self._curve = LatestResult(self.changes)
        self._panel = panel
        self.changes.redraw()

    def _describe_curve(self, curve: Curve | None) -> dict[str, Any] | None:
        """The `Curve` of js/chart/tools/spectrum/reading.js."""
        if curve is None:
            return None
        about = {"span": self.model.axis.encode(curve.span), "series": curve.series, "note": curve.problem}
        if (found := curve.spectrum) is None:
            return about | {"densities": np.empty(0), "spacing": 1, "segment": 0}
        numbers = {"densities": found.densities, "spacing": found.frequencies[1], "segment": found.segment}
        return about | numbers | {"note": found.remark}


def _curve(
    data: Dataset,
    excluded: Intervals | None,
    label: str,
    span: Span,
    segment: int | None,
    checkpoint: Checkpoint = go_on,
) -> Curve:
    try:
        samples = EvenSamples.of_series(without(data, excluded), data.find(label), span)
        if segment:
            return Curve(label, span, welch(samples, segment, checkpoint))
        longest = min(max(len(samples.numbers) // AVERAGED, 8), LONGEST_AUTOMATIC)
        return Curve(label, span, fitting_welch(samples, 1 << longest.bit_length() - 1, checkpoint))
    except NoSpectrumError as error:
        return Curve(label, span, None, str(error))


def _lane_label(series: str) -> str:
    return f"{series} spectrogram"


def _remark_on(*spectra: Spectrum) -> None:
    announce(Note("guess", one.remark) for one in spectra if one.remark)
