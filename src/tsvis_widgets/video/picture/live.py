"""Makes a picture of a dataset, and keeps it up as the dataset or the style changes.

What takes a pass over the samples is kept with the source, if that is a store.
"""

import hashlib
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...data import read_only
from ...data.notes import announce
from ...data.timeline import common_axis
from ...series import hierarchy
from ...series.catalogue import Series
from ...series.coordinates import thresholds
from ...series.dataset import Dataset, Derived
from ...series.track import Track
from ...wire import Changes
from ..ordering.centring import Vector
from ..ordering.methods import fit_tree
from ..ordering.sums import BAND, Sums
from ..ordering.tree import ChannelTree
from ..recording import GridRecording, Recording, channels_of, recording_of
from .codes import FULL_RANGE, LowHigh, channel_limits
from .picture import Picture, Style
from .ruler import PROBED_ROWS, Ruler

STALE_GROWTH = 1.01
"""Percentiles that were kept with a store serve until it has grown by this factor."""
LEAST_KEPT_VALUES = 1 << 20
"""Opening a smaller store leaves its folder alone."""
YOUNG_SAMPLES = 64
"""A tag of a long table that has fewer is young. A column is, only if it has no range at all."""
GROWN_SAMPLES = 512
CHECKED_ROWS = 4096


class StoreCache:
    """Keeps arrays about some channels with their source, if the dataset shows all the rows of one."""

    def __init__(self, data: Dataset, series: Sequence[Series]) -> None:
        binding = data.bindings[0] if len(data.bindings) == 1 else None
        self._binding = None
        if binding and all(member.label in binding.labels for member in series):
            held = binding.held
            pairs = {member.track: held.find(binding.labels[member.label]).track for member in series}
            is_whole = all(len(data.tracks[ours]) == len(held.tracks[pairs[ours]]) for ours in pairs)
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
    is_fitted = isinstance(order, ChannelTree)
    if isinstance(recording, GridRecording):
        announce([recording.grid.note])
    tree = order if is_fitted else _fit_tree(recording, order, cache)
    if isinstance(recording, GridRecording):
        extremes = _extremes(data, series)  # a grid may have missed a sample
        is_young = np.array([len(data.tracks[member.track]) < YOUNG_SAMPLES for member in series])
    else:
        statistics = tree._statistics
        extremes = _extremes(data, series) if is_fitted else np.array([statistics.low, statistics.high])
        is_young = np.isnan(extremes[0]) | (len(recording) == 1)
    limits = _limits(recording, extremes, style.percentiles, cache)
    young = dict.fromkeys(np.flatnonzero(is_young).tolist(), 0)
    picture = Picture(data, series, recording, tree, _fit_ruler(recording), style, limits, young)
    return _rescaled(picture) if style.excluded else picture


def following(picture: Picture, data: Dataset, *, grown: bool) -> Picture:
    """The picture of a later state of the dataset, in the same order and scale."""
    by_label = {member.label: member for member in data.series}
    series = [by_label[member.label] for member in picture.series]
    later = replace(picture, data=data, series=series)
    # Late rows need places among the earlier ones, so the grid is then laid anew.
    is_grid = isinstance(picture.recording, GridRecording)
    can_go_on = grown and is_grid and first_change(picture, later) > -math.inf
    recording = recording_of(data, series, picture.recording if can_go_on else None)
    picture = _with_young_scaled(replace(later, recording=recording))
    if 2 * picture.ruler.rows <= min(len(recording), PROBED_ROWS):  # a stream's first rows say little
        return replace(picture, ruler=_fit_ruler(recording), tones={})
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
        if (revised := new.revised_since(old)) is not None:
            changed = min(changed, later.ruler.place(revised))
    return changed


def _with_young_scaled(picture: Picture) -> Picture:
    """The scale of a young channel widens to its samples each time they double in number."""
    young, limits = dict(picture.young), picture.value_limits.copy()
    for channel, due in picture.young.items():
        member = picture.series[channel]
        received = picture.data.tracks[member.track].received
        if received >= due:
            low, high, count = _measure(picture.counted, member)
            limits[:, channel] = np.fmin(limits[0, channel], low), np.fmax(limits[1, channel], high)
            young[channel] = received + count
            if count >= GROWN_SAMPLES:
                del young[channel]
    is_same = np.array_equal(limits, picture.value_limits, equal_nan=True)
    return replace(picture, young=young, value_limits=limits, tones=picture.tones if is_same else {})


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


