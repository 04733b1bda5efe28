"""The Procrustes transformation (equation 1), which keeps the map still while the model changes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...data.arrays import Reals

MAX_SCALE = 10.0
"""Each fit starts from the last one's result, so over a long stream an unbounded scale would compound."""


def _points(rows: Reals) -> NDArray[np.complex128]:
    return np.ascontiguousarray(rows).view(np.complex128)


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
        new, old = _points(scores)[:, 0], _points(previous)[:, 0]
        is_known = ~np.isnan(new.real + old.real)
        new, old = new[is_known], old[is_known]
        new_centre, old_centre = (complex(np.add.reduce(points)) / max(len(new), 1) for points in (new, old))
        new -= new_centre
        old -= old_centre
        new_size, old_size = (float(np.vdot(points, points).real) for points in (new, old))
        straight, mirrored = complex(np.vdot(new, old)), complex(new.dot(old))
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
        points = _points(scores)
        return (self.turn * (points.conj() if self.flip else points) + self.offset).view(np.float64)

    def covariances(self, covariances: Reals) -> Reals:
        """Rows of (var_x, var_y, cov_xy), from the plane to the map."""
        (a, b), (c, d) = self.matrix
        xx, yy, xy = covariances.T
        var_x = np.maximum(a * a * xx + c * c * yy + 2 * a * c * xy, 0)
        var_y = np.maximum(b * b * xx + d * d * yy + 2 * b * d * xy, 0)
        return np.column_stack([var_x, var_y, a * b * xx + c * d * yy + (a * d + b * c) * xy])
