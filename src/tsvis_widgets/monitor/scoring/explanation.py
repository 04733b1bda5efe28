"""Ranks the features by their part in the scores of some rows."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...data import Floats
from ...data.arrays import Reals
from ..model.model import MonitorModel

MOST_SET_ASIDE = 5


@dataclass(frozen=True)
class _Means:
    """By feature, over the rows. A missing value counts as no blame, and in no other mean."""

    value: Reals
    expected: Reals
    blame: Reals


def rank_features(
    model: MonitorModel, blocks: Callable[[], Iterable[Floats]], names: list[Hashable]
) -> pd.DataFrame:
    """One wild feature makes all that are tied to it look wrong. So they are judged again without it."""
    aside: list[int] = []
    means = _means(model, blocks(), aside)
    judged = np.isin(np.arange(len(names)), model.varying)
    while len(aside) < MOST_SET_ASIDE and (worst := np.where(judged, means.blame, 0)).max() > 1:
        aside.append(int(worst.argmax()))
        judged[aside] = False
        again = _means(model, blocks(), aside)
        means.expected[judged] = again.expected[judged]
        means.blame[judged] = np.minimum(again.blame[judged], np.nextafter(worst.max(), 0))
    steady = (model.deviation == 0) & (means.blame == 0)
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        z = (means.value - model.mean) / np.where(steady, np.inf, model.deviation)
    table = pd.DataFrame(
        {
            "value": means.value,
            "expected": means.expected,
            "normal": model.mean,
            "z": z,
            "blame": means.blame,
        },
        pd.Index(names, name="feature", tupleize_cols=False),
    )
    return table.iloc[np.lexsort((np.isnan(means.value), -means.blame))]


def _means(model: MonitorModel, blocks: Iterable[Floats], aside: list[int]) -> _Means:
    offsets, expected, weights, known = np.zeros((4, len(model.mean)))
    centre, count = np.nan_to_num(model.mean), 0
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        for block in blocks:
            values = block.astype(np.float64)
            values[:, aside] = np.nan
            blame, present = model.blame(values), ~np.isnan(values)
            offsets += np.where(present, values - centre, 0).sum(axis=0)
            expected += np.where(present, blame.expected - centre, 0).sum(axis=0)
            weights += blame.weights.sum(axis=0)
            known += present.sum(axis=0)
            count += len(values)
        if not count:
            raise ValueError("There are no rows to explain. Choose a range that holds some.")
        return _Means(centre + offsets / known, centre + expected / known, weights / count)
