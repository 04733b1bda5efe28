"""A dataset's channels in their order and scale: all that a pixel video shows, with no widget.

A picture never changes, so whoever holds one can draw from it without a lock.

A column without a sample takes the next sample if that is within half a step. Otherwise it holds the sample
before it, unless the step between the two is a gap. A column's edge may move by a quarter of its width to the
end of a node, so that wide views read no samples.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from ...compute import spread_over
from ...series.alignment import LEAST_FOR_GAPS
from ...series.analysis.exclusion import without
from ...series.analysis.intervals import Intervals
from ...series.catalogue import Series
from ...series.dataset import Dataset
from ...series.hierarchy import Moments
from ...series.sampling import automatic_gap, usual_step
from ..ordering.centring import Vector
from ..ordering.chains import Channels
from ..ordering.tree import ChannelTree
from ..recording import Recording
from .cells import Cells, Texture, reduce_cells
from .codes import MISSING, Codes, LowHigh, Strip, encode, ranked
from .ruler import Places, Ruler, columns_of

T = TypeVar("T")

MAX_CELLS = 1 << 29
BAND_CELLS = 1 << 15
"""Lines are worked out about this many cells at a time, which keeps the temporary arrays in the cache."""
PROBED_STRETCHES, PROBED_ROWS = 8, 32
PROBED_CELLS, LEAST_PROBED, MOST_PROBED = 1 << 16, 96, 256
IRREGULAR_GAP = 100
"""Rows of all channels that keep no rhythm still have a gap where a step is this many times the usual one."""


class Style(NamedTuple):
    """The choices that decide the code of a cell."""

    reduction: str
    percentiles: LowHigh
    limits: LowHigh | None
    excluded: Intervals | None = None
    """The stretches that have no say in the colour scales."""


class Tones(NamedTuple):
    """How the cells of each line are coloured at one zoom."""

    texture: Texture
    ramp: Vector
    """[low and high, lines]: what the ends of the ramp mean."""
    usual: Codes


@dataclass(frozen=True, eq=False)
class Picture:
    data: Dataset
    series: Sequence[Series]
    """The channels, by their positions in the tree."""
    recording: Recording
    tree: ChannelTree
    ruler: Ruler
    style: Style
    value_limits: Vector
    """[low and high, channels]. Unless a channel is young, appended rows do not change them."""
    young: Mapping[int, int] = field(default_factory=dict)
    """The channels that came with too few samples for a scale. Each has the number of rows that its track
    will have received when it is next scaled."""
    tones: dict[int, Tones] = field(default_factory=dict)
    """By zoom. They are found when they are first needed, and then stay as a stream goes on."""

    @property
    def lines(self) -> int:
        return len(self.series)

    @cached_property
    def labels(self) -> list[str]:
        return [self.series[channel].label for channel in self.tree.order.tolist()]

    @cached_property
    def names(self) -> list[Hashable]:
        return [self.recording.names[channel] for channel in self.tree.order.tolist()]

    @cached_property
    def counted(self) -> Dataset:
        """The rows that the colour scales go by. They are all, if a channel would otherwise have none."""
        kept = without(self.data, self.style.excluded)
        return kept if all(kept.tracks[channel.track].runs for channel in self.series) else self.data

    def lines_of(self, names: Iterable[Hashable]) -> list[int]:
        channels = [self.recording.find(name) for name in names]
        return list(np.flatnonzero(np.isin(self.tree.order, channels)).tolist())

    @property
    def basis(self) -> object:
        """Lines and places keep their meaning for as long as this stays equal."""
        return self.tree, self.ruler.first, self.ruler.step

    @cached_property
    def unit(self) -> str:
        """The unit of all the channels, if they have the same."""
        units = {channel.unit for channel in self.series}
        return units.pop() if len(units) == 1 else ""

    @cached_property
    def extent(self) -> Places:
        """The places of the first sample and of the last."""
        assert self.data.extent is not None
        return self.ruler.place(self.data.extent[0]), self.ruler.place(self.data.extent[1])

    @property
    def whole(self) -> Places:
        """The places that the samples fill."""
        if self.ruler.even:
            return math.floor(self.extent[0]), math.floor(self.extent[1]) + 1
        return self.extent[0] - 0.5, self.extent[1] + 0.5

    def frame(self, start: int, window: int) -> Codes:
        """[lines, window]: a column for each row. Those past the end of the recording are missing values."""
        check_cells(self.lines, window, "Shorten the window.")
        codes = np.full((self.lines, window), MISSING, np.uint8)
        low, high = self._limits(rms=False)
        for first, stop in self.recording.blocks(start, start + window):
            values = self.recording.read(first, stop, self.tree.order).T
            codes[:, first - start : stop - start] = encode(values, low, high)
        return codes

    def strip(self, zoom: int, columns: range) -> Strip:
        tones = self._tones(zoom)
        codes = np.empty((self.lines, len(columns)), np.uint8)
        standouts = np.empty(codes.shape, np.bool_)
        floor, ceiling = self._limits(rms=self.style.reduction == "rms")

        def fill(lines: Channels, cells: Moments) -> None:
            values, odd = reduce_cells(cells, tones.texture.lines(lines), self.style.reduction)
            values, standouts[lines] = values[:, 1:-1], odd[:, 1:-1]
            low, high = tones.ramp[:, lines]
            if zoom > 0:  # a value is not clipped for being beyond a ramp that was narrowed
                is_within = (values >= floor[lines, None]) & (values <= ceiling[lines, None])
                values = np.where(is_within, np.clip(values, low[:, None], high[:, None]), values)
            codes[lines] = encode(values, low, high)

        # A cell is judged by its neighbours too.
        self.each_band(zoom, range(columns.start - 1, columns.stop + 1), fill)
        return Strip(zoom, columns.start, codes, standouts, tones.ramp[0], tones.ramp[1], tones.usual)

    def pixels(self, places: Places, width: int) -> Codes:
        """[lines, width]: the cell under the middle of each pixel, as in the page."""
        check_cells(self.lines, width, "Choose a smaller width.")
        zoom = self.ruler.zoom_for(places, width)
        strip = self.strip(zoom, columns_of(places, zoom))
        return strip.codes[:, pixel_columns(places, width, zoom) - strip.first]

    def cell(self, line: int, zoom: int, column: int) -> tuple[Moments, float]:
        """The samples of a cell and of its two neighbours, and the value that it shows."""
        channel = self.series[self.tree.order[line]]
        cells = self._cells(channel.track, zoom, range(column - 1, column + 2)).average([channel.column])
        with np.errstate(all="ignore"):
            texture = self._tones(zoom).texture.lines([line])
            return cells, float(reduce_cells(cells, texture, self.style.reduction)[0][0, 1])

    def each_band(self, zoom: int, columns: range, job: Callable[[Channels, Moments], T]) -> list[T]:
        """Call `job` with some lines and their cells, until it has had them all. It runs on all cores."""
        size = max(BAND_CELLS // len(columns), 1)
        cells = {track: self._cells(track, zoom, columns) for track in self._tracks}

        def run(band: tuple[int, Channels]) -> T:
            track, lines = band
            with np.errstate(all="ignore"):
                return job(lines, cells[track].average(self._columns[lines].tolist()))

        bands = [
            (track, lines[first : first + size])
            for track, lines in self._tracks.items()
            for first in range(0, len(lines), size)
        ]
        return spread_over(run, bands, grain=1 if len(cells) == 1 else len(bands))

    @cached_property
    def _columns(self) -> Channels:
        """Where its track has each line."""
        return np.array([channel.column for channel in self.series])[self.tree.order]

    @cached_property
    def _tracks(self) -> dict[int, Channels]:
        """The lines on each track."""
        tracks = np.array([channel.track for channel in self.series])[self.tree.order]
        return {track: np.flatnonzero(tracks == track) for track in np.unique(tracks).tolist()}

    @cached_property
    def _gaps(self) -> dict[int, float]:
        """For each track, the longest step that is no gap, in places."""
        gaps = {}
        for index in self._tracks:
            track = self.data.tracks[index]
            gap = automatic_gap(track, LEAST_FOR_GAPS)
            if gap is None and len(self._tracks) == 1:
                gap = IRREGULAR_GAP * (usual_step(track) or math.inf)
            gaps[index] = (gap or math.inf) * track.axis.scale / float(self.ruler.step)
        return gaps

    def _cells(self, track: int, zoom: int, columns: range) -> Cells:
        return Cells(self.data.tracks[track], self.ruler, zoom, columns, self._gaps[track], self.extent[1])

    def _limits(self, *, rms: bool) -> Vector:
        """[low and high, lines]: beyond these, a value is clipped."""
        if self.style.limits is not None:
            return np.repeat([self.style.limits], self.lines, axis=0).T
        low, high = limits = self.value_limits[:, self.tree.order]
        return np.array([abs(np.clip(0, low, high)), np.maximum(-low, high)]) if rms else limits

    def _tones(self, zoom: int) -> Tones:
        zoom = max(zoom, 0)
        if zoom not in self.tones:
            ramp = self._limits(rms=self.style.reduction == "rms").copy()
            texture = self._probe_cells(zoom, ramp) if zoom else self._probe_samples()
            self.tones[zoom] = Tones(texture, ramp, encode(texture.level[:, None], *ramp)[:, 0])
        return self.tones[zoom]

    def _probe_samples(self) -> Texture:
        order, statistics, rows = self.tree.order, self.tree._statistics, len(self.recording)
        length = min(PROBED_ROWS, rows)
        starts = np.linspace(0, rows - length, PROBED_STRETCHES).astype(np.int64).tolist()
        stretches = np.stack([self.recording.read(at, at + length, order).T for at in starts], axis=1)
        with np.errstate(all="ignore"):
            return Texture.of_samples(stretches, statistics.mean[order], statistics.deviation[order])

    def _probe_cells(self, zoom: int, ramp: Vector) -> Texture:
        """From evenly spread cells. The `ramp` is narrowed to them, if each line has its own."""
        reduction, percentiles, limits, _ = self.style
        whole = np.empty((len(Texture._fields), self.lines))

        def fit(lines: Channels, probes: Moments) -> None:
            whole[:, lines] = texture = Texture.of(probes)
            if limits is None and reduction != "extreme":
                least, most = ranked(probes.rms if reduction == "rms" else probes.mean, percentiles)
                ramp[:, lines] = texture.narrowed(least, most, *ramp[:, lines])

        counted = replace(self, data=self.counted) if self.style.excluded else self
        counted.each_band(zoom, self._probed_columns(zoom), fit)
        return Texture(*whole)

    def _probed_columns(self, zoom: int) -> range:
        places, rows = self.whole, len(self.recording)
        count = min(max(PROBED_CELLS // self.lines, LEAST_PROBED), MOST_PROBED)
        if places[1] - places[0] > 2 * rows:  # most columns may be empty, as after one row with a wrong date
            inner = rows // 100, rows - 1 - rows // 100
            first, last = (self.ruler.place(self.recording.position(row)) for row in inner)
            places, count = (first, last), count * int(min(max((last - first) / rows, 1), 16))
        columns = columns_of(places, zoom)
        return columns[:: len(columns) // count | 1]


def pixel_columns(places: Places, width: int, zoom: int) -> Channels:
    """The column under the middle of each pixel."""
    middles = places[0] + (np.arange(width) + 0.5) * ((places[1] - places[0]) / width)
    columns = columns_of(places, zoom)
    return np.floor(np.ldexp(middles, -zoom)).astype(np.int64).clip(columns.start, columns.stop - 1)


def check_cells(lines: int, columns: int, remedy: str) -> None:
    if lines * columns > MAX_CELLS:
        raise ValueError(
            f"A frame of {lines:,} channels by {columns:,} samples is over the limit of "
            f"{MAX_CELLS:,} pixels. {remedy}"
        )
