"""Keeps what a widget has derived from a store, with a stamp that says which rows it follows from."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...series.dataset import Dataset, Derived
from ..files import derived

PREFIX = "data."
"""Before the names of the widget's arrays, which keeps them apart from the stamp's."""


def keep(root: Path, identity: str, name: str, held: Dataset, arrays: derived.Arrays) -> None:
    if ends := [run.x[-1] for track in held.tracks for run in track.runs]:
        end = np.array([max(ends)])
        stamp = {"id": np.array(identity), "rows": np.array([len(held), _rows_before(held, end)]), "end": end}
        derived.save(root, name, stamp | {PREFIX + key: array for key, array in arrays.items()})


def recall(root: Path, identity: str, name: str, held: Dataset) -> Derived | None:
    kept = derived.load(root, name)
    if kept is None or not {"id", "rows", "end"} <= kept.keys() or kept["id"].tolist() != identity:
        return None
    rows, before_end = kept["rows"].tolist()
    late = _rows_before(held, kept["end"]) - before_end
    if not 0 <= late <= len(held) - rows:  # it follows from a later state
        return None
    arrays = {key.removeprefix(PREFIX): array for key, array in kept.items() if key.startswith(PREFIX)}
    return Derived(arrays, rows, late)


def _rows_before(held: Dataset, end: NDArray[Any]) -> int:
    return sum(int(run.search(end)[0]) for track in held.tracks for run in track.runs)