def _rescaled(picture: Picture) -> Picture:
    data, series = picture.counted, picture.series
    recording = picture.recording if data is picture.data else recording_of(data, series)
    limits = _limits(recording, _extremes(data, series), picture.style.percentiles, StoreCache(data, series))
    return replace(picture, value_limits=limits)


def _limits(recording: Recording, extremes: Vector, percentiles: LowHigh, cache: StoreCache) -> Vector:
    if percentiles == FULL_RANGE:
        return extremes
    if (kept := cache.recall("limits")) and tuple(kept.arrays["percentiles"]) == percentiles:
        has_extreme = percentiles[0] == 0 or percentiles[1] == 100  # which one new row can change
        if len(recording) <= kept.arrays["rows"] * (1 if has_extreme else STALE_GROWTH):
            return np.array(kept.arrays["limits"])
    limits = channel_limits(recording, extremes, percentiles)
    arrays = {"percentiles": np.array(percentiles), "rows": np.array(len(recording)), "limits": limits}
    cache.keep("limits", arrays)
    return limits


def _extremes(data: Dataset, series: Sequence[Series]) -> Vector:
    """[least and greatest, channels]; NaN for a channel without values."""
    return np.array([_measure(data, member)[:2] for member in series]).T.copy()


def _measure(data: Dataset, series: Series) -> tuple[float, float, int]:
    """The least and the greatest of a channel's values, and how many it has."""
    low, high, count = np.nan, np.nan, 0
    for run in data.tracks[series.track].runs:
        edges = np.array([run.start, len(run.x)], np.int64)
        values, rows = hierarchy.measure(run.trees[series.column], edges)
        low, high, count = np.fmin(low, values[0, 1]), np.fmax(high, values[0, 2]), count + int(rows[0, 2])
    return low, high, count


class LivePicture:
    def __init__(self, data: Dataset, order: Any, style: Style, changes: Changes) -> None:
        """`order` is what the video's constructor takes."""
        self._order = list(order) if isinstance(order, Iterator) else order
        self._changes = changes
        self.current = fit_picture(data, self._order, style)

    def fit(self, data: Dataset) -> Picture:
        """A picture of other data. A given tree or list is its order if the channels are the same."""
        order, picture = self._order, self.current
        if order is not None and not isinstance(order, str):
            if not _has_same_channels(picture, data):
                order = "refined"
            elif not isinstance(order, ChannelTree):
                order = picture.labels
        return fit_picture(data, order, picture.style)

    def follow(self, data: Dataset, *, grown: bool) -> bool:
        """Returns whether it had to be fitted anew, as when a stream brings a tag or a store is replaced."""
        picture = self.current
        if data is picture.data:
            return False
        goes_on = (
            _has_same_channels(picture, data)
            and data.identities == picture.data.identities
            and shares_axis(picture, data)
        )
        self.current = following(picture, data, grown=grown) if goes_on else self.fit(data)
        return not goes_on

    def restyle(self, style: Style) -> None:
        earlier = self.current.style
        if style != earlier:
            picture = replace(self.current, style=style, tones={})
            keeps_scale = (style.percentiles, style.excluded) == (earlier.percentiles, earlier.excluded)
            self.current = picture if keeps_scale else _rescaled(picture)
            self._changes.redraw()

    def check_evenness(self, first: int, stop: int) -> None:
        """The ruler was fitted on a few rows. Those that are looked at closely may prove it uneven."""
        picture = self.current
        if picture.ruler.even and stop - first <= CHECKED_ROWS:
            ruler = picture.ruler.checked(picture.recording.axis, picture.recording.coordinates(first, stop))
            if not ruler.even:
                self.current = replace(picture, ruler=ruler)
                self._changes.redraw()


def _has_same_channels(picture: Picture, data: Dataset) -> bool:
    return {series.label for series in channels_of(data)} == set(picture.recording.labels)


def shares_axis(picture: Picture, data: Dataset) -> bool:
    """Whether positions along the picture's x mean something along the data's."""
    try:
        common_axis(picture.recording.axis, data.axis)
    except TypeError:
        return False
    return True
