"""Each kernel against a slow, plain twin."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from tsvis_widgets.monitor.kernels import squared_lengths, trailing_median
from tsvis_widgets.monitor.model import fill_and_weigh, fill_gaps

seeds = st.integers(0, 2**32 - 1)


@given(
    seeds, st.integers(0, 300), st.integers(1, 11), st.integers(0, 11), st.booleans(), st.sampled_from("CF")
)
def test_squared_lengths(seed, rows, features, outputs, triangular, order):
    random = np.random.default_rng(seed)
    values = np.asarray(random.normal(size=(rows, features + 2)), order=order)
    columns = random.permutation(features + 2)[:features]
    mean, scale, matrix = *random.normal(size=(2, features)), random.normal(size=(outputs, features))
    matrix = np.triu(matrix) if triangular else matrix
    z = (values[:, columns] - mean) * scale
    found = squared_lengths(values, columns, mean, scale, matrix)
    np.testing.assert_allclose(found, [((z @ matrix.T) ** 2).sum(axis=1), (z**2).sum(axis=1)], atol=1e-12)
    np.testing.assert_array_equal(found[:, 7:], squared_lengths(values[7:], columns, mean, scale, matrix))


@given(seeds, st.integers(1, 7))
def test_gaps_get_their_conditional_means(seed, features):
    random = np.random.default_rng(seed)
    covariance = np.atleast_2d(np.cov(random.normal(size=(features, 12)))) + 0.01 * np.eye(features)
    rows = np.where(random.random((9, features)) < 0.4, np.nan, random.normal(size=(9, features)))
    filled = rows.copy()
    diagonals = fill_and_weigh(filled, np.linalg.inv(covariance))
    for row, found, diagonal in zip(rows, filled, diagonals, strict=True):
        known = ~np.isnan(row)
        marginal = np.linalg.inv(covariance[known][:, known])
        np.testing.assert_allclose(found, covariance[:, known] @ marginal @ row[known], atol=1e-9)
        np.testing.assert_allclose(diagonal[known], np.diag(marginal))


@given(seeds, st.integers(1, 40))
def test_a_filled_row_does_not_depend_on_its_neighbours(seed, features):
    random = np.random.default_rng(seed)
    precision = np.atleast_2d(np.cov(random.normal(size=(features, 60))))
    rows = np.where(random.random((15, features)) < 0.2, np.nan, 1).repeat(2, axis=0)
    rows *= random.normal(size=rows.shape)
    alone = rows.copy()
    fill_gaps(rows, precision)
    for row in range(len(alone)):
        fill_gaps(alone[row : row + 1], precision)
    np.testing.assert_array_equal(rows, alone)


def test_gaps_can_be_drawn_from_their_conditional_distribution():
    random, covariance = np.random.default_rng(0), np.array([[1, 0.8, 0.3], [0.8, 1, 0.5], [0.3, 0.5, 1]])
    rows = random.multivariate_normal(np.zeros(3), covariance, 20_000)
    rows[:, 1:] = np.nan
    fill_gaps(rows, np.linalg.inv(covariance), random.normal(size=rows.shape))
    np.testing.assert_allclose(np.cov(rows.T), covariance, atol=0.04)


@given(seeds, st.sampled_from([1, 2, 5, 5, 8]), st.integers(0, 40))
def test_trailing_median_in_two_pieces(seed, size, cut):
    random = np.random.default_rng(seed)
    values = np.where(random.random(40) < 0.1, np.nan, random.integers(0, 9, 40))
    restarts, factors = random.random(40) < 0.05, random.random(size)
    expected, window = [], []
    for value, restart in zip(values, restarts, strict=True):
        window = [*([] if restart else window), *([] if np.isnan(value) else [value])][-size:]
        expected.append(np.nan if np.isnan(value) else np.median(window) * factors[len(window) - 1])
    history = trailing_median(values[:cut], restarts[:cut], np.empty(0), factors)
    trailing_median(values[cut:], restarts[cut:], history, factors)
    np.testing.assert_allclose(values, expected)
