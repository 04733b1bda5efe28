"""The principal components of standardised normal rows, and the shape that they give."""

from dataclasses import dataclass

import numpy as np

from ...data.arrays import Reals
from .model import Cloud

RIDGES = 10.0 ** np.arange(-6, 0.6, 0.5)
"""The amounts that may be added to every component's variance. The least keeps duplicates finite."""
NEGLIGIBLE = 1e-10
DRIFT_BLOCKS = 8
MAX_DRIFT_SHARE = 0.995


@dataclass(frozen=True)
class Spectrum:
    centre: Reals
    variances: Reals
    """Largest first. With fewer rows than features, there are only as many as rows."""
    axes: Reals
    block_means: Reals
    """Rows M such that M.T @ M is the covariance between consecutive blocks of the rows."""
    count: int

    @classmethod
    def of(cls, rows: Reals) -> "Spectrum":
        centre = rows.mean(axis=0)
        centred = rows - centre
        if len(rows) < rows.shape[1]:
            _, lengths, axes = np.linalg.svd(centred, full_matrices=False)
            scatter = lengths**2
        else:
            scatter, columns = np.linalg.eigh(centred.T @ centred)
            scatter, axes = scatter[::-1].clip(0), columns.T[::-1]
        blocks = np.array_split(centred, min(DRIFT_BLOCKS, len(rows)))
        means = np.array([block.sum(axis=0) / np.sqrt(len(block) * len(rows)) for block in blocks])
        return cls(centre, scatter / (len(rows) - 1), axes, means, len(rows))

    @property
    def rank(self) -> int:
        return int(np.count_nonzero(self.variances > NEGLIGIBLE))

    def shape(self, components: int | None, ridge: float, drift: bool) -> Cloud:
        """With `components`, the rest of each row is its Q. With None, all of it counts in T²."""
        kept = len(self.axes) if components is None else min(components, max(self.rank, 1))
        axes, variances = self.axes[:kept], self.variances[:kept]
        widened = np.maximum(variances + ridge, NEGLIGIBLE)
        whitening = axes / np.sqrt(widened)[:, None]
        if drift and kept:
            whitening = self._allow_for_drift(whitening, float((variances / widened).sum()))
        if kept == axes.shape[1]:
            # A triangular matrix gives the same lengths for half of the work.
            return Cloud(np.asarray(np.linalg.qr(whitening, mode="r")) if kept else whitening, axes[:0], 0.0)
        return Cloud(whitening, axes, 1 / ridge if components is None else 0.0)

    def misfit(self, rows: Reals) -> Reals:
        """For each of the `RIDGES`, minus twice the Gaussian log-likelihood of other rows."""
        centred = rows - self.centre
        inside = ((centred @ self.axes.T) ** 2).sum(axis=0)
        outside = max(float((centred**2).sum() - inside.sum()), 0)
        unseen = rows.shape[1] - len(self.axes)
        widened = self.variances + RIDGES[:, None]
        distances = (inside / widened).sum(axis=1) + outside / RIDGES
        return np.asarray(distances + len(rows) * (np.log(widened).sum(axis=1) + unseen * np.log(RIDGES)))

    def _allow_for_drift(self, whitening: Reals, dimensions: float) -> Reals:
        """Where the share s of a direction's variance lies between blocks, divide it by (1 - s)²."""
        _, lengths, directions = np.linalg.svd(self.block_means @ whitening.T, full_matrices=False)
        chance = min(dimensions / self.count, 0.9)  # the share that independent rows would show
        shares = ((lengths**2 - chance) / (1 - chance)).clip(0, MAX_DRIFT_SHARE)
        return np.asarray(whitening - directions.T @ (shares[:, None] * directions @ whitening))
