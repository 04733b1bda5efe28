"""Slow, plain versions of the mathematics, and data to try them on."""

import numpy as np
import pandas as pd


def correlated(rows, features, seed=0):
    """Three hidden causes and some noise, in mixed units."""
    rng = np.random.default_rng(seed)
    causes = rng.normal(size=(rows, 3)) * [3, 2, 1] @ rng.normal(size=(3, features))
    return (causes + rng.normal(size=(rows, features))) * rng.uniform(0.1, 50, features) + 100


def parts(rows=60, seed=0):
    frame = pd.DataFrame(correlated(rows, 5, seed), columns=list("abcde"))
    return frame.assign(part=[f"p{i}" for i in range(rows)], kind=np.resize(["x", "y"], rows))


def standardized(values):
    return (values - values.mean(axis=0)) / values.std(axis=0, ddof=1)


def batch_scores(values):
    centred = values - values.mean(axis=0)
    return centred @ np.linalg.svd(centred, full_matrices=False)[2][:2].T


def distances(points):
    points = np.asarray(points)
    return np.linalg.norm(points[:, None] - points, axis=2)


def xy(frame):
    return frame[["x", "y"]].to_numpy()


def ross(batches, forgetting, components):
    """The mean, singular values and components, by the update as it is published."""
    n, mean, rows = 0.0, 0.0, np.empty((0, batches[0].shape[1]))
    for batch in batches:
        m, b = len(batch), batch.mean(axis=0)
        stack = np.vstack([forgetting * rows, batch - b, np.sqrt(n * m / (n + m)) * (mean - b)])
        _, values, vectors = np.linalg.svd(stack, full_matrices=False)
        rows = values[:components, None] * vectors[:components]
        mean, n = (forgetting * n * mean + m * b) / (forgetting * n + m), forgetting * n + m
    return n, mean, rows


def procrustes(new, old):
    """Equation 1."""
    new, centre = new - new.mean(axis=0), old.mean(axis=0)
    left, _, right = np.linalg.svd((old - centre).T @ new)
    return np.linalg.norm(old - centre) / np.linalg.norm(new) * new @ right.T @ left.T + centre


def cost(position, s, targets):
    """Equation 2, at the best scale within its bounds."""
    d = np.linalg.norm(position - targets, axis=1)
    return ((s - np.clip(s @ d / (d @ d), 0.9, 1.1) * d) ** 2).sum()


def inside_ellipses(estimated, final):
    """Whether each final position lies in its estimate's 90% ellipse."""
    covariances = estimated[["var_x", "cov_xy", "cov_xy", "var_y"]].to_numpy().reshape(-1, 2, 2)
    errors = xy(final) - xy(estimated)
    inverse = np.linalg.pinv(covariances, rcond=1e-10, hermitian=True)
    return np.einsum("ni,nij,nj->n", errors, inverse, errors) <= -2 * np.log(0.1)
