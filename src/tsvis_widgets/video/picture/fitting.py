"""Makes a picture of a dataset, and keeps it up as the dataset or the style changes.

What takes a pass over the samples is kept with the source, if that is a store.
"""

import hashlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...data import read_only
from ...data.notes import announce
from ...series import hierarchy
from ...series.catalogue import Series
from ...series.coordinates import thresholds
from ...series.dataset import Dataset, Derived
from ...series.track import Track
from ..ordering.centring import Vector
from ..ordering.methods import fit_tree
from ..ordering.sums import BAND, Sums
from ..ordering.tree import ChannelTree
from ..recording import Recording
from ..recording.channels import channels_of, recording_of
from ..recording.ruler import PROBED_ROWS, Ruler
from ..recording.tables import GridRecording
from .picture import Picture, Style
from .scale import FULL_RANGE, LowHigh, channel_limits

STALE_GROWTH = 1.01
"""Percentiles that were kept with a store serve until it has grown by this factor."""
LEAST_KEPT_VALUES = 1 << 20
"""Opening a smaller store leaves its folder alone."""
YOUNG_SAMPLES = 64
"""A tag of a long table that has fewer is young. A column is, only if it has no range at all."""
GROWN_SAMPLES = 512


class StoreCache:
    """Keeps arrays about some channels with their source, if the dataset shows all the rows of one."""

    def __init__(self, data: Dataset, series: Sequence[Series]) -> None:
        binding = data.bindings[0] if len(data.bindings) == 1 else None
        self._binding = None
        if binding and all(member.label in binding.labels for member in series):
            pairs = {
                member.track: binding.held.find(binding.labels[member.label]).track for member in series
            }.items()
            is_whole = all(
                len(data.tracks[track]) == len(binding.held.tracks[theirs]) for track, theirs in pairs
            )
            self._binding = binding if is_whole and len(data) * len(series) >= LEAST_KEPT_VALUES else None
        labels = repr([member.label for member in series]).encode(errors="replace")
        self._prefix = f"video-1-{hashlib.sha256(labels).hexdigest()[:16]}"

    def recall(self, name: str) -> Derived | None:
        if self._binding is None:
            return None
        return self._binding.source._recall(f"{self._prefix}-{name}", self._binding.held)

    def keep(self, name: str, arrays: Mapping[str, NDArray[Any]]) -> None:
        if self._binding:
            self._binding.source._keep(f"{self._prefix}-{name}", self._binding.held, arrays)

    def is_current(self, kept: Derived) -> bool:
        return self._binding is not None and kept.rows == len(self._binding.held)


def fit_picture(data: Dataset, order: Any, style: Style) -> Picture:
    """`order` is a method of `order_channels`, or a tree that it has fitted."""
    series = channels_of(data, order._labels if isinstance(order, ChannelTree) else None)
    recording, cache = recording_of(data, series), StoreCache(data, series)
    if isinstance(recording, GridRecording):
        announce([recording.grid.note])
    if isinstance(order, ChannelTree):
        tree, extremes = order, _extremes(data, series)
    else:
        tree = _fit_tree(recording, order, cache)
        is_of_grid = isinstance(recording, GridRecording)  # which may have missed a sample
        extremes = (
            _extremes(data, series) if is_of_grid else np.array([tree._statistics.low, tree._statistics.high])
        )
    limits = _limits(recording, extremes, style.percentiles, cache)
    if isinstance(recording, GridRecording):
        is_young = np.array([len(data.tracks[member.track]) < YOUNG_SAMPLES for member in series])
    else:
        is_young = np.isnan(extremes[0]) | (len(recording) == 1)
    young = dict.fromkeys(np.flatnonzero(is_young).tolist(), 0)
    return Picture(data, series, recording, tree, _fit_ruler(recording), style, limits, young)


def restyled(picture: Picture, style: Style) -> Picture:
    limits, data, series = picture.value_limits, picture.data, picture.series
    if style.percentiles != picture.style.percentiles:
        limits = _limits(
            picture.recording, _extremes(data, series), style.percentiles, StoreCache(data, series)
        )
    return replace(picture, style=style, value_limits=limits, tones={})


def following(picture: Picture, data: Dataset, *, grown: bool) -> Picture:
    """The picture of a later state of the dataset, in the same order and scale."""
    by_label = {member.label: member for member in data.series}
    series = [by_label[member.label] for member in picture.series]
    later = replace(picture, data=data, series=series)
    # Late rows need places among the earlier ones, so the grid is then laid anew.
    can_go_on = (
        grown and isinstance(picture.recording, GridRecording) and first_change(picture, later) > -math.inf
    )
    recording = recording_of(data, series, picture.recording if can_go_on else None)
    picture = _with_young_scaled(replace(later, recording=recording))
    if 2 * picture.ruler.rows <= min(len(recording), PROBED_ROWS):  # a stream's first rows say little
        ruler = _fit_ruler(recording)
        return replace(picture, ruler=ruler, tones={})
    return picture


