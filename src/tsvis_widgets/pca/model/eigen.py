"""The decomposition that the model repeats for every few records.

benchmarks/pca_shortcuts.py measures what its own kernels save against LAPACK.
"""

import numpy as np

from ...compute import kernel, kernel_with, until_compiled
from ...data.arrays import Reals

_NEGLIGIBLE = 1e-14
_SMALL, _LONG = 128, 4096
"""Up to this shape LAPACK's threads cost more than they save, and far more while a core is busy drawing."""


def gram_of(rows: Reals) -> Reals:
    """rows @ rows.T"""
    if len(rows) > _SMALL or rows.shape[1] > _LONG:
        return rows @ rows.T
    _gram(np.ascontiguousarray(rows), gram := np.empty((len(rows), len(rows))))
    return gram


def decompose(rows: Reals, most: int) -> tuple[Reals, Reals]:
    """The squared singular values that are not zero, largest first, and the first `most` left vectors."""
    wide = len(rows) <= rows.shape[1]
    gram = gram_of(rows if wide else rows.T)
    if not (size := gram.trace()):
        return np.empty(0), np.empty((0, len(rows)))
    values, vectors = (_eigen_by_lapack if len(gram) > _SMALL else _eigen)(gram / size)
    order = np.argsort(-values)[: np.count_nonzero(values > _NEGLIGIBLE)]
    values, leading = size * values[order], vectors[order[:most]]
    return values, leading if wide else leading @ rows.T / np.sqrt(values[:most, None])


@until_compiled(lambda rows, gram: np.copyto(gram, rows @ rows.T))
@kernel_with(fastmath={"reassoc", "contract"})
def _gram(rows: Reals, gram: Reals) -> None:
    """Three rows by three at a time, so that each row is read a third as often."""
    last = len(rows) - 1
    for i in range(0, len(rows), 3):
        for k in range(0, i + 1, 3):
            ours, theirs = (i, min(i + 1, last), min(i + 2, last)), (k, min(k + 1, last), min(k + 2, last))
            a, b, c = rows[ours[0]], rows[ours[1]], rows[ours[2]]
            x, y, z = rows[theirs[0]], rows[theirs[1]], rows[theirs[2]]
            ax = ay = az = bx = by = bz = cx = cy = cz = 0.0
            for j in range(rows.shape[1]):
                ax, ay, az = ax + a[j] * x[j], ay + a[j] * y[j], az + a[j] * z[j]
                bx, by, bz = bx + b[j] * x[j], by + b[j] * y[j], bz + b[j] * z[j]
                cx, cy, cz = cx + c[j] * x[j], cy + c[j] * y[j], cz + c[j] * z[j]
            for place, product in enumerate((ax, ay, az, bx, by, bz, cx, cy, cz)):
                gram[ours[place // 3], theirs[place % 3]] = gram[theirs[place % 3], ours[place // 3]] = (
                    product
                )


def _eigen_by_lapack(matrix: Reals) -> tuple[Reals, Reals]:
    values, vectors = np.linalg.eigh(matrix)
    return values, vectors.T


@until_compiled(_eigen_by_lapack)
@kernel
def _eigen(matrix: Reals) -> tuple[Reals, Reals]:
    """The eigenvalues in any order, and their vectors as rows of either sign. The matrix is used up."""
    values, beside, vectors = np.zeros(len(matrix)), np.zeros(len(matrix)), np.zeros(matrix.shape)
    _tridiagonalize(matrix, values, beside, vectors)
    _diagonalize(values, beside, vectors)
    return values, vectors


@kernel_with(fastmath={"reassoc", "contract"})
def _tridiagonalize(matrix: Reals, diagonal: Reals, beside: Reals, basis: Reals) -> None:
    """By Householder reflections, I - v v.T. The inner loops run over whole rows, which vectorises them."""
    n = len(matrix)
    w = np.zeros(n)
    for k in range(n):
        v = matrix[k]  # this row is done with, so it keeps the reflection
        diagonal[k], basis[k, k] = v[k], 1.0
        squared = 0.0
        for j in range(n):
            v[j] = v[j] if j > k else 0.0
            squared += v[j] * v[j]
        if squared < 1e-40:
            v[:] = 0.0
            continue
        beside[k] = -np.sqrt(squared) if v[k + 1] > 0 else np.sqrt(squared)
        scale = 1 / np.sqrt(squared - beside[k] * v[k + 1])
        v[k + 1] -= beside[k]
        for j in range(n):
            v[j] *= scale
        overlap = 0.0
        for i in range(k + 1, n):
            product = 0.0
            for j in range(n):
                product += matrix[i, j] * v[j]
            w[i] = product
            overlap += product * v[i] / 2
        for j in range(n):
            w[j] -= overlap * v[j]
        for i in range(k + 1, n):
            vi, wi = v[i], w[i]
            for j in range(n):
                matrix[i, j] -= vi * w[j] + wi * v[j]
    for k in range(n - 2, -1, -1):
        for i in range(k + 1, n):
            product = 0.0
            for j in range(n):
                product += basis[i, j] * matrix[k, j]
            for j in range(n):
                basis[i, j] -= product * matrix[k, j]


@kernel_with(fastmath={"contract"})
def _diagonalize(d: Reals, e: Reals, basis: Reals) -> None:
    """The QL algorithm with Wilkinson's shift, on diagonal d and neighbours e of a matrix with trace 1."""
    n = len(d)
    for low in range(n):
        for _ in range(60):
            high = low
            while high < n - 1 and abs(e[high]) > 1e-16 * (abs(d[high]) + abs(d[high + 1])) + 1e-20:
                high += 1
            if high == low:
                break
            g = (d[low + 1] - d[low]) / (2 * e[low])
            g = d[high] - d[low] + e[low] / (g + np.copysign(np.sqrt(g * g + 1), g))
            sine, cosine, carried = 1.0, 1.0, 0.0
            for i in range(high - 1, low - 1, -1):
                f, b = sine * e[i], cosine * e[i]
                r = e[i + 1] = np.sqrt(f * f + g * g)
                sine, cosine = (f / r, g / r) if r > 0 else (0.0, 1.0)
                g = d[i + 1] - carried
                r = (d[i] - g) * sine + 2 * cosine * b
                carried = sine * r
                d[i + 1], g = g + carried, cosine * r - b
                upper, lower = basis[i], basis[i + 1]
                for j in range(n):
                    upper[j], lower[j] = (
                        cosine * upper[j] - sine * lower[j],
                        sine * upper[j] + cosine * lower[j],
                    )
            d[low], e[low], e[high] = d[low] - carried, g, 0.0
