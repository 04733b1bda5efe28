"""What a store's series are, which columns its files have, and how a manifest describes them."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from ..data import Axis, Regular
from ..data.matching import Owner
from ..data.table import label_of, unique_labels
from ..data.timeline import exact, regular_timeline
from ..intake import IntakeOptions, Split
from ..series.catalogue import Series
from ..series.dataset import Dataset
from ..series.track import Track

STORE = Owner("store", "series", "keep it in another store")
Entry: TypeAlias = dict[str, Any]
"""A JSON object."""


@dataclass(frozen=True)
class FileShape:
    """The columns of a samples file: perhaps x, then the values, then perhaps the row numbers."""

    has_x: bool
    types: Sequence[np.dtype[Any]]
    """Of the values. A track's first series is in the first of these columns, and so on."""
    has_rows: bool


@dataclass(frozen=True, eq=False)
class StoreLayout:
    catalogue: Dataset
    """The series, on tracks that have counted their rows and hold none."""
    axis: Axis
    """All tracks keep their x in this one type."""
    tags: Mapping[int, tuple[Hashable, ...]] = field(default_factory=dict)
    """For each track of a long table, its value in each column of tags."""

    @property
    def series(self) -> tuple[Series, ...]:
        return self.catalogue.series

    @property
    def is_wide(self) -> bool:
        """Whether all its series share their rows."""
        return self.catalogue.split is None and len(self.catalogue.tracks) == 1

    @property
    def received(self) -> int:
        """Source rows so far, those without an x included."""
        catalogue = self.catalogue
        return catalogue.received if catalogue.split else sum(track.received for track in catalogue.tracks)

    def width(self, track: int) -> int:
        return len(self.catalogue.members(track))

    @property
    def zone(self) -> str | None:
        name: str | None = self.axis.describe()["zone"]
        return "UTC" if name == "+00:00" else name

    @cached_property
    def fields(self) -> list[str]:
        """Names for x, for as many columns of values as any track needs, and for the row numbers."""
        catalogue, split = self.catalogue, self.catalogue.split
        widths = set(map(self.width, range(len(catalogue.tracks))))
        if self.is_wide:
            values = catalogue.labels
        elif split and widths <= {len(split.values)}:
            values = list(split.values)
        else:
            values = [f"value {number + 1}" for number in range(max(widths, default=0))]
        x_name = catalogue.tracks[0].x_name if catalogue.tracks else None
        *_, x, row = unique_labels([*values, "x" if x_name is None else label_of(x_name), "row"])
        return [x, *values, row]

    def schema(self, shape: FileShape) -> pa.Schema:
        x, *values, row = self.fields
        columns = list(zip(values, map(pa.from_numpy_dtype, shape.types), strict=False))
        axis = self.axis
        if axis.kind == "time":
            x_type = pa.timestamp(axis.unit, self.zone)
        else:
            x_type = pa.duration(axis.unit) if axis.temporal else pa.from_numpy_dtype(axis.dtype)
        return pa.schema([(x, x_type)] * shape.has_x + columns + [(row, pa.int64())] * shape.has_rows)


def describe_layout(layout: StoreLayout) -> Entry:
    axis, catalogue = layout.axis, layout.catalogue
    unit, rate = axis.unit if axis.temporal else None, None
    split: Entry | bool | None = False if catalogue.options.by is False else None
    if held := catalogue.split:
        split = {"by": _storable(held.by), "values": held.values, "only": held.only, "x": _storable(held.x)}
        if held.x_helpers:
            split["x_helpers"] = _storable(held.x_helpers)
    if catalogue.options.rate is not None:
        origin = regular_timeline(1, Fraction(1), catalogue.options.start, axis).coordinates[0]
        rate = {"per_second": str(exact(catalogue.options.rate)), "origin": origin}
    return {
        "x": {"field": layout.fields[0], "kind": axis.kind, "unit": unit, "zone": layout.zone},
        "row_field": layout.fields[-1],
        "ignored": sorted(catalogue.unused),
        "received": layout.received,
        "split": split,
        "rate": rate,
        "tracks": [_describe_track(track, layout.tags.get(n)) for n, track in enumerate(catalogue.tracks)],
        "series": [_describe_series(series) for series in catalogue.series],
    }


