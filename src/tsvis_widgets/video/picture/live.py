"""The part of a video that holds its picture, as the data and the style change."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ...data.timeline import common_axis
from ...series.dataset import Dataset
from ...wire import Changes
from ..ordering.tree import ChannelTree
from ..recording.channels import channels_of
from .fitting import fit_picture, following, restyled
from .picture import Picture, Style

CHECKED_ROWS = 4096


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
        if style != self.current.style:
            self.current = restyled(self.current, style)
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
