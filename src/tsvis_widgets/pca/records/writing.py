"""The kernels that write values into the columns of `Records`, and mark records as finished."""

import numpy as np
from numpy.typing import NDArray

from ...compute import UnsuitedError, kernel, until_compiled
from ...data.arrays import Integers, Mask, Reals

_MOST_TURNS = 10_000


def _count_known_by_numpy(values: Reals, active: Mask, arrivals: NDArray[np.uint16], known: Integers) -> None:
    is_held = ~np.isnan(values)
    arrivals[:] = is_held * is_held.sum(axis=1, keepdims=True)
    known[:] = (is_held & active).sum(axis=1)


@until_compiled(_count_known_by_numpy)
@kernel
def count_known(values: Reals, active: Mask, arrivals: NDArray[np.uint16], known: Integers) -> None:
    for i in range(len(values)):
        row, own_arrivals, held, in_use = values[i], arrivals[i], 0, 0
        for j in range(len(row)):
            held += not np.isnan(row[j])
            in_use += active[j] & (not np.isnan(row[j]))
        for j in range(len(row)):
            own_arrivals[j] = 0 if np.isnan(row[j]) else held
        known[i] = in_use


def _write_by_numpy(
    rows: Integers,
    values: Reals,
    active: Mask,
    stored: Reals,
    arrivals: NDArray[np.uint16],
    known: Integers,
    finished: Mask,
    versions: Integers,
    version: int,
    changed: Integers,
) -> int:
    """A record can be written more than once, so all first writes are done together, then all second ones."""
    order = np.argsort(rows, kind="stable")
    turns = np.arange(len(rows)) - np.searchsorted(rows[order], rows[order])
    if turns.max(initial=0) > _MOST_TURNS:
        raise UnsuitedError
    differs = np.zeros(len(rows), np.bool_)
    for writes in np.split(order[np.argsort(turns)], np.cumsum(np.bincount(turns))[:-1]):
        own, is_given = rows[writes], ~np.isnan(values[writes])
        differs[writes] = (is_given & (values[writes] != stored[own])).any(axis=1)
        stored[own] = merged = np.where(is_given, values[writes], stored[own])
        _count_known_by_numpy(merged, active, now := arrivals[own], in_use := known[own])
        arrivals[own], known[own] = np.where(arrivals[own], arrivals[own], now), in_use
    versions[rows] = version
    taught = rows[differs & finished[rows]]
    changed[: len(taught)] = taught
    return len(taught)


@until_compiled(_write_by_numpy)
@kernel
def write(
    rows: Integers,
    values: Reals,
    active: Mask,
    stored: Reals,
    arrivals: NDArray[np.uint16],
    known: Integers,
    finished: Mask,
    versions: Integers,
    version: int,
    changed: Integers,
) -> int:
    count = 0
    for i in range(len(rows)):
        row, held, in_use, differs = rows[i], 0, 0, False
        for j in range(len(active)):
            value = stored[row, j] if np.isnan(values[i, j]) else values[i, j]
            differs |= (value != stored[row, j]) & (not np.isnan(value))
            stored[row, j] = value
            held += not np.isnan(value)
            in_use += active[j] & (not np.isnan(value))
        for j in range(len(active)):
            if arrivals[row, j] == 0 and not np.isnan(stored[row, j]):
                arrivals[row, j] = held
        known[row], versions[row], changed[count] = in_use, version, row
        count += differs and finished[row]
    return count


def _finish_by_numpy(
    rows: Integers,
    least_known: int,
    known: Integers,
    arrivals: NDArray[np.uint16],
    finished: Mask,
    versions: Integers,
    version: int,
    found: Integers,
) -> tuple[int, int]:
    rows = rows[np.sort(np.unique(rows, return_index=True)[1])]
    rows = rows[~finished[rows] & (known[rows] >= least_known)]
    finished[rows], versions[rows] = True, version
    own = arrivals[rows]
    is_stepwise = ((own > 0) & (own < own.max(axis=1, initial=0, keepdims=True))).any(axis=1)
    fresh, stepwise = rows[known[rows] > 0], rows[is_stepwise]
    found[0, : len(fresh)], found[1, : len(stepwise)] = fresh, stepwise
    return len(fresh), len(stepwise)


@until_compiled(_finish_by_numpy)
@kernel
def finish(
    rows: Integers,
    least_known: int,
    known: Integers,
    arrivals: NDArray[np.uint16],
    finished: Mask,
    versions: Integers,
    version: int,
    found: Integers,
) -> tuple[int, int]:
    fresh = stepwise = 0
    for row in rows:
        if finished[row] or known[row] < least_known:
            continue
        finished[row], versions[row] = True, version
        first, last = 1 << 16, 0
        for j in range(arrivals.shape[1]):
            arrival = int(arrivals[row, j])
            first, last = min(first, arrival if arrival else 1 << 16), max(last, arrival)
        found[0, fresh] = found[1, stepwise] = row
        fresh += known[row] > 0
        stepwise += first < last
    return fresh, stepwise
