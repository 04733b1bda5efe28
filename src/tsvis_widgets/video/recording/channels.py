"""Which series of a dataset are a video's channels, and their recording."""

import tempfile
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...data.matching import Owner
from ...intake import IntakeOptions
from ...progress import progress
from ...series.catalogue import Series
from ...series.dataset import Dataset
from .rows import Recording
from .tables import GridRecording
from .tracks import TrackRecording

MAX_CHANNELS = 20_000
NO_ROWS = "The data has no rows (with an x) to order and scale by. Give it at least one."
MAX_COPIED_BYTES = 1 << 30
_TURNED_VALUES = 1 << 24


class _Channels(Dataset):
    def check_room(self, count: int) -> None:
        if len(self.series) + count > MAX_CHANNELS:
            raise ValueError(
                f"There are {len(self.series) + count:,} channels, and the limit is {MAX_CHANNELS:,}. "
                "Rows are samples and columns are channels: transpose the data, or pass fewer channels."
            )


EMPTY = _Channels(owner=Owner("video", "channel", "call set_data with all the columns"))


def dataset_of(data: Any, options: IntakeOptions) -> Dataset:
    if data is None:
        raise ValueError(NO_ROWS)
    return EMPTY.added(_by_columns(data), options)


def channels_of(data: Dataset, like: Sequence[str] | None = None) -> list[Series]:
    """The series that hold numbers. With `like`, they must have just those labels, and take that order."""
    series = [member for member in data.series if not member.is_text and not member.implied]
    if not any(data.tracks[member.track].runs for member in series):
        raise ValueError("The data has no numeric column to show." if len(data) else NO_ROWS)
    if like is None:
        return series
    by_label, known = {member.label: member for member in series}, set(like)
    for label in by_label:
        if label not in known:
            raise ValueError(f"Column {label!r} is not a channel of the tree. Rename it, or leave it out.")
    for label in like:
        if label not in by_label:
            raise ValueError(f"Channel {label!r} of the tree is missing. Add it, as NaN if it is not known.")
    return [by_label[label] for label in like]


def recording_of(data: Dataset, series: Sequence[Series], earlier: Recording | None = None) -> Recording:
    """`earlier` is the recording from before the latest rows were appended."""
    if len({member.track for member in series}) == 1:
        return TrackRecording(data.tracks[series[0].track], series)
    return GridRecording(data, series, earlier)


def _by_columns(data: Any) -> Any:
    """A dataset needs each channel in one piece. For a large mapped array, that copy goes to a file."""
    if not isinstance(data, np.memmap) or data.ndim != 2 or data.dtype.kind not in "biuf":
        return data
    dtype = np.promote_types(data.dtype, np.float32)
    if data.size * dtype.itemsize <= MAX_COPIED_BYTES or (data.flags.f_contiguous and data.dtype == dtype):
        return data
    rows = max(_TURNED_VALUES // data.shape[1], 1)
    # Written, not mapped, so that a full disk is an error and not a crash. The file lasts as long as its map.
    with tempfile.TemporaryFile() as file, progress("Copying the channels", len(data)) as advance:
        for start in range(0, len(data), rows):
            for channel, values in enumerate(np.ascontiguousarray(data[start : start + rows].T, dtype)):
                file.seek((channel * len(data) + start) * dtype.itemsize)
                file.write(values.data)
            advance(rows)
        file.flush()
        return np.memmap(file, dtype, "r", shape=data.shape, order="F")
