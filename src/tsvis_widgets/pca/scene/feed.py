"""Keeps pages supplied with the records' values, sending little more than what has changed.

A page that holds the values can place complete records itself, so a change of the model costs only its axes.
The values travel in three tiers, each holding what changed since the one before it was cut. All three live in
traits. So a reloaded or exported page has everything, and a lost update is made good by the next.
js/pca/records.js is the other half.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...data.arrays import Integers, Reals
from ..records.storage import NO_GROUP
from ..stream import Stream

MAX_PAGE_RECORDS = 250_000
MAX_PAGE_VALUES = 10_000_000
_FLOAT32_MAX = float(np.finfo(np.float32).max)


@dataclass
class _Tier:
    until: int = 0
    """The version of the records that it was cut at."""
    size: int = 0
    spent: int = 0
    """The records sent in this tier since the one before it was cut."""


class Feed:
    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        self.origins = np.full(stream.records.features, np.nan)
        """Values go as float32 offsets from these, which keeps the detail of 1e8 + 0.01."""
        self._tiers = [_Tier(), _Tier(), _Tier()]
        self._oldest_key: int | None = None

    @property
    def first_row(self) -> int:
        """Pages hold the records from this one on: the newest, as many as fit."""
        records = self.stream.records
        return max(len(records) - min(MAX_PAGE_RECORDS, MAX_PAGE_VALUES // max(records.features, 1)), 0)

    def cut(self) -> list[dict[str, Any] | None]:
        """The three tiers, oldest first, with None for those that stand as they are."""
        keys = self.stream.records.keys[self.first_row :]
        level = len(self._tiers) - 1
        # A tier is folded into the one before it once resending it has cost as much as that would.
        while level and self._tiers[level].spent + len(self._changed(level)) > self._tiers[level - 1].size:
            level -= 1
        if self._oldest_key is None or (len(keys) and keys[0] < self._oldest_key):
            level = 0
        self._oldest_key = int(keys[0]) if len(keys) else 0
        for tier in self._tiers[level + 1 :]:
            tier.spent = 0
        return [self._cut(index) if index >= level else None for index in range(len(self._tiers))]

    def runs(self) -> Reals:
        """The keys that pages should hold, as the first and last of each unbroken run."""
        keys = self.stream.records.keys[self.first_row :]
        edges = np.ones(len(keys) + 1, np.bool_)
        edges[1:-1] = keys[1:] - keys[:-1] != 1
        return np.column_stack([keys[edges[:-1]], keys[edges[1:]]]).astype(np.float64)

    def _since(self, level: int) -> int:
        return self._tiers[level - 1].until if level else 0

    def _changed(self, level: int) -> Integers:
        first = self.first_row
        return first + np.flatnonzero(self.stream.records.versions[first:] > self._since(level))

    def _cut(self, level: int) -> dict[str, Any]:
        records, tier, rows = self.stream.records, self._tiers[level], self._changed(level)
        tier.until, tier.size, tier.spent = records.version, len(rows), tier.spent + len(rows)
        values, codes, labels = records.values[rows], records.groups[rows], list(self.stream.groups)
        for position in np.flatnonzero(np.isnan(self.origins)):
            if len(known := values[~np.isnan(values[:, position]), position][:101]):
                self.origins[position] = np.sort(known)[len(known) // 2]
        values -= self.origins
        return {
            "since": self._since(level),
            "until": tier.until,
            "keys": records.keys[rows].astype(np.float64),
            "ids": list(map(str, records.ids[rows])) if records.named else None,
            "groups": codes,
            "labels": [[code, str(labels[code])] for code in np.unique(codes).tolist() if code != NO_GROUP],
            "finished": records.finished[rows],
            "values": np.clip(values, -_FLOAT32_MAX, _FLOAT32_MAX, out=values).astype(np.float32),
        }