def first_change(earlier: Picture, later: Picture) -> float:
    """The place from which the samples of two states of a stream differ. Retired rows do not count."""
    if later.extent[0] < earlier.extent[0]:
        return -math.inf
    pairs = {new.track: old.track for old, new in zip(earlier.series, later.series, strict=True)}
    changed = earlier.extent[1] if later.extent[1] != earlier.extent[1] else math.inf
    for new, old in ((later.data.tracks[a], earlier.data.tracks[b]) for a, b in pairs.items()):
        if added := (new.received - new.skipped) - (old.received - old.skipped):
            if old.extent is None or _rows_from(new, old) - _rows_from(old, old) != added:
                return -math.inf
            changed = min(changed, later.ruler.place(old.extent[1]))
    return changed


def _with_young_scaled(picture: Picture) -> Picture:
    """The scale of a young channel widens to its samples each time they double in number."""
    young, limits = dict(picture.young), picture.value_limits.copy()
    for channel, due in picture.young.items():
        member = picture.series[channel]
        received = picture.data.tracks[member.track].received
        if received >= due:
            low, high, count = _measure(picture.data, member)
            limits[:, channel] = np.fmin(limits[0, channel], low), np.fmax(limits[1, channel], high)
            young[channel] = received + count
            if count >= GROWN_SAMPLES:
                del young[channel]
    if np.array_equal(limits, picture.value_limits, equal_nan=True):
        return replace(picture, young=young)
    return replace(picture, young=young, value_limits=limits, tones={})


def _rows_from(track: Track, earlier: Track) -> int:
    """How many rows the track has from the last x of an earlier state on."""
    assert earlier.extent is not None
    key = read_only(thresholds(track.axis, (earlier.extent[1], earlier.extent[1]), 1)[:1])
    return sum(len(run.x) - max(int(run.search(key)[0]), run.start) for run in track.runs)


def _fit_ruler(recording: Recording) -> Ruler:
    ruler = Ruler.fit(recording)
    is_between_rows = isinstance(recording, GridRecording) and recording.grid.step is not None
    return replace(ruler, even=False) if is_between_rows else ruler


def _fit_tree(recording: Recording, method: Any, cache: StoreCache) -> ChannelTree:
    if len(recording.labels) > BAND:
        return fit_tree(recording, method)
    sums = Sums(len(recording.labels))
    if kept := cache.recall("sums"):
        # A grid is laid anew over all the rows, so its earlier ones need not stay.
        can_go_on = not kept.late and not isinstance(recording, GridRecording)
        sums = Sums.restored(kept.arrays) if can_go_on or cache.is_current(kept) else sums
    is_behind = sums.rows < len(recording)
    tree = fit_tree(recording, method, known=sums)
    if is_behind:
        cache.keep("sums", sums.arrays())
    return tree


def _limits(recording: Recording, extremes: Vector, percentiles: LowHigh, cache: StoreCache) -> Vector:
    if percentiles == FULL_RANGE:
        return extremes
    if (kept := cache.recall("limits")) and tuple(kept.arrays["percentiles"]) == percentiles:
        has_extreme = percentiles[0] == 0 or percentiles[1] == 100  # which one new row can change
        if len(recording) <= kept.arrays["rows"] * (1 if has_extreme else STALE_GROWTH):
            return np.array(kept.arrays["limits"])
    limits = channel_limits(recording, extremes, percentiles)
    cache.keep(
        "limits", {"percentiles": np.array(percentiles), "rows": np.array(len(recording)), "limits": limits}
    )
    return limits


def _extremes(data: Dataset, series: Sequence[Series]) -> Vector:
    """[least and greatest, channels]; NaN for a channel without values."""
    return np.array([_measure(data, member)[:2] for member in series]).T.copy()


def _measure(data: Dataset, series: Series) -> tuple[float, float, int]:
    """The least and the greatest of a channel's values, and how many it has."""
    low, high, count = np.nan, np.nan, 0
    for run in data.tracks[series.track].runs:
        values, rows = hierarchy.measure(
            run.trees[series.column], np.array([run.start, len(run.x)], np.int64)
        )
        low, high, count = np.fmin(low, values[0, 1]), np.fmax(high, values[0, 2]), count + int(rows[0, 2])
    return low, high, count
