"""Ranks the features by their part in the scores of some rows."""

from collections.abc import Hashable, Iterable

import numpy as np
import pandas as pd

from ...data import Floats
from ..model.model import Model


def rank_features(model: Model, blocks: Iterable[Floats], names: list[Hashable]) -> pd.DataFrame:
    """Each column is a mean over the rows. A missing value counts as no blame, and in no other mean."""
    offsets, expected, weights, known = np.zeros((4, len(names)))
    centre, count = np.nan_to_num(model.mean), 0
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        for values in blocks:
            blame, present = model.blame(values), ~np.isnan(values)
            offsets += np.where(present, values - centre, 0).sum(axis=0)
            expected += np.where(present, blame.expected - centre, 0).sum(axis=0)
            weights += blame.weights.sum(axis=0)
            known += present.sum(axis=0)
            count += len(values)
        if not count:
            raise ValueError("There are no rows to explain. Choose a range that holds some.")
        value = centre + offsets / known
        steady = (model.deviation == 0) & (weights == 0)
        z = (value - model.mean) / np.where(steady, np.inf, model.deviation)
        columns = {
            "value": value,
            "expected": centre + expected / known,
            "normal": model.mean,
            "z": z,
            "blame": weights / count,
        }
    table = pd.DataFrame(columns, pd.Index(names, name="feature", tupleize_cols=False))
    return table.iloc[np.lexsort((known == 0, -weights))]
