"""The kinds of things that lanes show. js/chart/kinds/ has the other half of each, under the same name."""

from typing import Any

from .density import DensityKind
from .kind import Kind
from .line import LineKind
from .points import PointsKind, SamplesKind
from .runs import RunsKind
from .spectrogram import SpectrogramKind
from .states import StatesKind

KINDS: dict[str, type[Kind[Any]]] = {
    "line": LineKind,
    "points": PointsKind,
    "samples": SamplesKind,
    "density": DensityKind,
    "states": StatesKind,
    "spectrogram": SpectrogramKind,
    "runs": RunsKind,
}
