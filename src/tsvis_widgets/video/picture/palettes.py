"""The colour of each code, for Python and for the page."""

import numpy as np

from .scale import ABOVE, BELOW, HIGHEST, LOWEST, MISSING, Codes

# By Stéfan van der Walt and Nathaniel Smith (CC0).
_VIRIDIS = (
    "440154 470d60 48186a 482374 472d7b 453681 424086 3f4989 3b528b 375a8d 33638d "
    "2f6a8e 2c728e 297a8e 26818e 23898e 21908c 1f988b 1f9f88 21a685 28ae80 31b57b "
    "3ebc74 4cc26c 5dc963 6ece58 82d34c 96d83f abdc32 c0df24 d5e21a eae51a fde725 "
)
_MISSING = "8c8c8c"


def _palette(ramp: str, *, below: str, above: str) -> Codes:
    """[code, 3]. The colours for values beyond the scale, and for missing ones, are not on the ramp."""
    stops, marks = (
        np.frombuffer(bytes.fromhex(text), np.uint8).reshape(-1, 3)
        for text in (ramp, _MISSING + below + above)
    )
    steps = np.linspace(0, len(stops) - 1, HIGHEST - LOWEST + 1)
    palette = np.empty((256, 3), np.uint8)
    palette[LOWEST : HIGHEST + 1] = np.rint([np.interp(steps, range(len(stops)), part) for part in stops.T]).T
    palette[[MISSING, BELOW, ABOVE]] = marks
    return palette


PALETTES = {
    "viridis": _palette(_VIRIDIS, below="000000", above="ff3b30"),
    "diverging": _palette("12407f 3f86c0 a3cbe2 f6f5f2 f3b496 d15a47 85101f", below="00e5ff", above="ffc400"),
    "green-red": _palette("00ff00 ff0000", below="0050ff", above="ffffff"),
}


def palette_for(colormap: str, contrast: float, mark_clipped: bool) -> Codes:
    """[code, 3]. Contrast stretches the middle of the ramp. js/video/picture/codes.js has the same rule."""
    middle = (LOWEST + HIGHEST) / 2
    codes = (
        np.floor(middle + (np.arange(256) - middle) * contrast + 0.5).clip(LOWEST, HIGHEST).astype(np.intp)
    )
    codes[[MISSING, BELOW, ABOVE]] = (MISSING, BELOW, ABOVE) if mark_clipped else (MISSING, LOWEST, HIGHEST)
    return PALETTES[colormap][codes]
