"""What the video's tests share."""

import numpy as np

from tsvis_widgets.intake import IntakeOptions
from tsvis_widgets.video.picture.codes import HIGHEST, LOWEST, PALETTES
from tsvis_widgets.video.recording import TableRecording

GREY = PALETTES["viridis"][0]


def recording_of(values):
    return TableRecording.of(values, IntakeOptions())


def shades(pixels, colormap="viridis"):
    """How far up the ramp each pixel is, from 0 to 1; NaN for grey."""
    ramp = PALETTES[colormap][LOWEST : HIGHEST + 1].astype(int)
    nearest = abs(pixels[..., None, :] - ramp).sum(axis=-1).argmin(axis=-1)
    return np.where((pixels == GREY).all(axis=-1), np.nan, nearest / (HIGHEST - LOWEST))
