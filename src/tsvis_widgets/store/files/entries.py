"""A layout, and an x that needs no array, as the entries of a manifest."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ...data import Axis, Regular
from ...data.timeline import exact, regular_timeline
from ...intake import IntakeOptions, Split
from ...series.catalogue import Series
from ...series.dataset import Dataset
from ...series.track import Track
from .layout import STORE, StoreLayout

Entry: TypeAlias = dict[str, Any]
"""A JSON object."""


def describe_layout(layout: StoreLayout) -> Entry:
    axis, catalogue = layout.axis, layout.catalogue
    unit = axis.unit if axis.temporal else None
    return {
        "x": {"field": layout.fields[0], "kind": axis.kind, "unit": unit, "zone": layout.zone},
        "row_field": layout.fields[-1],
        "ignored": sorted(catalogue.unused),
        "received": layout.received,
        "split": _describe_split(catalogue),
        "rate": _describe_rate(catalogue.options, axis),
        "tracks": [_describe_track(track, layout.tags.get(n)) for n, track in enumerate(catalogue.tracks)],
        "series": [_describe_series(series) for series in catalogue.series],
    }


def parse_layout(entry: Entry, stored: Mapping[int, int]) -> StoreLayout:
    """`stored` has the number of samples on each track."""
    x, tracks = entry["x"], entry["tracks"]
    zone = None if x["zone"] is None else pd.DatetimeTZDtype(tz=x["zone"]).tz
    axis = Axis(x["kind"], x["unit"] or "ns", zone)
    split = _parse_split(entry["split"]) if entry["split"] else None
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


def _describe_split(catalogue: Dataset) -> Entry | bool | None:
    if (split := catalogue.split) is None:
        return False if catalogue.options.by is False else None
    entry = {"by": _storable(split.by), "values": split.values, "only": split.only, "x": _storable(split.x)}
    return entry | {"x_helpers": _storable(split.x_helpers)} if split.x_helpers else entry


def _parse_split(entry: Entry) -> Split:
    only = None if entry["only"] is None else tuple(entry["only"])
    return Split(
        tuple(map(_name, entry["by"])), tuple(entry["values"]), only, _name(entry["x"]), _helpers(entry)
    )


def _helpers(entry: Entry) -> tuple[Hashable, ...]:
    return tuple(map(_name, entry.get("x_helpers", ())))


def _describe_rate(options: IntakeOptions, axis: Axis) -> Entry | None:
    if options.rate is None:
        return None
    origin = regular_timeline(1, Fraction(1), options.start, axis).coordinates[0]
    return {"per_second": str(exact(options.rate)), "origin": origin}


def _storable(name: Hashable) -> Hashable:
    """A name that JSON gives back unchanged: the name itself if possible, else its text."""
    if isinstance(name, tuple):
        return tuple(map(_storable, name))
    plain = name.item() if isinstance(name, np.number | np.str_ | np.bool_) else name
    fits = isinstance(plain, str | int | None) or (isinstance(plain, float) and np.isfinite(plain))
    return plain if fits else str(name)


def _name(stored: Any) -> Hashable:
    return tuple(map(_name, stored)) if isinstance(stored, list) else stored
