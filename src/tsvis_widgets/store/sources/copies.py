"""Another store, as frames that fit in memory."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Protocol, runtime_checkable

import pandas as pd

from ...intake import IntakeOptions
from ...series.ordered import OrderedRows, RunSlice
from ..reading.frames import read_frame, wide_frame
from ..reading.long_frames import columns_of_tags, columns_of_values, long_frame
from ..reading.state import StoreState
from .batches import BLOCK_VALUES


@runtime_checkable
class Stored(Protocol):
    """A `SeriesStore`, which this module cannot import. It is read in the one state that it has at first."""

    def _latest(self) -> StoreState: ...


def options_for(state: StoreState, options: IntakeOptions) -> IntakeOptions:
    """The options under which the `frames` give the same series again."""
    layout = state.layout
    if layout.is_wide:
        return options if options.by is not None else replace(options, by=False)
    y = columns_of_values(layout) if options.y is None else options.y
    return replace(options, y=y, by=columns_of_tags(layout))


def frames(state: StoreState) -> Iterator[pd.DataFrame]:
    layout = state.layout
    if not state.segments:
        yield read_frame(state, None, None, None)
    # All files are mapped at once, so that they stay readable if a writer merges them away.
    for run in [run for segment in state.segments for run in state.samples_file(segment).runs]:
        series = layout.catalogue.members(run.track)
        rows = OrderedRows(layout.axis, [RunSlice(run, 0, len(run.x))], range(len(series)))
        for block in rows.blocks(max(BLOCK_VALUES // len(series), 1024)):
            samples = block.samples()
            if layout.is_wide:
                frame = wide_frame(layout, series, samples)
                frame.attrs["units"] = {member.name: member.unit for member in series}
                yield frame
            else:
                yield long_frame(layout, [(series, samples)])
