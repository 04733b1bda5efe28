"""Fills the missing values of standardised rows from the known ones."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...compute import cached_slices
from ...data.arrays import Integers, Reals

JITTER = 1e-13
"""This share is added to a diagonal, so that rounding cannot make its matrix singular."""


class _GappyRows(NamedTuple):
    """Rows that have equally many gaps."""

    numbers: Integers
    gaps: Integers
    """[rows, gaps]: the missing features."""
    blocks: Reals
    """The precision among the missing features. Adjacent rows share one, as where a sensor is dead."""
    block_of: Integers


def fill_gaps(rows: Reals, precision: Reals, noise: Reals | None = None) -> None:
    """Replace each NaN, in place, by the value that makes the row's z @ precision @ z least.

    That is the conditional mean of a Gaussian. With `noise`, which is standard normal and shaped like the
    rows, the values are drawn from the conditional distribution instead.
    """
    for some, gaps, blocks, block_of in _gappy_rows(rows, precision):
        rows[some[:, None], gaps] = 0
        pull = -np.einsum("igf,if->ig", precision[gaps], rows[some])
        if noise is not None:
            pull += np.einsum("igh,ih->ig", np.linalg.cholesky(blocks)[block_of], noise[some[:, None], gaps])
        rows[some[:, None], gaps] = np.einsum("igh,ih->ig", np.linalg.inv(blocks)[block_of], pull)


def fill_and_weigh(rows: Reals, precision: Reals) -> Reals:
    """`fill_gaps`, and for each row the diagonal of the precision of its known features alone."""
    diagonals = np.tile(np.diag(precision), (len(rows), 1))
    for some, gaps, blocks, block_of in _gappy_rows(rows, precision):
        links = precision[gaps]
        diagonals[some] -= (np.linalg.inv(blocks)[block_of] @ links * links).sum(axis=1)
    fill_gaps(rows, precision)
    return diagonals


def _gappy_rows(rows: Reals, precision: Reals) -> Iterator[_GappyRows]:
    is_missing = np.isnan(rows)
    counts = np.count_nonzero(is_missing, axis=1)
    for count in np.unique(counts[counts > 0]).tolist():
        numbers = np.flatnonzero(counts == count)
        for part in cached_slices(len(numbers), count * len(precision) // 8):
            some = numbers[part]
            gaps = np.nonzero(is_missing[some])[1].reshape(-1, count)
            is_new = np.append(True, (gaps[1:] != gaps[:-1]).any(axis=1))
            blocks = precision[gaps[is_new, :, None], gaps[is_new, None, :]] * (1 + JITTER * np.eye(count))
            yield _GappyRows(some, gaps, blocks, is_new.cumsum() - 1)