def parse_layout(entry: Entry, stored: Mapping[int, int]) -> StoreLayout:
    """`stored` has the number of samples on each track."""
    x, tracks = entry["x"], entry["tracks"]
    zone = None if x["zone"] is None else pd.DatetimeTZDtype(tz=x["zone"]).tz
    axis = Axis(x["kind"], x["unit"] or "ns", zone)
    split = None
    if stated := entry["split"]:
        by, only = tuple(map(_name, stated["by"])), None if stated["only"] is None else tuple(stated["only"])
        split = Split(by, tuple(stated["values"]), only, _name(stated["x"]), _helpers(stated))
    options = IntakeOptions(by=False if entry["split"] is False else None, states=True)
    if rate := entry["rate"]:
        start = axis.value(Fraction(rate["origin"])) if axis.temporal else None
        options = replace(options, rate=Fraction(rate["per_second"]), start=start)
    catalogue = Dataset(
        tracks=tuple(_parse_track(track, axis, stored.get(n, 0)) for n, track in enumerate(tracks)),
        series=tuple(map(_parse_series, entry["series"])),
        unused=frozenset(entry["ignored"]),
        owner=STORE,
        options=options,
        split=split,
        received=entry["received"] if split else 0,
    )
    tags = {number: tuple(map(_name, track["tag"])) for number, track in enumerate(tracks) if "tag" in track}
    return StoreLayout(catalogue, axis, tags)


def describe_regular(x: range | Regular) -> Entry:
    if isinstance(x, range):
        return {"origin": x.start, "step": x.step}
    step, samples = list(x.step.as_integer_ratio()), x.samples
    return {"origin": x.origin, "step": step, "first": samples.start, "stride": samples.step}


def parse_regular(entry: Entry, length: int) -> range | Regular:
    origin, step = entry["origin"], entry["step"]
    if "first" not in entry:
        return range(origin, origin + length * step, step)
    first, stride = entry["first"], entry["stride"]
    return Regular(origin, Fraction(*step), range(first, first + length * stride, stride))


def _describe_track(track: Track, tag: tuple[Hashable, ...] | None) -> Entry:
    entry: Entry = {"x": _storable(track.x_name), "index": track.x_is_index, "received": track.received}
    if track.x_helpers:
        entry["x_helpers"] = _storable(track.x_helpers)
    if track.upcoming is not None:
        entry["next"] = describe_regular(track.upcoming)
    return entry if tag is None else {"tag": _storable(tag), **entry}


def _parse_track(entry: Entry, axis: Axis, stored: int) -> Track:
    received = entry["received"]
    upcoming = parse_regular(entry["next"], 0) if "next" in entry else None
    return Track(
        axis,
        _name(entry["x"]),
        entry["index"],
        received=received,
        skipped=received - stored,
        upcoming=upcoming,
        x_helpers=_helpers(entry),
    )


def _describe_series(series: Series) -> Entry:
    entry = {"name": _storable(series.name), "field": series.label, "unit": series.unit}
    entry |= {"track": series.track, "column": series.column}
    if series.states is not None:
        entry["states"] = series.states
    return entry | {flag: True for flag in ("implied", "blank") if getattr(series, flag)}


def _parse_series(entry: Entry) -> Series:
    return Series(
        _name(entry["name"]),
        entry["field"],
        entry["track"],
        entry["column"],
        entry["unit"],
        states=tuple(entry["states"]) if "states" in entry else None,
        implied=entry.get("implied", False),
        blank=entry.get("blank", False),
    )


def _helpers(entry: Entry) -> tuple[Hashable, ...]:
    return tuple(map(_name, entry.get("x_helpers", ())))


def _storable(name: Hashable) -> Hashable:
    """A name that JSON gives back unchanged: the name itself if possible, else its text."""
    if isinstance(name, tuple):
        return tuple(map(_storable, name))
    plain = name.item() if isinstance(name, np.number | np.str_ | np.bool_) else name
    fits = isinstance(plain, str | int | None) or (isinstance(plain, float) and np.isfinite(plain))
    return plain if fits else str(name)


def _name(stored: Any) -> Hashable:
    return tuple(map(_name, stored)) if isinstance(stored, list) else stored
