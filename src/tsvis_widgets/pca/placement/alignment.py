"""The Procrustes transformation (equation 1), which keeps the map still while the model changes."""

from dataclasses import dataclass

import numpy as np

from ...compute import kernel_with, until_compiled
from ...data.arrays import Reals

MAX_SCALE = 10.0
"""Each fit starts from the last one's result, so over a long stream an unbounded scale would compound."""


@dataclass(frozen=True)
class Alignment:
    """Takes scores to positions on the map. With points as complex numbers, that is turn * point + offset."""

    turn: complex = 1
    offset: complex = 0
    flip: bool = False

    @classmethod
    def fit(cls, scores: Reals, previous: Reals, *, rescale: bool = True) -> "Alignment":
        """The shift, scale, turn and flip that bring scores closest to the previous positions.

        In the plane the best turn is the phase of one sum of products, so no SVD is needed. Rows in which
        either is NaN are left out.
        """
        new_centre, old_centre, new_size, old_size, straight, mirrored = _moments(scores, previous)
        # Points on a line fit both ways, and rounding must not decide between them.
        flip = abs(mirrored) > abs(straight) * (1 + 1e-12)
        turn = mirrored if flip else straight
        turn = turn / abs(turn) if turn else 1
        if rescale and new_size and old_size:
            turn *= min(max((old_size / new_size) ** 0.5, 1 / MAX_SCALE), MAX_SCALE)
        return cls(turn, old_centre - turn * (new_centre.conjugate() if flip else new_centre), flip)

    @property
    def matrix(self) -> Reals:
        """Positions are scores @ matrix + offset."""
        turn, sign = self.turn, -1 if self.flip else 1
        return np.array([[turn.real, turn.imag], [-sign * turn.imag, sign * turn.real]], np.float64)

    def positions(self, scores: Reals) -> Reals:
        points = np.ascontiguousarray(scores).view(np.complex128)
        return (self.turn * (points.conj() if self.flip else points) + self.offset).view(np.float64)

    def covariances(self, covariances: Reals) -> Reals:
        """Rows of (var_x, var_y, cov_xy), from the plane to the map."""
        (a, b), (c, d) = self.matrix
        xx, yy, xy = covariances.T
        var_x = np.maximum(a * a * xx + c * c * yy + 2 * a * c * xy, 0)
        var_y = np.maximum(b * b * xx + d * d * yy + 2 * b * d * xy, 0)
        return np.column_stack([var_x, var_y, a * b * xx + c * d * yy + (a * d + b * c) * xy])


def _moments_by_numpy(new: Reals, old: Reals) -> tuple[complex, complex, float, float, complex, complex]:
    is_known = ~np.isnan(new[:, 0] + old[:, 0])
    a, b = (points[is_known, 0] + 1j * points[is_known, 1] for points in (new, old))
    new_centre, old_centre = (complex(points.sum()) / max(len(points), 1) for points in (a, b))
    a, b = a - new_centre, b - old_centre
    new_size, old_size = (float(np.vdot(points, points).real) for points in (a, b))
    return new_centre, old_centre, new_size, old_size, complex(np.vdot(a, b)), complex(a @ b)


@until_compiled(_moments_by_numpy)
@kernel_with(fastmath={"reassoc", "contract"})
def _moments(new: Reals, old: Reals) -> tuple[complex, complex, float, float, complex, complex]:
    """Both centres, both sums of squares, and the sums of conj(new) * old and of new * old."""
    count = new_x = new_y = old_x = old_y = 0.0
    for i in range(len(new)):
        if not np.isnan(new[i, 0] + old[i, 0]):
            count += 1
            new_x, new_y = new_x + new[i, 0], new_y + new[i, 1]
            old_x, old_y = old_x + old[i, 0], old_y + old[i, 1]
    count = max(count, 1.0)
    new_x, new_y, old_x, old_y = new_x / count, new_y / count, old_x / count, old_y / count
    new_size = old_size = xx = xy = yx = yy = 0.0
    for i in range(len(new)):
        if not np.isnan(new[i, 0] + old[i, 0]):
            x, y, p, q = new[i, 0] - new_x, new[i, 1] - new_y, old[i, 0] - old_x, old[i, 1] - old_y
            new_size, old_size = new_size + x * x + y * y, old_size + p * p + q * q
            xx, xy, yx, yy = xx + x * p, xy + x * q, yx + y * p, yy + y * q
    straight, mirrored = complex(xx + yy, xy - yx), complex(xx - yy, xy + yx)
    return complex(new_x, new_y), complex(old_x, old_y), new_size, old_size, straight, mirrored
