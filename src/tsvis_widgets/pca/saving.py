"""A map's state as the contents of a file, with all that later results need. See docs/model-format.md."""

from collections.abc import Hashable
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from ..data import Axis, Timeline, written_out
from ..data.archive import Contents, Format, decode_name, encode_name
from ..monitor import saving as monitor_file
from ..monitor.monitor import monitor_of, scorer_of
from ..series.track import Run, Track
from .layout import Alignment
from .records.colors import Coloring
from .records.long_tables import GridEnd, LongTables
from .records.scale import Scale
from .records.schema import Schema
from .records.storage import Subset
from .state import MapState, ModelOptions

FORMAT = Format("map", version=1)
_RECORD_ARRAYS = (
    *("values", "arrivals", "keys", "groups", "known", "finished"),
    *("batches", "versions", "anchors", "times", "shades"),
)


def to_contents(state: MapState) -> Contents:
    schema, coloring = state.schema, state.coloring
    weights = state.options.weights_for(schema) if schema.names else None
    if weights is None and state.options.weights is not None:
        raise ValueError("A map with weights can be saved once it has features. Push some rows first.")
    options = asdict(replace(state.options, weights=None))
    fields = {
        "features": list(map(encode_name, schema.names)),
        "id": encode_name(schema.id),
        "group": encode_name(schema.group),
        "indexed": schema.indexed,
        "others": sorted(schema.others),
        "options": {name: encode_name(value) for name, value in options.items()},
        "weights": None if weights is None else weights.tolist(),
        "estimator": state.estimator,
        "learning": state.learning,
        "time_scale": _encode_scale(state.time_scale),
        "color": [encode_name(coloring.name), _encode_scale(coloring.scale), coloring.feature],
    }
    return Contents(fields, {}).holding(
        records=_records(state),
        learner=_learner(state),
        model=state.learner.model.contents(),
        long_tables=_long_tables(state.long_tables) if state.long_tables else None,
        monitor=monitor_file.to_contents(scorer_of(state.monitor)) if state.monitor else None,
    )


def from_contents(contents: Contents) -> MapState:
    fields = contents.fields
    names = list(map(decode_name, fields["features"]))
    id, group = decode_name(fields["id"]), decode_name(fields["group"])
    schema = Schema(names, id, group, fields["others"], indexed=fields["indexed"])
    options = ModelOptions(**fields["options"] | {"weights": fields["weights"]})
    state = MapState(schema, options, fields["estimator"])
    state.learning, state.time_scale = fields["learning"], _decode_scale(fields["time_scale"])
    name, scale, feature = fields["color"]
    state.coloring = Coloring(decode_name(name), _decode_scale(scale), feature)
    _restore_records(state, contents.part("records"))
    if name is None and state.coloring.scale is not None:  # the colours were given as values
        values = [
            None if np.isnan(shade) else state.coloring.scale.value(shade) for shade in state.records.shades
        ]
        state.coloring = replace(state.coloring, given=pd.Series(values).array)
    state.learner.model.restore(contents.part("model"))
    _restore_learner(state, contents.part("learner"))
    if fields["long_tables"]:
        state.long_tables = _restore_long_tables(contents.part("long_tables"))
    if fields["monitor"]:
        state.use_monitor(monitor_of(monitor_file.from_contents(contents.part("monitor"))))
    return state


def _records(state: MapState) -> Contents:
    records, groups = state.records, state.groups
    fields = {
        "next_key": records.next_key,
        "version": records.version,
        "ids": list(map(encode_name, records.ids)) if records.named else None,
        "groups": [[code, encode_name(label)] for code, label in groups.labels.items()],
        "hidden_groups": groups.hidden,
        "free_groups": groups.free,
        "crowd": groups.crowd,
    }
    subsets = {name: subset.keys for name, subset in state.subsets.items()}
    return Contents(fields, {name: getattr(records, name) for name in _RECORD_ARRAYS} | subsets)


