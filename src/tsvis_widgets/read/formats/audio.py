"""Sound files, such as WAV and FLAC. Whole-numbered samples stay the counts that the file holds."""

from pathlib import Path
from typing import Any

import numpy as np

from ...data.frames import UNNAMED, lazy_columns
from ...data.timeline import regular_timeline, step_of
from ...extras import require
from .contents import FileContents, candidates_of, reading_file, tables_from

_COUNTS = {
    "PCM_S8": ("int16", 8, np.int16),
    "PCM_U8": ("int16", 8, np.int16),
    "PCM_16": ("int16", 0, np.int16),
    "PCM_24": ("int32", 8, np.float32),
    "PCM_32": ("int32", 0, np.int32),
    "DOUBLE": ("float64", 0, np.float64),
}
"""The type to read, the bits by which soundfile shifts the counts to fill it, and a type that holds them."""


def open_audio(path: Path) -> FileContents:
    soundfile = require("soundfile", "audio")
    try:
        info = soundfile.info(path)
    except soundfile.LibsndfileError as error:
        if "channel" not in str(error).lower():
            raise
        return _of_wide_wav(path)
    stored, shift, dtype = _COUNTS.get(info.subtype, ("float32", 0, np.float32))

    def read(start: int, stop: int) -> Any:
        with reading_file():
            samples = soundfile.read(path, start=start, stop=stop, dtype=stored, always_2d=True)[0]
        return (samples >> shift if shift else samples).astype(dtype, copy=False)

    numbered = [f"channel {number + 1}" for number in range(info.channels)]
    names = {1: [UNNAMED], 2: ["left", "right"]}.get(info.channels, numbered)
    timeline = regular_timeline(info.frames, step_of(info.samplerate))
    signal = timeline, info.frames, lazy_columns(names, read, info.frames, dtype)
    return FileContents(candidates_of("", tables_from([signal])))


def _of_wide_wav(path: Path) -> FileContents:
    """soundfile stops at 1,024 channels, and SciPy does not."""
    from scipy.io import wavfile

    rate, samples = wavfile.read(path, mmap=True)
    names = [f"channel {number + 1}" for number in range(samples.shape[1])]
    columns = lazy_columns(names, lambda start, stop: samples[start:stop], len(samples), samples.dtype)
    signal = regular_timeline(len(samples), step_of(rate)), len(samples), columns
    return FileContents(candidates_of("", tables_from([signal])))
