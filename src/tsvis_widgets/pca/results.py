"""What can be read from a map's state: frames, and the reasons why records stand out."""

from collections.abc import Hashable
from importlib import import_module
from importlib.util import find_spec
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from ..data import whole_number
from ..data.arrays import Integers, Mask, Reals, reciprocal
from .estimation import Estimates
from .plane import contributions, principal_axes, q_limit, regress, t2_limit
from .records.scale import Scale
from .records.schema import CheckedRows
from .state import MapState, Oddness

# Public from pandas 3. benchmarks/pca_shortcuts.py measures what it saves in each reading of positions.
_internals = import_module("pandas.api.internals") if find_spec("pandas.api.internals") else None

_COMPONENTS = ["pc1", "pc2"]
_POSITION_COLUMNS = pd.Index(["x", "y", "known", "u", "v", "uncertainty", "var_x", "var_y", "cov_xy"])


class Components(NamedTuple):
    """Like a map's three frames of these names, with more components."""

    scores: pd.DataFrame
    loadings: pd.DataFrame
    explained_variance: pd.DataFrame


def positions(state: MapState) -> pd.DataFrame:
    layout = state.anchored_layout()
    known = state.records.known.copy()
    estimates = layout.estimates if len(layout.partial) else None
    return _placed(state, layout.positions, known, layout.partial, estimates, stored_index(state))


def project(state: MapState, rows: Any) -> pd.DataFrame:
    batch = state.schema.read(rows, need_ids=False, color=state.coloring.name)
    layout = state.anchored_layout()
    known = (~np.isnan(batch.values) & layout.plane.active).sum(axis=1)
    partial = np.flatnonzero(known < layout.plane.active.sum())
    scores, estimates = layout.plane.scores(batch.values), layout.estimate(batch.values[partial])
    scores[partial] = estimates.scores
    points = layout.alignment.positions(scores)
    return _placed(state, points, known, partial, estimates, _given_index(state, batch, rows))


def scores(state: MapState) -> pd.DataFrame:
    return pd.DataFrame(state.layout().scores, stored_index(state), _COMPONENTS, copy=True)


def loadings(state: MapState) -> pd.DataFrame:
    return pd.DataFrame(state.layout().plane.loadings.T, _feature_index(state), _COMPONENTS, copy=True)


def explained_variance(state: MapState) -> pd.DataFrame:
    plane = state.layout().plane
    ratio = plane.variances / (plane.total_variance or 1)
    return pd.DataFrame({"variance": plane.variances, "ratio": ratio}, _COMPONENTS)


def values(state: MapState) -> pd.DataFrame:
    return pd.DataFrame(state.records.values, stored_index(state), _feature_index(state), copy=True)


def principal_components(state: MapState, count: int | None) -> Components:
    layout = state.layout()
    plane, available = layout.plane, max(min(len(layout.plane.spectrum), state.learner.model.components), 2)
    count = available if count is None else whole_number("count", count, 1, available)
    names = [f"pc{number + 1}" for number in range(count)]
    variances, axes = principal_axes(plane.factor, count)
    scaled = plane.scaled(state.records.values)
    if len(layout.partial):
        scaled[layout.partial] = regress(plane, state.records.values[layout.partial])[0]
    return Components(
        pd.DataFrame(np.nan_to_num(scaled, copy=False) @ axes.T, stored_index(state), names),
        pd.DataFrame(axes.T * np.sqrt(variances), _feature_index(state), names),
        pd.DataFrame({"variance": variances, "ratio": variances / (plane.total_variance or 1)}, names),
    )


def groups(state: MapState) -> "pd.Series[Any]":
    return pd.Series(state.groups.decode(state.records.groups), stored_index(state), object, "group")


def diagnose(state: MapState, rows: Any) -> pd.DataFrame:
    if rows is None:
        found, index = score_stored(state, 0), stored_index(state)
    else:
        batch = state.schema.read(rows, need_ids=False, color=state.coloring.name)
        found, index = score_batch(state, batch), _given_index(state, batch, rows)
    columns = {"t2": found.t2, "q": found.q, "t2_limit": found.t2_limit, "q_limit": found.q_limit}
    return pd.DataFrame({**columns, "odd": (found.t2 > found.t2_limit) | (found.q > found.q_limit)}, index)


def explain(state: MapState, record: Any) -> pd.DataFrame:
    if isinstance(record, Hashable):
        numbers = state.records.values[state.rows_of([record])]
    elif len(numbers := state.schema.read(record, need_ids=False, color=state.coloring.name).values) != 1:
        raise ValueError(f"explain takes an id or one row, not {len(numbers):,} rows. Give them one by one.")
    if state.scoring is not None:
        return state.scoring.explain(numbers)
    plane, confidence = state.layout().plane, state.options.confidence
    (t2,), (q,) = contributions(plane, numbers)
    z = (numbers[0] - plane.mean) * reciprocal(plane.deviation)
    table = pd.DataFrame({"value": numbers[0], "z": z, "t2": t2, "q": q}, _feature_index(state))
    blame = t2 / t2_limit(plane, confidence) + q / q_limit(plane, confidence)
    return table.iloc[np.lexsort((-blame, np.isnan(z)))]


