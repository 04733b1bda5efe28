"""The number or time that each record is coloured by."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...data import Axis
from ...data.arrays import Integers, Reals
from ...data.checks import suggest
from ...data.table import label_of
from .scale import Scale, read_colors
from .schema import CheckedRows, Schema, is_name
from .storage import Records

TIME = "time"
"""This name stands for the records' times, whatever their column is called."""


@dataclass(frozen=True)
class Coloring:
    """Where the colours come from. Unless that is a feature, their values are the records' `shades`."""

    given: Any = None
    """A name, an array or None, as the user gave it."""
    scale: Scale | None = None
    """None until a record has a value."""
    feature: int | None = None

    @cached_property
    def name(self) -> Hashable:
        return self.given if is_name(self.given) else None

    def is_by(self, given: object) -> bool:
        if given is None:
            return self.given is None and self.scale is None
        return is_name(given) and self.name is not None and given == self.name

    def values(self, records: Records, rows: Integers | slice) -> Reals:
        return records.shades[rows] if self.feature is None else records.values[rows, self.feature]

    def shades_of(self, batch: CheckedRows) -> tuple["Coloring", Reals | None]:
        """The colouring once it has these rows, and their shades, if they have any."""
        timeline = batch.colors or (batch.times if self.name == TIME else None)
        if timeline is None or self.feature is not None or (scale := Scale.of(timeline)) is None:
            return self, None
        if self.scale is not None and not self.scale.suits(timeline.axis):
            raise TypeError(
                f"The map is coloured by {self.scale.axis.kind}s, but the new rows' colours are "
                f"{scale.axis.kind}s. Convert them, or set color to None."
            )
        scale = self.scale or replace(scale, name=scale.name if self.name is None else label_of(self.name))
        return replace(self, scale=scale), scale.offsets(timeline)


def choose_coloring(
    given: Any, schema: Schema, records: Records, time_scale: Scale | None
) -> tuple[Coloring, Reals | None]:
    """The colouring for what the user assigned, and the shades that the stored records then have."""
    if given is None:
        return Coloring(), None
    if not is_name(given):
        return _from_values(given, _by_record(given, records))
    label = label_of(given)
    if label in schema.labels:
        return Coloring(given, Scale(Axis("number"), name=label), schema.position(given)), None
    if not len(records):
        return Coloring(given), None
    if time_scale is not None and label in (TIME, time_scale.name):
        return Coloring(given, replace(time_scale, name=label)), records.times
    if label == label_of("id" if schema.id is None else schema.id):
        return _from_values(given, pd.Series(records.ids_at(slice(None)), name=label).infer_objects())
    known = [*schema.labels, *([time_scale.name or TIME] if time_scale else [])]
    raise ValueError(
        f"The map keeps no column {given!r} to colour by. {suggest(given, known)} "
        "For another column, assign its values, with one for each record."
    )


def _from_values(given: Any, values: Any) -> tuple[Coloring, Reals | None]:
    timeline = read_colors(values, len(values))
    scale = Scale.of(timeline)
    return Coloring(given, scale), scale.offsets(timeline) if scale else None


def _by_record(values: Any, records: Records) -> Any:
    """A Series whose index holds the ids is matched by id. Anything else has a value for each record."""
    if isinstance(values, pd.Series) and values.index.is_unique:
        ids = pd.Index(records.ids_at(slice(None)), tupleize_cols=False)
        found = np.count_nonzero(ids.isin(values.index))
        if found == len(records) or (found and len(values) != len(records)):
            return values.reindex(ids)
    read_colors(values, len(records))
    return values
