"""The video's traits, and how it keeps up with its data."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import traitlets as t

from ..data import one_of, whole_number
from ..data.conversion import common_axis
from ..series.dataset import Dataset
from ..wire import Checked
from .ordering.tree import ChannelTree
from .picture.fitting import fit_picture, following, restyled
from .picture.palettes import PALETTES
from .picture.picture import Picture, Style
from .picture.reduction import REDUCTIONS
from .picture.scale import FULL_RANGE, check_limits, check_percentiles
from .recording.channels import channels_of
from .window import VideoWindow

MAX_SPEED = 1000
MAX_CONTRAST = 16


class VideoTraits(VideoWindow):
    speed = t.CFloat(1.0, help="1 is 30 frames a second; below 0 plays backwards.").tag(sync=True)
    loop = t.Bool(False).tag(sync=True)
    level = t.CInt(0, help="A window for each group of this tree level; 0 is one.").tag(sync=True)
    selection = Checked([], "The selected channels, top line first.")
    colormap = t.Unicode("viridis", help='Or "diverging", or "green-red".').tag(sync=True)
    reduction = t.Unicode("auto", help='Or "mean", "extreme" or "rms".').tag(sync=True)
    limits = Checked(None, "One (low, high) for all channels; None for each one's own.").tag(sync=True)
    percentiles = Checked(FULL_RANGE, "Where each channel's own limits lie.").tag(sync=True)
    contrast = t.CFloat(1.0, help="Above 1, the colours cover only the middle of the scale.").tag(sync=True)
    mark_clipped = t.Bool(False, help="Give values beyond the limits colours of their own.").tag(sync=True)

    _selected: "t.List[int]" = t.List(help="`selection`, as lines.").tag(sync=True)
    _focus: "t.List[int]" = t.List(help="Drilled-into [first, stop) lines.").tag(sync=True)

    _order: Any
    """How the channels are to be ordered, as the constructor was told."""

    @t.default("selection")
    def _no_selection(self) -> list[Hashable]:
        return []

    @t.validate("speed")
    def _check_speed(self, proposal: Any) -> float:
        if not 0 < abs(proposal.value) <= MAX_SPEED:
            raise ValueError(
                f"speed must be within ±{MAX_SPEED:,} and not 0, not {proposal.value}. To pause, set playing."
            )
        return float(proposal.value)

    @t.validate("contrast")
    def _check_contrast(self, proposal: Any) -> float:
        if not 1 / MAX_CONTRAST <= proposal.value <= MAX_CONTRAST:
            raise ValueError(
                f"contrast must be from 1/{MAX_CONTRAST} to {MAX_CONTRAST}, not {proposal.value}."
            )
        return float(proposal.value)

    @t.validate("level")
    def _check_level(self, proposal: Any) -> int:
        return whole_number("level", proposal.value, 0, self._picture.tree.levels - 1)

    @t.validate("colormap", "reduction")
    def _check_choice(self, proposal: Any) -> str:
        name = proposal.trait.name
        return one_of(name, proposal.value, PALETTES if name == "colormap" else REDUCTIONS)

    @t.validate("limits", "percentiles")
    def _check_pair(self, proposal: Any) -> Any:
        return (check_limits if proposal.trait.name == "limits" else check_percentiles)(proposal.value)

    @t.validate("selection")
    def _check_selection(self, proposal: Any) -> list[Hashable]:
        names = proposal.value
        if names is None:
            return []
        is_one = (
            self._picture.recording.has(names) or isinstance(names, str) or not hasattr(names, "__iter__")
        )
        return self._names_of(self._lines_of([names] if is_one else list(names)))

    def _lines_of(self, names: list[Hashable]) -> list[int]:
        channels = [self._picture.recording.find(name) for name in names]
        return list(np.flatnonzero(np.isin(self._picture.tree.order, channels)).tolist())

    def _names_of(self, lines: Any) -> list[Hashable]:
        names = self._picture.recording.names
        return [names[channel] for channel in self._picture.tree.order[lines].tolist()]

    def _on_trait(self, name: str) -> None:
        super()._on_trait(name)
        if name == "selection":
            self._selected = self._lines_of(self.selection)
        elif name == "_selected":
            self.selection = self._names_of(self._selected)
        elif name in ("reduction", "limits", "percentiles", "colormap"):
            self._restyle()

    def _restyle(self) -> None:
        limits = self.limits
        if limits is not None and self.colormap == "diverging":
            limits = -max(map(abs, limits)), max(map(abs, limits))
        if (style := Style(self.reduction, self.percentiles, limits)) != self._picture.style:
            self._picture = restyled(self._picture, style)
            self._changes.redraw()

    @contextmanager
    def _moved_by(self, mover: str) -> Iterator[None]:
        earlier, self._mover = self._mover, mover
        try:
            yield
        finally:
            self._mover = earlier

    def _move_view(self, earlier: Dataset, *, grown: bool) -> None:
        picture, data = self._picture, self._data
        if data is not picture.data and self._has_other_channels(data):
            self._replace_picture(fit_picture(data, self._order_for(data), picture.style))
            return
        if data is not picture.data:
            self._picture = following(picture, data, grown=grown)
        with self._moved_by("stream" if grown else "python"):
            self._keep_view(picture, grown=grown)

    def _has_other_channels(self, data: Dataset) -> bool:
        """As when a stream brings a new tag, or a store is replaced."""
        labels = {own.label for own in channels_of(data)}
        return (
            labels != set(self._picture.recording.labels)
            or data.identities != self._picture.data.identities
            or not _is_alike(self._picture, data)
        )

    def _order_for(self, data: Dataset) -> Any:
        """A tree or a list holds for as long as the channels are the same."""
        if isinstance(self._order, str) or self._order is None:
            return self._order
        if {own.label for own in channels_of(data)} != set(self._picture.labels):
            return "refined"
        return self._order if isinstance(self._order, ChannelTree) else self._picture.labels

    def _replace_picture(self, picture: Picture) -> None:
        """Show other channels, and keep what still applies."""
        earlier, self._picture = self._picture, picture
        if picture.labels != earlier.labels:
            self._focus = []
        self.level = min(self.level, picture.tree.levels - 1)
        self.selection = [name for name in self.selection if picture.recording.has(name)]
        self._selected = self._lines_of(self.selection)
        if _is_alike(earlier, picture.data):
            self._keep_view(earlier, grown=False)
        elif self._is_whole:
            self._show_whole()
        else:
            self._show_rows(0, self.window)


def _is_alike(picture: Picture, data: Dataset) -> bool:
    """Whether positions along the picture's x mean something along the data's."""
    try:
        common_axis(picture.recording.axis, data.axis)
    except TypeError:
        return False
    return True
