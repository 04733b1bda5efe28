"""The options of a map's model and storage, checked."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..data import whole_number
from ..data.arrays import Reals
from ..monitor.checks import check_confidence, flag, number
from .records.schema import Schema, as_list


@dataclass(frozen=True)
class ModelOptions:
    standardize: bool = True
    forgetting: float = 1.0
    components: int | None = None
    weights: Any = None
    beta: float | None = None
    keep: int | None = None
    confidence: float = 0.99

    def __post_init__(self) -> None:
        flag("standardize", self.standardize)
        if not 0 < number("forgetting", self.forgetting) <= 1:
            raise ValueError(f"forgetting must be above 0 and at most 1 (for none), not {self.forgetting}.")
        if self.beta is not None and not 0 <= number("beta", self.beta) <= 1:
            raise ValueError(f"beta must be between 0 and 1, or None to have it tuned, not {self.beta}.")
        check_confidence(self.confidence)
        if self.components is not None:
            whole_number("components", self.components, 2)
        if self.keep is not None:
            whole_number("keep", self.keep, 1)

    def weights_for(self, schema: Schema) -> Reals:
        weights = np.ones(len(schema.names))
        if self.weights is None or not schema.names:
            return weights
        if isinstance(self.weights, Mapping | pd.Series):
            given = [(schema.position(name), weight) for name, weight in self.weights.items()]
        elif len(given := list(enumerate(as_list(self.weights)))) != len(weights):
            raise ValueError(f"There are {len(weights):,} features but {len(given):,} weights. Try a dict.")
        for position, weight in given:
            name = f"The weight of {schema.labels[position]!r}"
            if number(name, weight) != 0 and not 1e-9 <= weight <= 1e9:
                raise ValueError(f"{name} must be 0, or between 1e-9 and 1e9, not {weight}.")
            weights[position] = weight
        return weights
