"""What a figure or a video file shows, taken at one instant so that it can be drawn without a lock."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from ...data import Axis
from ...wire.ticks import round_ticks
from ..ordering.chains import Channels
from ..picture.palettes import PALETTES, palette_for
from ..picture.picture import Picture
from ..picture.scale import Codes
from ..recording.ruler import Places
from ..scene.lines import group_edges, line_values


@dataclass(frozen=True)
class FrozenView:
    picture: Picture
    places: Places
    lines: range
    level: int
    colormap: str
    contrast: float
    marks_clipped: bool
    title: str

    @property
    def cuts(self) -> Channels:
        """The lines that start a group, apart from the top one."""
        return np.array(
            [line for line in group_edges(self.picture, self.level) if line in self.lines[1:]], np.intp
        )

    @cached_property
    def palette(self) -> Codes:
        return palette_for(self.colormap, self.contrast, self.marks_clipped)

    @property
    def ramp(self) -> Codes:
        """The palette of the colour bar, whose labels show the contrast."""
        return PALETTES[self.colormap]

    def time_ticks(self, places: Places, most: int) -> list[tuple[float, str]]:
        """Round times among these places."""
        ruler = self.picture.ruler
        first, last = self.ends(places)
        return [
            (ruler.place(at), text)
            for at, text in round_ticks(self.picture.recording.axis, first, last, most)
        ]

    def ends(self, places: Places) -> tuple[Fraction, Fraction]:
        """The positions of the first and the last sample that would fill these places."""
        ruler = self.picture.ruler
        inset = 0.5 if ruler.even and places[1] - places[0] >= 1 else 0
        return ruler.position(places[0] + inset), ruler.position(places[1] - inset)

    def line_labels(self, most: int) -> list[tuple[float, str]]:
        """Labels with the lines that they stand at: round numbers on a numeric axis, or else names."""
        values = line_values(self.picture) if len(self.lines) > most else None
        if values is None:
            return [(line, self.picture.labels[line]) for line in self.lines[:: -(-len(self.lines) // most)]]
        lines = np.array(self.lines)[np.argsort(values[self.lines])]
        low, high = (Fraction(float(values[line])) for line in lines[[0, -1]])
        ticks = round_ticks(Axis("number"), low, high, max(most // 3, 2))
        return sorted((float(np.interp(float(at), values[lines], lines)), text) for at, text in ticks)

    def ramp_labels(self) -> list[tuple[float, str]]:
        """Labels for the colour bar, from 0 at its bottom to 1 at its top."""
        _, (low, high), limits = self.picture.style
        if limits is None and self.contrast == 1:
            return [(0, f"{low:g}%" if low > 0 else "min"), (1, f"{high:g}%" if high < 100 else "max")]
        if limits is None:
            return [(0, "low"), (1, "high")]
        middle, half = limits[0] / 2 + limits[1] / 2, (limits[1] - limits[0]) / 2 / self.contrast
        ticks = round_ticks(Axis("number"), Fraction(middle - half), Fraction(middle + half), 4)
        return [((float(at) - middle) / half / 2 + 0.5, text) for at, text in ticks]

    @property
    def unit(self) -> str:
        return self.picture.unit if self.picture.style.limits else ""
