"""Quantiles of the chi-squared and F distributions. SciPy has them, but is not a required dependency."""

import math
from collections.abc import Callable

import numpy as np

from ...data.arrays import Reals


def chi_squared_quantile(share: float, freedom: float) -> float:
    return _invert(lambda x: _gamma_share(freedom / 2, x / 2), share, freedom)


def f_quantile(share: float, above: float, below: float) -> float:
    """`above` and `below` are the degrees of freedom of the numerator and of the denominator."""
    return _invert(lambda x: _beta_share(above / 2, below / 2, above * x / below), share, 1.0)


def _invert(share_below: Callable[[float], float], share: float, guess: float) -> float:
    """Bisect on a logarithmic scale, between bounds that are found by doubling and halving."""
    low = high = guess
    while share_below(high) < share:
        low, high = high, 2 * high
    while low > 1e-100 and share_below(low) > share:
        low, high = low / 2, low
    for _ in range(44):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if share_below(middle) < share else (low, middle)
    return high


def _gamma_share(a: float, x: float) -> float:
    """The regularised incomplete gamma function, by its power series."""
    steps = np.arange(1, max(x - a, 0) + 10 * math.sqrt(x) + 50)
    first = a * math.log(x) - x - math.lgamma(a + 1)
    return _series(first, x / (a + steps))


def _beta_share(a: float, b: float, odds: float) -> float:
    """The regularised incomplete beta function at x = odds / (1 + odds), by its hypergeometric series."""
    if odds > 1:  # the series converges quickly only for small x
        return 1 - _beta_share(b, a, 1 / odds)
    x, peak = odds / (1 + odds), (a + b) * odds
    steps = np.arange(peak + 20 * math.sqrt(peak) + 100)
    log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    first = a * math.log(x) + b * math.log1p(-x) - math.log(a) - log_beta
    return _series(first, x * (a + b + steps) / (a + 1 + steps))


def _series(log_first: float, ratios: Reals) -> float:
    """Sum terms from the first and each one's ratio to the one before, in logarithms against overflow."""
    return math.exp(log_first) + float(np.exp(log_first + np.log(ratios).cumsum()).sum())
