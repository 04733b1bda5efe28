"""Values go to the page as float32 offsets from an origin for each feature, which keeps 1e8 + 0.01 apart."""

import numpy as np
from numpy.typing import NDArray

from ...data.arrays import Integers, Reals, thin
from ..records.copying import in_blocks

_FLOAT32_MAX = float(np.finfo(np.float32).max)
SAMPLE = 15
MOST_SPREADS = 1000
"""An origin this many spreads away from a feature's values still leaves them four digits."""


def suitable_origins(origins: Reals, values: Reals, *, thorough: bool) -> Reals:
    """The origins, with new ones where there were none, or where the values have moved far from them.

    It goes by a few rows. If `thorough`, it searches all rows for the features that those few lack.
    """
    if not len(values):
        return origins
    sample = np.sort(values[thin(np.arange(len(values)), SAMPLE)], axis=0)  # NaN comes last
    counts = np.count_nonzero(~np.isnan(sample), axis=0)
    for feature in np.flatnonzero((counts < len(sample) // 2 + 1) & thorough):
        known = thin(np.flatnonzero(~np.isnan(values[:, feature])), SAMPLE)
        sample[: len(known), feature], counts[feature] = np.sort(values[known, feature]), len(known)
    places = np.array([0 * counts, counts // 4, counts // 2, 3 * counts // 4, counts - 1])
    least, low, middle, high, greatest = np.take_along_axis(sample, places, axis=0)
    spread = np.where(high > low, high - low, np.where(greatest > least, greatest - least, np.abs(middle)))
    trusted = thorough | (counts > len(sample) // 2)
    unsuitable = np.isnan(origins) | (np.abs(middle - origins) > MOST_SPREADS * spread)
    return np.where(trusted & unsuitable, middle, origins)


def offsets_of(values: Reals, rows: Integers, origins: Reals) -> NDArray[np.float32]:
    """Those rows as the page gets them. What float32 cannot hold is cut off."""
    offsets = np.empty((len(rows), len(origins)), np.float32)

    def subtract(part: slice) -> None:
        block = values.take(rows[part], axis=0)
        block -= origins
        block.clip(-_FLOAT32_MAX, _FLOAT32_MAX, out=offsets[part])

    in_blocks(subtract, offsets)
    return offsets
