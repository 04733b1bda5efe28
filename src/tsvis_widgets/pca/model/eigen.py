"""The decomposition that the model repeats for every few records.

Its matrices are small. Threads then cost more than they save, and far more while a browser keeps a core busy.
"""

import sys

import numpy as np

from ...data.arrays import Reals

NEGLIGIBLE = 1e-14
"""A share of the total variance that is only rounding."""
_SMALL = 128
_SERIAL_PRODUCTS = 400_000
"""OpenBLAS does up to this many multiplications on one thread."""


def gram_of(rows: Reals) -> Reals:
    """rows @ rows.T"""
    if len(rows) > _SMALL or len(rows) * rows.size <= _SERIAL_PRODUCTS:
        return rows @ rows.T
    step = _SERIAL_PRODUCTS // len(rows) ** 2
    end = rows.shape[1] // step * step
    stack, rest = rows[:, :end].reshape(len(rows), -1, step).swapaxes(0, 1), rows[:, end:]
    return np.asarray((stack @ stack.swapaxes(1, 2)).sum(axis=0) + rest @ rest.T)


def decompose(rows: Reals, most: int) -> tuple[Reals, Reals]:
    """At most so many of the largest squared singular values that are not zero, and their left vectors."""
    wide = len(rows) <= rows.shape[1]
    gram = gram_of(rows if wide else rows.T)
    if not (size := gram.trace()):
        return np.empty(0), np.empty((0, len(rows)))
    values, vectors = _largest_eigenpairs(gram / size, min(most, len(gram)))
    count = np.count_nonzero(values > NEGLIGIBLE)
    values, vectors = size * values[:count], vectors[:count]
    return values, vectors if wide else vectors @ rows.T / np.sqrt(values[:, None])


def _largest_eigenpairs(matrix: Reals, count: int) -> tuple[Reals, Reals]:
    """Largest first, with the vectors as rows.

    SciPy's routine starts no threads, and can find just two vectors. But a first picture must not wait for
    its import, so NumPy serves until something else, such as the first kernel, has imported it.
    """
    size, found = len(matrix), 0
    if size <= _SMALL and "scipy.linalg" in sys.modules:
        from scipy.linalg.lapack import dsyevr

        first = size - count + 1 if count <= 2 else 1  # to find many, it is quicker to find all
        values, vectors, found, _, failed = dsyevr(matrix, range="I", il=first, iu=size)
    if found < count or failed:
        (values, vectors), found = np.linalg.eigh(matrix), size
    return values[found - count : found][::-1], vectors.T[found - count : found][::-1]
