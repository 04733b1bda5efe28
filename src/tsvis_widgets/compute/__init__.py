"""Kernels, what stands in for them until they are compiled, and how work is spread over the cores."""

from .cores import CORES, cached_slices, spread, spread_over
from .kernels import formula, kernel, kernel_with
from .stand_ins import UnsuitedError, until_compiled
