"""Which features set some records apart from the others. js/pca/panels/contrast.js is the page's half."""

from typing import NamedTuple

import numpy as np

from ...data.arrays import Mask, Reals, reciprocal
from ..state import MapState


class Differences(NamedTuple):
    """By feature."""

    selected: Reals
    others: Reals
    difference: Reals
    """Between those two means, in standard deviations of all these records."""


def differences(selected: Reals, others: Reals) -> Differences:
    origin = np.nan_to_num(np.fmax.reduce(selected))  # so that a constant's deviation is exactly 0
    sides = selected - origin, others - origin
    counts = np.array([np.count_nonzero(~np.isnan(side), axis=0) for side in sides])
    with np.errstate(invalid="ignore"):
        sums = np.array([np.nansum(side, axis=0) for side in sides])
        means, centre = sums / counts, sums.sum(axis=0) / counts.sum(axis=0)
        scatter = sum(np.nansum((side - centre) ** 2, axis=0) for side in sides)
        deviation = np.sqrt(scatter / counts.sum(axis=0))
    return Differences(origin + means[0], origin + means[1], (means[0] - means[1]) * reciprocal(deviation))


def shown_mask(state: MapState) -> Mask:
    """The records that are not filtered out."""
    records = state.records
    return ~state.subsets["hidden"].mask(records) & ~np.isin(records.groups, state.groups.hidden)
