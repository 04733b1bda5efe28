"""Running sums over rows, from which every pair's correlation and distance follow. More rows can be added.

The product is in float64 for up to `BAND` channels. Beyond that, each block is standardised and multiplied in
float32, and only the closest pairs are multiplied again in float64. Past 6,144 channels the pairs are shared
among several passes, which bounds the memory of the sums.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...compute import cached_slices, spread, spread_over
from ...data import Floats
from ..recording import Recording
from .centring import COUNT, HIGH, LOW, NARROW, Vector, centre, multiply_narrow

BLOCK_VALUES = 1 << 21
"""Matrix products run faster on large blocks."""
WAVE_VALUES = 1 << 26
"""A narrow recording is shared among the cores this much at a time, so that it can be interrupted."""
BAND = 1024
"""Pairs are summed for this many channels against as many others, which bounds the temporary arrays."""
MAX_MAGNITUDE = 1e140
"""Beyond this, sums of squares overflow."""

BandPair = tuple[int, int]
CLOSE = 0.9995
"""Pairs that correlate more than this are multiplied again in float64, as their distance needs the digits."""


def bands_of(channels: int) -> list[slice]:
    return [slice(first, first + BAND) for first in range(0, channels, BAND)]


class Sums:
    """Each channel is measured from its first value, its origin, since large offsets would cancel."""

    def __init__(self, channels: int, pairs: Sequence[BandPair] = ((0, 0),)) -> None:
        """It sums over the pairs of channels in these pairs of bands."""
        self.rows = 0
        self.origin, self.low, self.high = np.full((3, channels), np.nan)
        self.moments = np.zeros((3, channels))
        """The count, the sum and the sum of squares of each channel."""
        sizes = [len(range(channels)[band]) for band in bands_of(channels)]
        self.tiles = {(a, b): Tile((sizes[a], sizes[b])) for a, b in pairs}

    @classmethod
    def restored(cls, arrays: Mapping[str, NDArray[Any]]) -> "Sums":
        sums = cls(len(arrays["origin"]))
        sums.rows, sums.moments = int(arrays["rows"]), np.array(arrays["moments"])
        sums.origin, sums.low, sums.high = (np.array(arrays[name]) for name in ("origin", "low", "high"))
        sums.tiles[0, 0].products += arrays["products"]
        sums.tiles[0, 0].add(arrays["counts"], arrays["sums"], arrays["sums"])
        return sums

    def arrays(self) -> dict[str, NDArray[Any]]:
        """All that the sums of a single band hold."""
        tile = self.tiles[0, 0]
        channels = {"rows": np.array(self.rows), "origin": self.origin, "low": self.low, "high": self.high}
        pairs = {"products": tile.products, "counts": tile.counts, "sums": tile.left}
        return {**channels, "moments": self.moments, **pairs}

    def catch_up(self, recording: Recording, advance: Callable[[float], None]) -> None:
        """Add the rows that follow those summed so far."""
        channels = len(self.origin)
        if channels > NARROW:  # the matrix product takes all the cores by itself
            for start, stop in recording.blocks(self.rows, least=max(2500, BLOCK_VALUES // channels)):
                self._find_origins(recording, start, stop)
                self._add(recording, start, stop, advance)
        else:
            for start, stop in recording.blocks(self.rows, least=WAVE_VALUES // channels):
                self._find_origins(recording, start, stop)
                job = partial(self._of_rows, recording, start)
                for part in spread(job, stop - start, grain=BLOCK_VALUES // channels):
                    self._absorb(part)
                advance(stop - start)
        self.rows = len(recording)

    def _find_origins(self, recording: Recording, start: int, stop: int) -> None:
        for rows in [(start, start + 1), *recording.blocks(start + 1, stop)]:
            if not len(lacking := np.flatnonzero(np.isnan(self.origin))):
                return
            block = recording.read(*rows, lacking)
            firsts = block[np.isfinite(block).argmax(axis=0), np.arange(len(lacking))]
            self.origin[lacking] = np.where(np.isfinite(firsts), firsts, np.nan)

    def _of_rows(self, recording: Recording, base: int, start: int, stop: int) -> "Sums":
        part = Sums(len(self.origin), list(self.tiles))
        part.origin = self.origin
        for rows in recording.blocks(base + start, base + stop, least=BLOCK_VALUES // 2 // len(self.origin)):
            part._add(recording, *rows, lambda _: None)
        return part

    def _absorb(self, other: "Sums") -> None:
        self.low, self.high = np.fmin(self.low, other.low), np.fmax(self.high, other.high)
        self.moments += other.moments
        for pair, tile in other.tiles.items():
            self.tiles[pair].products += tile.products
            self.tiles[pair].add(tile.counts, tile.left, tile.right)

    def _add(self, recording: Recording, start: int, stop: int, advance: Callable[[float], None]) -> None:
        bands, needed = bands_of(len(self.origin)), sorted({band for pair in self.tiles for band in pair})
        found = spread_over(lambda band: self._part(recording, start, stop, bands[band]), needed)
        parts = dict(zip(needed, found, strict=True))
        for (a, b), tile in self.tiles.items():
            left, right = parts[a], parts[b]
            sums = left.sums(right)
            theirs = sums if a == b else right.sums(left)
            left.add_products(right, tile.products)
            tile.add(left.counts(right), sums, theirs)
            advance(stop - start)

    def _part(self, recording: Recording, start: int, stop: int, band: slice) -> "_BandBlock":
        part = _BandBlock(recording.read_as_held(start, stop, band), self.origin[band], len(self.origin))
        if (huge := np.maximum(-part.low, part.high) > MAX_MAGNITUDE).any():
            _refuse(recording, band.start + int(huge.argmax()), start)
        self.low[band] = np.fmin(self.low[band], part.low)
        self.high[band] = np.fmax(self.high[band], part.high)
        self.moments[:, band] += part.totals
        return part


class Tile:
    """Sums for the pairs between two bands, over the rows that both channels of a pair have."""

    def __init__(self, shape: tuple[int, int]) -> None:
        self.products = np.zeros(shape)
        self.counts: Any = 0.0
        self.left: Any = 0.0
        """The sum and the sum of squares of the left band's channels, as `_BandBlock.sums` has them."""
        self.right: Any = 0.0

    def add(self, counts: Vector, left: Vector, right: Vector) -> None:
        self.counts = self.counts + counts
        self.left = self.left + left
        self.right = self.left if left is right else self.right + right


