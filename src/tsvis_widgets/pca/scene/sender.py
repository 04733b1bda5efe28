"""Keeps pages supplied with the records' values, sending little more than what has changed.

A page that holds the values can place complete records itself, so a change of the model costs only its axes.
The values travel in three tiers, each holding what changed since the one before it was cut. All three live in
traits. So a reloaded or exported page has everything, and a lost update is made good by the next.
js/pca/records.js is the other half, and lists the rest of the scene. Figures go by the same rules of colours
and marks.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...data.arrays import Integers, Mask, Reals, thin
from ..records.schema import in_blocks
from ..records.storage import NO_GROUP
from ..replay import Replay
from ..results import limits, score_stored
from ..state import MapState
from .clock import Clock, LabelSteps

MAX_PAGE_RECORDS = 250_000
MAX_PAGE_VALUES = 10_000_000
MOST_REASONS = 4
_MOST_UNTIMED = 1000
_FLOAT32_MAX = float(np.finfo(np.float32).max)
SAMPLE = 15
MOST_SPREADS = 1000
"""An origin this many spreads away from a feature's values still leaves them four digits."""


@dataclass
class _Tier:
    until: int = 0
    """The version of the records that it was cut at."""
    size: int = 0
    spent: int = 0
    """The records sent in this tier since the one before it was cut."""