def contrast(state: MapState, ids: Any) -> pd.DataFrame:
    records = state.records
    chosen = np.isin(np.arange(len(records)), state.rows_of(ids))
    others = shown_mask(state) & ~chosen
    if not chosen.any() or not others.any():
        raise ValueError("A contrast needs some records and some others. Select some, but not all of them.")
    found = _differences(records.values[chosen], records.values[others])
    table = pd.DataFrame(found, _feature_index(state))
    return table.iloc[np.argsort(-np.abs(found["difference"]), kind="stable")]


def _placed(
    state: MapState,
    points: Reals,
    known: Integers,
    partial: Integers,
    estimates: Estimates | None,
    index: Any,
) -> pd.DataFrame:
    numbers = np.zeros((8, len(points)))
    numbers[:2] = points.T
    if estimates is not None:
        numbers[2:5, partial] = estimates.u, estimates.v, estimates.uncertainty(state.learner.beta.value)
        numbers[5:, partial] = state.layout().alignment.covariances(estimates.errors).T
    if _internals is None:
        return pd.DataFrame(
            dict(zip(_POSITION_COLUMNS, [*numbers[:2], known, *numbers[2:]], strict=True)), index
        )
    blocks = [(numbers, np.array([0, 1, 3, 4, 5, 6, 7, 8])), (known[None], np.array([2]))]
    return cast(
        pd.DataFrame, _internals.create_dataframe_from_blocks(blocks, index, _POSITION_COLUMNS.view())
    )


def _index(ids: Any, name: Any) -> "pd.Index[Any]":
    index: pd.Index[Any] = pd.Index(ids, name=name, copy=True, tupleize_cols=False)
    return index.infer_objects() if index.dtype == object else index


def stored_index(state: MapState) -> "pd.Index[Any]":
    ids, name = state.records.ids_at(slice(None)), state.schema.id
    if name is None and len(ids) and ids[-1] - ids[0] == len(ids) - 1:
        return pd.RangeIndex.from_range(range(ids[0], ids[-1] + 1), "id")
    return _index(ids, "id" if name is None else name)


def _given_index(state: MapState, batch: CheckedRows, rows: Any) -> "pd.Index[Any]":
    if batch.ids is not None:
        return _index(batch.ids, state.schema.id)
    return rows.index if isinstance(rows, pd.DataFrame) else pd.RangeIndex(len(batch.values))


def _feature_index(state: MapState) -> "pd.Index[Any]":
    return _index(state.schema.names, "feature")


def score_stored(state: MapState, first: int) -> Oddness:
    """Of the stored records from this row on."""
    records, scale = state.records, state.time_scale
    if state.scoring is None:
        return _by_the_map(state, records.values[first:])
    earlier = min(first, state.scoring.scorer.method.smoothing - 1)  # which count in the first medians
    rows = slice(first - earlier, None)
    positions = records.keys[rows].astype(np.float64) if scale is None else records.times[rows]
    found = state.scoring.statistics(records.values[rows], positions, scale.axis.kind if scale else "rows")
    return Oddness(found.t2[earlier:], found.q[earlier:], found.t2_limit, found.q_limit)


def score_batch(state: MapState, batch: CheckedRows) -> Oddness:
    if state.scoring is None:
        return _by_the_map(state, batch.values)
    if batch.times is not None and (scale := Scale.of(batch.times)):
        return state.scoring.statistics(batch.values, scale.offsets(batch.times), scale.axis.kind)
    return state.scoring.statistics(batch.values, np.arange(float(len(batch.values))), "rows")


def limits(state: MapState) -> tuple[float, float]:
    """Of T² and of Q."""
    if state.scoring is not None:
        return state.scoring.model.t2_limit, state.scoring.model.q_limit
    plane, confidence = state.layout().plane, state.options.confidence
    return t2_limit(plane, confidence), q_limit(plane, confidence)


def _by_the_map(state: MapState, values: Reals) -> Oddness:
    t2, q = (parts.sum(axis=1) for parts in contributions(state.layout().plane, values))
    return Oddness(t2, q, *limits(state))


def _differences(selected: Reals, others: Reals) -> dict[str, Reals]:
    """js/pca/panels/features.js has the same arithmetic."""
    origin = np.nan_to_num(np.fmax.reduce(selected))  # so that a constant's deviation is exactly 0
    sides = selected - origin, others - origin
    counts = np.array([np.count_nonzero(~np.isnan(side), axis=0) for side in sides])
    with np.errstate(invalid="ignore"):
        sums = np.array([np.nansum(side, axis=0) for side in sides])
        means, centre = sums / counts, sums.sum(axis=0) / counts.sum(axis=0)
        scatter = sum(np.nansum((side - centre) ** 2, axis=0) for side in sides)
        deviation = np.sqrt(scatter / counts.sum(axis=0))
    difference = (means[0] - means[1]) * reciprocal(deviation)
    return {"selected": origin + means[0], "others": origin + means[1], "difference": difference}


def shown_mask(state: MapState) -> Mask:
    """The records that are not filtered out."""
    records = state.records
    return ~state.subsets["hidden"].mask(records) & ~np.isin(records.groups, state.groups.hidden)
