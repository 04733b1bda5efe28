"""Joins the alarms that belong together into episodes. docs/monitor-method.md gives the rules."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .feature_alarms import Excursions
from .scoring import GAP_STEPS, Chance

SCORE = -1
"""Stands for the score of all features, among the numbers of single ones."""
PAUSE_SHARE, SPREAD_SHARE = 0.001, 0.01
"""Of the record: the longest pause within an episode, and the longest wait for its next feature."""
SPREAD_PAUSES = 2
LEAST_PEAK, LEAST_ROWS = 1.5, 5
"""A feature that reaches neither has only brushed its limit."""


@dataclass(frozen=True)
class Episode:
    start: Any
    end: Any
    peak: float
    """As a multiple of the limit."""
    weight: float
    """How grave it is. It grows with the rows, the features and the logarithms of their deviations."""
    onsets: Excursions
    """A row for each feature that left normal, the first one first."""


def find_episodes(
    features: Excursions, score: Excursions, chance: Chance, step: float, length: float
) -> list[Episode]:
    """The gravest first. `step` is from one row to the next, and `length` the record's, in coordinates."""
    pause = max(GAP_STEPS * step, PAUSE_SHARE * length)
    spread = max(SPREAD_PAUSES * pause, SPREAD_SHARE * length)
    table = Excursions.joined([features, score[chance.is_exceeded(score.peak, score.rows)]]).by_feature()
    begins = np.diff(table.feature, prepend=SCORE - 1) != 0
    begins[1:] |= table.start[1:] - table.end[:-1] > pause
    table = table.merged(begins)
    table = table[(table.peak >= LEAST_PEAK) | (table.rows >= LEAST_ROWS)].in_order()
    episodes = [_episode(table[members]) for members in _group(table, pause, spread)]
    return sorted(episodes, key=lambda episode: -episode.weight)


def _group(table: Excursions, pause: float, spread: float) -> list[list[int]]:
    groups: list[list[int]] = []
    ends: list[float] = []
    group_of: dict[int, int] = {}
    last_onset, has_only_crept = -np.inf, False
    rows = zip(table.feature.tolist(), table.start.tolist(), table.end.tolist(), strict=True)
    for row, (feature, start, end) in enumerate(rows):
        is_sudden = bool(table.is_sudden[row])
        follows = groups and start - last_onset <= spread and start - ends[-1] <= pause
        if follows and not (is_sudden and has_only_crept and group_of.get(feature) != len(groups) - 1):
            number = len(groups) - 1
        elif feature in group_of and start <= ends[group_of[feature]]:
            number = group_of[feature]  # it comes and goes while its episode lasts
        else:
            number = len(groups)
            groups.append([])
            ends.append(end)
            last_onset, has_only_crept = start, not is_sudden and feature != SCORE
        if number == len(groups) - 1 and group_of.get(feature) != number:
            last_onset = start
        groups[number].append(row)
        ends[number], group_of[feature] = max(ends[number], end), number
    return groups


def _episode(members: Excursions) -> Episode:
    onsets = members[members.feature != SCORE].onsets()
    return Episode(members.start[0], members.end.max(), members.peak.max(), members.weight.sum(), onsets)
