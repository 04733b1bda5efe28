"""A stream's results as DataFrames."""

from collections.abc import Hashable
from importlib import import_module
from importlib.util import find_spec
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from ...data import whole_number
from ...data.arrays import Integers, Reals, reciprocal
from ..placement.estimation import Estimates
from ..placement.limits import contributions, q_limit, t2_limit
from ..placement.regression import regress
from ..records.schema import Batch
from ..stream import Stream
from .contrast import differences, shown_mask
from .oddness import judge_batch, judge_stored

# Public from pandas 3. benchmarks/pca_shortcuts.py measures what it saves in each reading of positions.
_internals = import_module("pandas.api.internals") if find_spec("pandas.api.internals") else None

_COMPONENTS = ["pc1", "pc2"]
_POSITION_COLUMNS = pd.Index(["x", "y", "known", "u", "v", "uncertainty", "var_x", "var_y", "cov_xy"])


class Components(NamedTuple):
    """Like a map's three frames of these names, with more components."""

    scores: pd.DataFrame
    loadings: pd.DataFrame
    explained_variance: pd.DataFrame


def positions(stream: Stream) -> pd.DataFrame:
    layout = stream.anchored_layout()
    known = stream.records.known.copy()
    return _placed(stream, layout.scores, known, layout.partial, layout.estimates, stored_index(stream))


def project(stream: Stream, rows: Any) -> pd.DataFrame:
    batch = stream.schema.read(rows, need_ids=False, color=stream.coloring.name)
    layout = stream.anchored_layout()
    known = (~np.isnan(batch.values) & layout.plane.active).sum(axis=1)
    partial = np.flatnonzero(known < layout.plane.active.sum())
    scores, estimates = layout.plane.scores(batch.values), layout.estimate(batch.values[partial])
    scores[partial] = estimates.scores
    return _placed(stream, scores, known, partial, estimates, _given_index(stream, batch, rows))


def scores(stream: Stream) -> pd.DataFrame:
    return pd.DataFrame(stream.layout().scores, stored_index(stream), _COMPONENTS, copy=True)


def loadings(stream: Stream) -> pd.DataFrame:
    return pd.DataFrame(stream.layout().plane.loadings.T, _feature_index(stream), _COMPONENTS, copy=True)


def explained_variance(stream: Stream) -> pd.DataFrame:
    plane = stream.layout().plane
    ratio = plane.variances / (plane.total_variance or 1)
    return pd.DataFrame({"variance": plane.variances, "ratio": ratio}, _COMPONENTS)


def values(stream: Stream) -> pd.DataFrame:
    return pd.DataFrame(stream.records.values, stored_index(stream), _feature_index(stream), copy=True)


def principal_components(stream: Stream, count: int | None) -> Components:
    layout = stream.layout()
    plane, available = layout.plane, max(min(len(layout.plane.spectrum), stream.learner.model.components), 2)
    count = available if count is None else whole_number("count", count, 1, available)
    names, axes = [f"pc{number + 1}" for number in range(count)], plane.further_axes(count)
    variances = np.append(plane.spectrum, [0, 0])[:count]
    scaled = plane.scaled(stream.records.values)
    if len(layout.partial):
        scaled[layout.partial] = regress(plane, stream.records.values[layout.partial])[0]
    return Components(
        pd.DataFrame(np.nan_to_num(scaled, copy=False) @ axes.T, stored_index(stream), names),
        pd.DataFrame(axes.T * np.sqrt(variances), _feature_index(stream), names),
        pd.DataFrame({"variance": variances, "ratio": variances / (plane.total_variance or 1)}, names),
    )


def groups(stream: Stream) -> "pd.Series[Any]":
    return pd.Series(stream.groups.decode(stream.records.groups), stored_index(stream), object, "group")


def diagnose(stream: Stream, rows: Any) -> pd.DataFrame:
    if rows is None:
        found, index = judge_stored(stream, 0), stored_index(stream)
    else:
        batch = stream.schema.read(rows, need_ids=False, color=stream.coloring.name)
        found, index = judge_batch(stream, batch), _given_index(stream, batch, rows)
    columns = {"t2": found.t2, "q": found.q, "t2_limit": found.t2_limit, "q_limit": found.q_limit}
    return pd.DataFrame({**columns, "odd": (found.t2 > found.t2_limit) | (found.q > found.q_limit)}, index)


def explain(stream: Stream, record: Any) -> pd.DataFrame:
    if isinstance(record, Hashable):
        numbers = stream.records.values[stream.rows_of([record])]
    elif len(numbers := stream.schema.read(record, need_ids=False, color=stream.coloring.name).values) != 1:
        raise ValueError(f"explain takes an id or one row, not {len(numbers):,} rows. Give them one by one.")
    if stream.judge is not None:
        return stream.judge.explain(numbers)
    plane, confidence = stream.layout().plane, stream.options.confidence
    (t2,), (q,) = contributions(plane, numbers)
    z = (numbers[0] - plane.mean) * reciprocal(plane.deviation)
    table = pd.DataFrame({"value": numbers[0], "z": z, "t2": t2, "q": q}, _feature_index(stream))
    blame = t2 / t2_limit(plane, confidence) + q / q_limit(plane, confidence)
    return table.iloc[np.lexsort((-blame, np.isnan(z)))]


def contrast(stream: Stream, rows: Integers) -> pd.DataFrame:
    records = stream.records
    chosen = np.isin(np.arange(len(records)), rows)
    others = shown_mask(stream) & ~chosen
    if not chosen.any() or not others.any():
        raise ValueError("A contrast needs some records and some others. Select some, but not all of them.")
    found = differences(records.values[chosen], records.values[others])
    table = pd.DataFrame(found._asdict(), _feature_index(stream))
    return table.iloc[np.argsort(-np.abs(found.difference), kind="stable")]


def _placed(
    stream: Stream, scores: Reals, known: Integers, partial: Integers, estimates: Estimates, index: Any
) -> pd.DataFrame:
    alignment = stream.layout().alignment
    numbers = np.zeros((8, len(scores)))
    numbers[:2] = alignment.positions(scores).T
    if len(partial):
        numbers[2:5, partial] = estimates.u, estimates.v, estimates.uncertainty(stream.learner.beta.value)
        numbers[5:, partial] = alignment.covariances(estimates.errors).T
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


def stored_index(stream: Stream) -> "pd.Index[Any]":
    return _index(stream.records.ids_at(slice(None)), "id" if stream.schema.id is None else stream.schema.id)


def _given_index(stream: Stream, batch: Batch, rows: Any) -> "pd.Index[Any]":
    if batch.ids is not None:
        return _index(batch.ids, stream.schema.id)
    return rows.index if isinstance(rows, pd.DataFrame) else pd.RangeIndex(len(batch.values))


def _feature_index(stream: Stream) -> "pd.Index[Any]":
    return _index(stream.schema.names, "feature")
