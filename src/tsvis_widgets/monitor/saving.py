"""A monitor as the contents of a file. docs/model-format.md describes the format."""

from collections.abc import Hashable
from dataclasses import asdict
from typing import Any

import numpy as np

from ..data.archive import Contents, Format, decode_name, encode_name
from ..data.arrays import Reals
from ..data.table import label_of
from .features import FeatureModel, Regression
from .fitting import Method
from .model import Cloud, MonitorModel
from .modes import Modes
from .rows import KnownX
from .scoring import Chance, Scorer

FORMAT = Format("monitor", version=2)


def to_contents(scorer: Scorer) -> Contents:
    x, model = scorer.x, scorer.model
    fields = {
        "features": [_storable(name) for name in scorer.names],
        "method": asdict(scorer.method),
        "normal_rows": scorer.normal_rows,
        "x": {"name": _storable(x.name), "helpers": _storable(x.helpers), "kind": x.kind, "step": x.step},
        "residual_weight": model.shape.residual_weight,
        "chance": asdict(scorer.chance),
        "by_feature": scorer.features is not None,
    }
    arrays = {"mean": model.mean, "deviation": model.deviation, "limits": model.limits}
    if features := scorer.features:
        arrays |= {"levels": model.modes.levels, "feature_limits": features.limits}
        arrays |= {"precision": features.regression.precision, "bounds": features.regression.bounds}
    return Contents(fields, arrays | {"whitening": model.shape.whitening, "basis": model.shape.basis})


def from_contents(contents: Contents) -> Scorer:
    fields, x = contents.fields, contents.fields["x"]
    names, method = list(map(decode_name, fields["features"])), Method(**fields["method"])
    mean, deviation = (contents.array(name, np.float64, len(names)) for name in ("mean", "deviation"))
    varying = int(np.count_nonzero(deviation > 0))
    whitening, basis = (contents.array(name, np.float64, None, varying) for name in ("whitening", "basis"))
    limits = contents.array("limits", np.float64, 2, method.smoothing)
    weight = float(fields["residual_weight"])
    numbers = [np.array(weight), mean[deviation > 0], deviation, whitening, basis, limits]
    if not all(np.isfinite(array).all() for array in numbers) or limits.min() <= 0 or deviation.min() < 0:
        raise ValueError("its model holds impossible numbers")
    features = _features(contents, deviation, method.smoothing) if fields.get("by_feature") else None
    modes = features.modes if features else Modes(mean[None], deviation)
    model = MonitorModel(mean, deviation, Cloud(whitening, basis, weight), limits, modes)
    helpers: Any = decode_name(x.get("helpers", ["tuple"]))
    known_x = KnownX(decode_name(x["name"]), helpers, str(x["kind"]), float(x["step"]))
    chance = fields.get("chance", asdict(Chance()))
    chance = Chance(float(chance["peak"]), int(chance["rows"]))
    return Scorer(model, names, known_x, method, int(fields["normal_rows"]), features, chance)


def _features(contents: Contents, deviation: Reals, window: int) -> FeatureModel:
    varying = int(np.count_nonzero(deviation > 0))
    levels = contents.array("levels", np.float64, None, len(deviation))
    precision = contents.array("precision", np.float64, varying, varying)
    bounds = contents.array("bounds", np.float64, varying, 2)
    limits = contents.array("feature_limits", np.float64, 2, varying, 2)
    is_finite = all(
        np.isfinite(array).all() for array in (levels[:, deviation > 0], precision, bounds, limits)
    )
    if not (is_finite and len(levels) and (limits > 0).all() and (np.diag(precision) > 0).all()):
        raise ValueError("its limits of single features hold impossible numbers")
    return FeatureModel(Modes(levels, deviation), Regression(precision, bounds), limits, window)


def _storable(name: Hashable) -> object:
    """Columns are matched by their names as text, so text can stand in for a name that cannot be saved."""
    try:
        return encode_name(name)
    except TypeError:
        return label_of(name)
