"""A stream's results as DataFrames."""

from collections.abc import Hashable
from importlib import import_module
from importlib.util import find_spec
from typing import Any, cast

import numpy as np
import pandas as pd

from ..data.arrays import Integers, Reals, reciprocal
from .placement.estimation import Estimates
from .placement.limits import contributions, q_limit, t2_limit
from .records.schema import Batch
from .stream import Stream

# From pandas 3. It makes a frame of mixed types in a tenth of the time, which is half of a small reading.
_internals = import_module("pandas.api.internals") if find_spec("pandas.api.internals") else None

_COMPONENTS = ["pc1", "pc2"]
_POSITION_COLUMNS = pd.Index(["x", "y", "known", "u", "v", "uncertainty", "var_x", "var_y", "cov_xy"])


def positions(stream: Stream) -> pd.DataFrame:
    layout = stream.anchored_layout()
    known = stream.records.known.copy()
    return _placed(stream, layout.scores, known, layout.partial, layout.estimates, stored_index(stream))


def project(stream: Stream, rows: Any) -> pd.DataFrame:
    batch, layout = stream.schema.read(rows, need_ids=False), stream.anchored_layout()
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


def groups(stream: Stream) -> "pd.Series[Any]":
    labels = np.fromiter([*stream.groups, None], object)  # NO_GROUP picks the last
    return pd.Series(labels[stream.records.groups], stored_index(stream), object, "group")


def diagnose(stream: Stream, rows: Any) -> pd.DataFrame:
    if rows is None:
        numbers, index = stream.records.values, stored_index(stream)
    else:
        batch = stream.schema.read(rows, need_ids=False)
        numbers, index = batch.values, _given_index(stream, batch, rows)
    plane, confidence = stream.layout().plane, stream.options.confidence
    t2, q = (parts.sum(axis=1) for parts in contributions(plane, numbers))
    limits = {"t2_limit": t2_limit(plane, confidence), "q_limit": q_limit(plane, confidence)}
    odd = (t2 > limits["t2_limit"]) | (q > limits["q_limit"])
    return pd.DataFrame({"t2": t2, "q": q, **limits, "odd": odd}, index)


def explain(stream: Stream, record: Any) -> pd.DataFrame:
    if isinstance(record, Hashable):
        numbers = stream.records.values[stream.rows_of([record])]
    elif len(numbers := stream.schema.read(record, need_ids=False).values) != 1:
        raise ValueError(f"explain takes an id or one row, not {len(numbers):,} rows. Give them one by one.")
    plane, confidence = stream.layout().plane, stream.options.confidence
    (t2,), (q,) = contributions(plane, numbers)
    z = (numbers[0] - plane.mean) * reciprocal(plane.deviation)
    table = pd.DataFrame({"value": numbers[0], "z": z, "t2": t2, "q": q}, _feature_index(stream))
    blame = t2 / t2_limit(plane, confidence) + q / q_limit(plane, confidence)
    return table.iloc[np.lexsort((-blame, np.isnan(z)))]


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
