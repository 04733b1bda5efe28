"""Files whose x overlap: either they repeat some rows, or they are runs that each start again."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

COMPARED_PAIRS = 5


class Overlap(NamedTuple):
    """Positions of rows that lie at the same x as a row of another file."""

    repeats: NDArray[np.intp]
    """Those that add nothing once `completed` has taken their values."""
    conflicts: NDArray[np.intp]
    completed: pd.DataFrame
    """By position: the rows that stay in the place of their repeats, with the values of them all."""


def are_runs(parts: list[pd.DataFrame]) -> bool:
    """Whether most files start their x again, with other values. Those with the same values are copies."""
    spans = [(part.index.min(), part.index.max(), part) for part in parts if part.index.notna().any()]
    spans.sort(key=lambda span: span[0])
    is_dated = isinstance(parts[0].index, pd.DatetimeIndex)
    pairs = [
        (earlier, later)
        for (start, end, earlier), (again, _, later) in pairwise(spans)
        if again == start or (not is_dated and again - start < (end - start) / 2)
    ]
    if 2 * len(pairs) < max(len(spans) - 1, 1):
        return False
    for pair in pairs[:: -(-len(pairs) // COMPARED_PAIRS)]:
        if pair[0].columns.intersection(pair[1].columns).empty:
            continue
        overlap = overlap_in(pd.concat(pair), np.repeat([0, 1], list(map(len, pair))))
        # A second export of the same days may correct a few values. Runs may agree for most of the time.
        if not len(overlap.repeats) or len(overlap.conflicts) > is_dated * 2 * len(overlap.repeats):
            return True
    return False


def overlap_in(frame: pd.DataFrame, files: NDArray[Any]) -> Overlap:
    """`files` numbers the file of each row. Rows agree if they differ in no column that both fill."""
    positions = _sharing_x(frame.index, files)
    if not len(positions):
        return Overlap(positions, positions, pd.DataFrame())
    rows = frame.iloc[positions].set_axis(positions)
    comparable = rows.apply(
        lambda column: column.map(str, na_action="ignore") if column.dtype == object else column
    )
    # In a long table, the tags say which rows of one x are the same row.
    tags = [column for _, column in comparable.items() if column.dtype.kind in "OUT" and not column.hasnans]
    place = rows.groupby([frame.index[positions], *tags], sort=False, observed=True).ngroup()
    turn = place.groupby([place, files[positions]]).cumcount()
    group = place.groupby([place, turn], sort=False).ngroup()
    agrees = (comparable.groupby(group).nunique() <= 1).all(axis=1).to_numpy()[group.to_numpy()]
    is_copy = pd.concat([group, comparable], axis=1, ignore_index=True).duplicated().to_numpy()
    is_first = ~group.duplicated().to_numpy()
    completed = rows[agrees].groupby(group[agrees], sort=False).first().set_axis(positions[agrees & is_first])
    return Overlap(positions[is_copy | (agrees & ~is_first)], positions[~agrees & ~is_copy], completed)


def _sharing_x(index: "pd.Index[Any]", files: NDArray[Any]) -> NDArray[np.intp]:
    """The rows whose x is in several files. The numbers of the files ascend."""
    x = plain_x(index)
    order = None if index.is_monotonic_increasing else np.argsort(x, kind="stable")
    ordered, owners = (x, files) if order is None else (x[order], files[order])
    shared = np.unique(ordered[1:][(ordered[1:] == ordered[:-1]) & (owners[1:] != owners[:-1])])
    starts, stops = (np.searchsorted(ordered, shared, side) for side in ("left", "right"))
    counts = stops - starts
    rows = np.repeat(stops - counts.cumsum(), counts) + np.arange(counts.sum())
    return np.asarray(rows if order is None else np.sort(order[rows]))


def plain_x(index: "pd.Index[Any]") -> NDArray[Any]:
    is_zoned = isinstance(index, pd.DatetimeIndex) and index.tz is not None
    return np.asarray(pd.DatetimeIndex(index).tz_convert(None) if is_zoned else index)