class _BandBlock:
    """A block of one band: values measured from their channel's origin, and 0 where they are missing."""

    def __init__(self, block: Floats, origin: Vector, channels: int) -> None:
        """`channels` is how many there are in all bands."""
        self._block, self._origin = block, origin
        self._narrow_products = None
        if channels <= NARROW:
            self._narrow_products, summary = multiply_narrow(block, origin)
        else:
            self.values, summary = centre(block, origin)
        self.totals = summary[COUNT:]
        self._standardised = Standardised(self.values, *self.totals[1:]) if channels > BAND else None
        self.low, self.high = summary[LOW], summary[HIGH]
        self.gappy = np.flatnonzero(self.totals[0] < len(block))
        self.present = np.isfinite(block[:, self.gappy]).astype(np.float32)
        """Its products are exact, since a block has fewer than 2**24 rows."""

    @cached_property
    def values(self) -> Vector:
        return centre(self._block, self._origin)[0]

    def add_products(self, other: "_BandBlock", total: Vector) -> None:
        if other is self and self._narrow_products is not None:
            total += self._narrow_products
        elif self._standardised and other._standardised:
            self._standardised.add_products(other._standardised, total)
        else:
            total += self.values.T @ other.values

    def counts(self, other: "_BandBlock") -> Vector:
        """How many rows both of each pair have: [ours, theirs], or [ours, 1] if the other has no gaps."""
        whole = self.totals[0, :, None]
        if not len(other.gappy):
            return whole
        counts: Vector = np.minimum(whole, other.totals[0])
        counts[np.ix_(self.gappy, other.gappy)] = self.present.T @ other.present
        return counts

    def sums(self, other: "_BandBlock") -> Vector:
        """The sum and the sum of squares of our channels over those rows: two arrays shaped like `counts`."""
        whole = self.totals[1:, :, None]
        if not len(other.gappy):
            return whole
        sums, present = whole.repeat(other.values.shape[1], axis=2), other.present.astype(np.float64)
        sums[0][:, other.gappy] = self.values.T @ present
        sums[1][:, other.gappy] = np.square(self.values).T @ present
        return sums


def _refuse(recording: Recording, channel: int, start: int) -> None:
    for first, stop in recording.blocks(start):
        column = recording.read(first, stop, np.array([channel]))[:, 0]
        for row in np.flatnonzero(np.isfinite(column) & (abs(column) > MAX_MAGNITUDE)):
            raise ValueError(
                f"Column {recording.labels[channel]!r} holds {column[row]:g} in row {first + row:,}, "
                f"beyond the limit of {MAX_MAGNITUDE:g}. Rescale it, or use NaN if it marks a missing value."
            )


class Standardised:
    """A block [rows, channels] in float32, with each channel's mean and length taken out first."""

    def __init__(self, values: Vector, sums: Vector, squares: Vector) -> None:
        self.values, self.squares = values, squares
        self.mean = sums / len(values)
        self.length = np.sqrt(np.maximum(squares - sums * self.mean, 0))
        gain = np.divide(1, self.length, out=np.zeros(len(sums)), where=self.length > 0)
        self.units = np.empty_like(values, np.float32)
        for rows, channels in _cached_parts(values):
            self.units[rows, channels] = (values[rows, channels] - self.mean[channels]) * gain[channels]

    def add_products(self, other: "Standardised", total: Vector) -> None:
        """`total += self.values.T @ other.values`."""
        cosines = self.units.T @ other.units
        if other is self:
            np.fill_diagonal(cosines, 0)
        diagonal = total.diagonal() + self.squares if other is self else None
        rows = np.flatnonzero(cosines.max(axis=1) > CLOSE)
        columns = np.flatnonzero((cosines[rows] > CLOSE).any(axis=0))
        close = total[np.ix_(rows, columns)] + self.values[:, rows].T @ other.values[:, columns]
        self._add_restored(cosines, other, total)
        total[np.ix_(rows, columns)] = close
        if diagonal is not None:
            np.fill_diagonal(total, diagonal)

    def _add_restored(self, cosines: NDArray[np.float32], other: "Standardised", total: Vector) -> None:
        sums = self.mean * len(self.values)
        for rows in cached_slices(*total.shape):
            total[rows] += cosines[rows] * self.length[rows, None] * other.length
            total[rows] += np.outer(sums[rows], other.mean)


def _cached_parts(block: Vector) -> list[tuple[slice, slice]]:
    """The rows and the channels of parts that each lie together in memory, and fit the cache."""
    if block.flags.c_contiguous:
        return [(rows, slice(None)) for rows in cached_slices(*block.shape)]
    return [(slice(None), channels) for channels in cached_slices(*block.T.shape)]
