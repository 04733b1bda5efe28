"""EDF and BDF, the formats of sleep studies, EEG and ECG. Each signal has its rate."""

from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from ...data import Column, Timeline
from ...data.column import Scaling
from ...data.frames import lazy_columns
from ...data.memory import SHARE, free_memory
from ...data.table import unique_labels
from ...data.timeline import SECOND, exact, regular_timeline
from ...extras import require
from .contents import FileContents, candidates_of, tables_from

BDF_GROWTH = 6
"""edfio takes this many times a BDF file's size to open it."""


def open_edf(path: Path) -> FileContents:
    return _contents(require("edfio", "edf").read_edf(path, header_encoding="latin-1"), np.int16)


def open_bdf(path: Path) -> FileContents:
    if BDF_GROWTH * path.stat().st_size > SHARE * free_memory():
        raise ValueError("A BDF file is read whole, and this one does not fit in memory. Export it as EDF.")
    return _contents(require("edfio", "edf").read_bdf(path, header_encoding="latin-1"), np.int32)


def _contents(recording: Any, counts: type[np.integer[Any]]) -> FileContents:
    if recording.reserved.endswith("+D") and not recording.is_continuous:
        raise ValueError(
            "Its records do not follow each other (EDF+D), so the samples' times are not known. "
            "Convert it to EDF+C, for example with EDFbrowser."
        )
    start, signals = _start(recording), []
    names = unique_labels(signal.label for signal in recording.signals)
    for name, signal in zip(names, recording.signals, strict=True):
        length = recording.num_data_records * signal.samples_per_data_record
        step = exact(recording.data_record_duration) * SECOND / signal.samples_per_data_record
        timeline: Timeline = regular_timeline(length, step, start)
        signals.append((timeline, length, [_column(name, signal, length, counts is np.int16)]))
    return FileContents(candidates_of("", tables_from(signals)))


def _start(recording: Any) -> datetime | timedelta:
    try:
        return datetime.combine(recording.startdate, recording.starttime)
    except ValueError:  # the date was removed, for the patient's privacy, and the time of day is left
        return datetime.combine(datetime.min, recording.starttime) - datetime.min


def _column(name: str, signal: Any, length: int, is_narrow: bool) -> Column:
    rate = signal.sampling_frequency
    (column,) = lazy_columns(
        [name], lambda start, stop: signal.get_data_slice(start / rate, stop / rate), length, np.float64
    )
    column.unit = signal.physical_dimension
    counts, span = signal.digital_max - signal.digital_min, signal.physical_max - signal.physical_min
    if is_narrow and counts and span:
        gain = span / counts
        column.scaling = Scaling(gain, signal.physical_max / gain - signal.digital_max)
    return column
