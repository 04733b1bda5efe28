"""What is usual among runs: the median and the band at each point, and the length."""

from typing import Any

import numpy as np

from ...data.arrays import Mask, Reals

QUANTILES = (0.1, 0.5, 0.9)
LOW, MEDIAN, HIGH = range(3)
LEAST_COVER, LEAST_OF_PERIOD = 0.5, 0.75
"""A run, or a period, that has values for less than this share of a usual one's rows is incomplete."""
LEAST_LENGTH_SPREAD = 0.05
"""So a run that is a few rows longer is not odd among others that all have one length."""
ODD_LENGTH = 3.0
"""A length is odd beyond this many standard deviations."""


def quantiles_of(runs: Reals) -> Reals:
    """LOW, MEDIAN and HIGH in place of the first axis, as `np.nanquantile` has them, but far quicker."""
    ranked = np.sort(np.moveaxis(runs, 0, -1).copy())
    last = np.maximum(np.count_nonzero(~np.isnan(ranked), axis=-1) - 1, 0)
    ranks = np.multiply.outer(last, QUANTILES)
    below, above = (np.take_along_axis(ranked, end(ranks).astype(np.intp), -1) for end in (np.floor, np.ceil))
    return np.moveaxis(between(below, above, ranks % 1), -1, 0)


def between(a: Reals, b: Reals, share: Any) -> Reals:
    """In halves, which cannot overflow."""
    half = (b / 2 - a / 2) * share
    return np.asarray(a + half + half)


def are_incomplete(covered: Reals, are_periods: bool, is_reference: Mask | bool = True) -> Mask:
    """`covered` counts the rows of each run that have a value."""
    usual = np.median(covered[(covered > 0) & is_reference]) if covered.any() else 1
    return np.asarray(covered < (LEAST_OF_PERIOD if are_periods else LEAST_COVER) * usual)


def length_deviations(lengths: Reals, usual: Reals) -> Reals:
    """How much longer than the `usual` ones each run is, in robust standard deviations of the logarithm."""
    middle = np.median(np.log(usual))
    spread = 1.4826 * np.median(np.abs(np.log(usual) - middle))
    return np.asarray((np.log(lengths) - middle) / max(spread, LEAST_LENGTH_SPREAD))
