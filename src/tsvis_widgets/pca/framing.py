"""Where the map's camera starts."""

import numpy as np

from .widget import StreamingPCA

FAR_SHARE = 0.005
"""At each end of each axis, this share of the records may lie out of sight."""
MARGIN = 0.35
LEAST_GAIN = 3
"""How much larger the other records must become, for any to be left out of sight."""


def frame_the_bulk(pca: StreamingPCA) -> None:
    """If a few far records would shrink the rest to a dot, they show only in the map's small overview."""
    positions = pca.positions[["x", "y"]].dropna().to_numpy()
    pca.track = "all"
    if len(positions) * FAR_SHARE < 1:
        return
    low, high = np.quantile(positions, [FAR_SHARE, 1 - FAR_SHARE], axis=0)
    margin = MARGIN * (high - low)
    if 0 < LEAST_GAIN * (high - low + 2 * margin).max() < np.ptp(positions, axis=0).max():
        (left, bottom), (right, top) = (low - margin).tolist(), (high + margin).tolist()
        pca.track = "off"
        pca._bounds = {"left": left, "right": right, "bottom": bottom, "top": top}