def _restore_records(state: MapState, contents: Contents) -> None:
    records, groups, fields = state.records, state.groups, contents.fields
    count, blanks = len(contents.arrays["keys"]), records.arrays
    arrays = {
        name: contents.array(name, blanks[name].dtype, count, *blanks[name].shape[1:])
        for name in _RECORD_ARRAYS
    }
    ids = map(decode_name, fields["ids"] if records.named else [None] * count)
    records.restore(arrays | {"ids": np.fromiter(ids, object, count)}, fields["next_key"], fields["version"])
    for code, label in fields["groups"]:
        groups.add(decode_name(label), code)
    groups.hidden, groups.free, groups.crowd = fields["hidden_groups"], fields["free_groups"], fields["crowd"]
    for name in state.subsets:
        state.subsets[name] = Subset.of(records, records.rows_of_keys(contents.array(name, np.int64, None)))


def _learner(state: MapState) -> Contents:
    learner, alignment = state.learner, None
    if state.anchored is not None and learner.holds(state.anchored[0]):
        turn, offset, flip = asdict(state.anchored[1]).values()
        alignment = [turn.real, turn.imag, offset.real, offset.imag, bool(flip)]
    fields = {
        "batches": learner.batches,
        "stale": learner.stale,
        "beta": [learner.beta.value, learner.beta.gradients, learner.beta.steps],
        "alignment": alignment,
        "rows_since_anchored": state.rows_since_anchored,
    }
    return Contents(fields, {"active": learner.active})


def _restore_learner(state: MapState, contents: Contents) -> None:
    learner, fields = state.learner, contents.fields
    learner.activate(contents.array("active", np.bool_, state.records.features))
    learner.batches, learner.stale = fields["batches"], fields["stale"]
    learner.beta.value, learner.beta.gradients, learner.beta.steps = fields["beta"]
    state.rows_since_anchored = fields["rows_since_anchored"]
    if fields["alignment"] is not None:
        *parts, flip = fields["alignment"]
        state.anchored = learner.plane(), Alignment(complex(*parts[:2]), complex(*parts[2:]), flip)


def _long_tables(tables: LongTables) -> Contents:
    arrays, end = {}, tables.end
    for place, track in enumerate(tables.recent.values()):
        run = Run.merged(list(track.runs)) if track.runs else None
        arrays[f"x{place}"] = written_out(run.x) if run else np.empty(0, np.int64)
        arrays[f"values{place}"] = run.trees[0].values if run else np.empty(0)
    fields = {
        "by": encode_name(tables.by if isinstance(tables.by, Hashable) else tuple(tables.by)),
        "by_several": not isinstance(tables.by, Hashable),
        "tags": [[label, _encode_axis(track.axis)] for label, track in tables.recent.items()],
        "end": end and [_encode_axis(end.axis), end.step, end.coordinate],
        "note": tables.note,
    }
    return Contents(fields, arrays)


def _restore_long_tables(contents: Contents) -> LongTables:
    fields, recent = contents.fields, {}
    for place, (label, stored_axis) in enumerate(fields["tags"]):
        axis, x = _decode_axis(stored_axis), contents.arrays[f"x{place}"]
        values = contents.array(f"values{place}", contents.arrays[f"values{place}"].dtype, len(x))
        recent[label] = Track(axis).extended(Timeline(axis, x), [values])
    by: Any = decode_name(fields["by"])
    end = fields["end"] and GridEnd(_decode_axis(fields["end"][0]), *fields["end"][1:])
    return LongTables(list(by) if fields["by_several"] else by, recent, end, fields["note"])


def _encode_axis(axis: Axis) -> list[Any]:
    return [axis.kind, axis.unit, axis.describe()["zone"]]


def _decode_axis(stored: list[Any]) -> Axis:
    kind, unit, zone = stored
    return Axis(kind, unit, zone and pd.DatetimeTZDtype(tz=zone).tz)


def _encode_scale(scale: Scale | None) -> list[Any] | None:
    return None if scale is None else [_encode_axis(scale.axis), scale.origin, scale.name]


def _decode_scale(stored: list[Any] | None) -> Scale | None:
    return None if stored is None else Scale(_decode_axis(stored[0]), int(stored[1]), str(stored[2]))