class RecordSender:
    def __init__(self, state: MapState) -> None:
        self.clock = Clock()
        self.start(state)

    def start(self, state: MapState) -> None:
        self.state = state
        self.origins = np.full(state.records.features, np.nan)
        self._tiers = [_Tier(), _Tier(), _Tier()]
        self._oldest_key: int | None = None
        self.untimed = np.empty(0, np.int64)
        """The keys of the newest records that were sent before a linked widget had their rows."""

    @property
    def first_row(self) -> int:
        """Pages hold the records from this one on: the newest, as many as fit."""
        records = self.state.records
        return max(len(records) - min(MAX_PAGE_RECORDS, MAX_PAGE_VALUES // max(records.features, 1)), 0)

    def renew(self) -> None:
        """Send everything again with the next cut."""
        self._oldest_key = None

    def cut(self) -> list[dict[str, Any] | None]:
        """The three tiers, oldest first, with None for those that stand as they are."""
        records = self.state.records
        keys = records.keys[self.first_row :]
        self._time_late_records()
        level = len(self._tiers) - 1
        # A tier is folded into the one before it once resending it has cost as much as that would.
        while level and self._tiers[level].spent + len(self._changed(level)) > self._tiers[level - 1].size:
            level -= 1
        if self._oldest_key is None or (len(keys) and keys[0] < self._oldest_key) or self._origins_are_off():
            level = 0
        if level == 0:
            self.origins = suitable_origins(self.origins, records.values[self.first_row :], thorough=True)
            records.touch(slice(0))  # a page takes only what has a new version
        self._oldest_key = int(keys[0]) if len(keys) else 0
        for tier in self._tiers[level + 1 :]:
            tier.spent = 0
        return [self._cut(index) if index >= level else None for index in range(len(self._tiers))]

    def key_ranges(self) -> Reals:
        """The keys that pages should hold, as the first and last of each unbroken range."""
        keys = self.state.records.keys[self.first_row :]
        edges = np.ones(len(keys) + 1, np.bool_)
        edges[1:-1] = keys[1:] - keys[:-1] != 1
        return np.column_stack([keys[edges[:-1]], keys[edges[1:]]]).astype(np.float64)

    def _origins_are_off(self) -> bool:
        found = suitable_origins(self.origins, self.state.records.values[self.first_row :], thorough=False)
        return bool((np.abs(found - self.origins) > 0).any())

    def _time_late_records(self) -> None:
        if not len(self.untimed):
            return
        records, had_scale = self.state.records, self.clock.scale is not None
        rows = records.rows_of_keys(self.untimed)
        if (times := self.clock.times(self.state, rows)) is not None and not np.isnan(times).all():
            records.touch(rows[~np.isnan(times)])
            self.untimed = records.keys[rows[np.isnan(times)]]
            if not had_scale:
                self.renew()

    def _since(self, level: int) -> int:
        return self._tiers[level - 1].until if level else 0

    def _changed(self, level: int) -> Integers:
        first, scoring = self.first_row, self.state.scoring
        changed = self.state.records.versions[first:] > self._since(level)
        # A record counts in the next ones' medians.
        for _ in range(scoring.scorer.method.smoothing - 1 if scoring else 0):
            changed[1:] = changed[1:] | changed[:-1]
        return first + np.flatnonzero(changed)

    def _cut(self, level: int) -> dict[str, Any]:
        state, records = self.state, self.state.records
        tier, rows = self._tiers[level], self._changed(level)
        tier.until, tier.size, tier.spent = records.version, len(rows), tier.spent + len(rows)
        if len(new := np.flatnonzero(np.isnan(self.origins))):
            self.origins[new] = suitable_origins(
                self.origins[new], records.values[np.ix_(rows, new)], thorough=True
            )
        codes = records.groups[rows]
        in_use = [code for code in np.unique(codes).tolist() if code != NO_GROUP]
        return {
            "since": self._since(level),
            "until": tier.until,
            "keys": records.keys[rows].astype(np.float64),
            "ids": list(map(str, records.ids[rows])) if records.named else None,
            "groups": codes,
            "labels": [[code, str(state.groups.labels[code])] for code in in_use],
            "finished": records.finished[rows],
            "values": offsets_of(records.values, rows, self.origins),
            "times": self._times(rows),
            "shades": None if state.coloring.scale is None else state.coloring.values(records, rows),
            "verdicts": self._verdicts(rows),
        }

    def _times(self, rows: Integers) -> Reals | None:
        records = self.state.records
        if (times := self.clock.times(self.state, rows)) is not None:
            self.untimed = np.union1d(self.untimed, records.keys[rows[np.isnan(times)]])[-_MOST_UNTIMED:]
        return times

    def _verdicts(self, rows: Integers) -> NDArray[np.float32] | None:
        """By a monitor: T² and Q, then the feature, the blame and the expected value of each reason."""
        if (scoring := self.state.scoring) is None or not len(rows):
            return None
        found = score_stored(self.state, int(rows[0]))
        parts = scoring.reasons(self.state.records.values[rows], self.origins, MOST_REASONS)
        places = rows - rows[0]
        verdicts = np.column_stack([found.t2[places], found.q[places], parts.reshape(len(rows), -1)])
        return offsets_of(verdicts, np.arange(len(rows)), np.zeros(verdicts.shape[1]))


def suitable_origins(origins: Reals, values: Reals, *, thorough: bool) -> Reals:
    """The origins, with new ones where there were none, or where the values have moved far from them.

    It goes by a few rows. If `thorough`, it searches all rows for the features that those few lack.
    """
    if not len(values):
        return origins
    sample = np.sort(values[thin(np.arange(len(values)), SAMPLE)], axis=0)  # NaN comes last
    counts = np.count_nonzero(~np.isnan(sample), axis=0)
    for feature in np.flatnonzero((counts < len(sample) // 2 + 1) & thorough):
        known = thin(np.flatnonzero(~np.isnan(values[:, feature])), SAMPLE)
        sample[: len(known), feature], counts[feature] = np.sort(values[known, feature]), len(known)
    places = np.array([0 * counts, counts // 4, counts // 2, 3 * counts // 4, counts - 1])
    least, low, middle, high, greatest = np.take_along_axis(sample, places, axis=0)
    spread = np.where(high > low, high - low, np.where(greatest > least, greatest - least, np.abs(middle)))
    trusted = thorough | (counts > len(sample) // 2)
    unsuitable = np.isnan(origins) | (np.abs(middle - origins) > MOST_SPREADS * spread)
    return np.where(trusted & unsuitable, middle, origins)


def offsets_of(values: Reals, rows: Integers, origins: Reals) -> NDArray[np.float32]:
    """Those rows as float32 offsets, which keep 1e8 + 0.01 apart. What they cannot hold is cut off."""
    offsets = np.empty((len(rows), len(origins)), np.float32)

    def subtract(part: slice) -> None:
        block = values.take(rows[part], axis=0)
        block -= origins
        block.clip(-_FLOAT32_MAX, _FLOAT32_MAX, out=offsets[part])

    in_blocks(subtract, offsets)
    return offsets


MAX_PATHS = 200
_PATH_STAGES = 16
_PATH_LANDMARKS = 256
MOST_DIAMONDS = 150
DIMMED = 0.22
"""The opacity of the records outside a selection or a linked range, as a share of their own."""
RAMP = 0.0, 0.92
"""The part of viridis that colours numbers. Its yellow end is too faint on white."""


def draw_scene(sender: RecordSender, replay: Replay | None = None) -> dict[str, Any]:
    state, labels = sender.state, sender.clock.label_steps()
    layout, records, beta = state.layout(), state.records, state.learner.beta.value
    plane, alignment, estimates = layout.plane, layout.alignment, layout.estimates
    held = layout.partial >= sender.first_row
    rows = layout.partial[held]
    origins = np.where(np.isnan(sender.origins), 0, sender.origins)
    ramp = state.coloring.scale
    return {
        "count": len(records),
        "unfinished": records.unfinished,
        "provisional": state.learner.provisional,
        "colorings": colorings(state, labels),
        "ramp": ramp and {**ramp.describe(), "range": color_range(state, sender.first_row)},
        "clock": sender.clock.scale and sender.clock.scale.describe(),
        "labels": labels
        and {"names": labels.names, "edges": labels.edges, "codes": labels.codes.astype(np.int32)},
        "monitored": state.scoring is not None,
        "note": state.long_tables and state.long_tables.note,
        "absent": np.flatnonzero(plane.active & np.isnan(sender.origins)).astype(np.int32),
        "keyRanges": sender.key_ranges(),
        "origins": origins,
        "mean": np.where(plane.seen, plane.mean - origins, 0),
        "deviation": plane.deviation,
        "scale": plane.scale,
        "axes": plane.axes,
        "variances": plane.variances,
        "explained": plane.variances.sum() / (plane.total_variance or 1),
        "matrix": alignment.matrix,
        "offset": [alignment.offset.real, alignment.offset.imag],
        "limits": np.array(limits(state)),
        "estimates": {
            "keys": records.keys[rows].astype(np.float64),
            "positions": alignment.positions(estimates.scores[held]),
            "scores": estimates.expected[held],
            "errors": alignment.covariances(estimates.errors[held]),
            "uncertainty": estimates.uncertainty(beta)[held].astype(np.float32),
        },
        "replay": replay and {key: getattr(replay, key) for key in ("position", "steps", "playing")},
        "paths": retraced(state, rows[~records.finished[rows]]),
    }


def retraced(state: MapState, rows: Integers) -> dict[str, Any]:
    """The paths of those that changed last: where they stood after each arrival, on today's map."""
    layout, records, beta = state.layout(), state.records, state.learner.beta.value
    rows = rows[np.argsort(records.versions[rows], kind="stable")[-MAX_PATHS:]]
    values, stages = records.stages(rows, _PATH_STAGES)
    estimates = layout.estimate(values, _PATH_LANDMARKS)
    return {
        "keys": records.keys[rows].astype(np.float64),
        "stages": stages.astype(np.int32),
        "positions": layout.alignment.positions(estimates.scores),
        "uncertainty": estimates.uncertainty(beta).astype(np.float32),
    }


def colorings(state: MapState, labels: LabelSteps | None) -> list[str]:
    """What the records can be coloured by. The first is the default."""
    grouped = state.schema.group is not None or bool(state.groups.codes)
    present = {"label": labels is not None, "color": state.coloring.scale is not None, "group": grouped}
    return [name for name, there in present.items() if there]


def color_range(state: MapState, first_row: int) -> tuple[float, float]:
    """The least and the greatest value that the records from this row on are coloured by."""
    values = state.coloring.values(state.records, slice(first_row, None))
    low, high = np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)
    return (float(low), float(high)) if low <= high else (0.0, 0.0)


def has_ring(finished: Mask, uncertainty: Reals) -> Mask:
    """Which estimated records get a ring. A finished one that lacks little is as good as complete."""
    return ~finished | (uncertainty >= 0.25)


def diamonds(oddness: Reals, urgent: Mask, most: int = MOST_DIAMONDS) -> Integers:
    """Which records get a diamond, oddest first. js/pca/placement.js has the same rule.

    In a crowd, two thirds of the places go first to the `urgent`: those that are unfinished or selected.
    """
    odd = np.flatnonzero(oddness > 1)
    odd = odd[np.argsort(-oddness[odd], kind="stable")]
    favoured = urgent[odd] & (np.cumsum(urgent[odd]) <= 2 * most // 3)
    return odd[favoured | (np.cumsum(~favoured) <= most - np.count_nonzero(favoured))]
