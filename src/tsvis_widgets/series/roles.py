"""Tells measurements from bookkeeping, so that a first picture leads with what its owner came to see.

Values decide, and names are only hints: no column is demoted for its name alone.
"""

import re
from collections.abc import Sequence
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from ..data.table import words_of
from .catalogue import Series, by_track
from .dataset import Dataset
from .track import Track

Role: TypeAlias = Literal[
    "measurement", "state", "label", "flag", "counter", "date part", "id", "constant", "empty"
]
ROLES: tuple[Role, ...] = get_args(Role)
"""The most interesting first."""

STRETCHES, STRETCH = 8, 128
"""A series is judged by this many stretches of so many samples, from all along it."""
MAX_CODES = 32
STEADY_SHARE = 0.9
LEAST_STEPS = {"named": 2, "by one": 16, "by more": 64}
"""How many steps show that a series counts: few if its name says so, and fewer if it counts in ones."""

_WORDS: dict[Role, str] = {
    "date part": "year yr yy yyyy month mo mm day dy dd doy weekday week hour hr hh minute mn second ss "
    "jahr monat tag stunde annee année mois jour heure año ano mes dia día hora",
    "counter": "record rec index idx row line sample scan seq sequence counter frame packet tick ticks "
    "time timestamp elapsed uptime millis seconds clock zeit unnamed nr no zähler",
    "id": "id uid uuid serial station site device bib subject number nr no num",
    "flag": "quality qual qc qa qf flag flags status source uncert valid validity error err qualität",
    "label": "label class target activity category cluster fault anomaly changepoint mode state phase step "
    "batch group",
}
_HINTS = {role: frozenset(words.split()) for role, words in _WORDS.items()}


def find_roles(data: Dataset) -> dict[Series, Role]:
    """The role of each series, in the dataset's order."""
    roles: dict[Series, Role] = {}
    for track, members in by_track(data.series).items():
        roles.update(zip(members, _track_roles(data.tracks[track], members), strict=True))
    return {series: roles[series] for series in data.series}


def probe_values(track: Track, members: Sequence[Series]) -> NDArray[np.float64]:
    """[series, stretch, sample] from the longest run of a track that has rows. Infinities are NaN."""
    run = max(track.runs, key=len)
    if len(run) <= STRETCHES * STRETCH:
        rows = np.arange(run.start, len(run.x))[None]
    else:
        starts = np.linspace(run.start, len(run.x) - STRETCH, STRETCHES).astype(np.int64)
        rows = starts[:, None] + np.arange(STRETCH)
    values = np.array([run.trees[series.column].values[rows] for series in members], np.float64)
    return np.where(np.isfinite(values), values, np.nan)


def _track_roles(track: Track, members: list[Series]) -> list[Role]:
    if not track.runs:
        return ["empty"] * len(members)
    values = probe_values(track, members)
    flat = values.reshape(len(members), -1)
    varies = np.fmax.reduce(flat, axis=1) > np.fmin.reduce(flat, axis=1)
    whole = ((flat == np.rint(flat)) | np.isnan(flat)).all(axis=1)
    roles: list[Role] = []
    for series, probed, has_spread, is_whole in zip(members, values, varies, whole, strict=True):
        still = None if has_spread else stillness(track, series)
        hints = _hints(series.label, probed)
        if still is None and getattr(series, "states", None) is not None:
            roles.append("flag" if "flag" in hints else "state")
        else:
            roles.append(still or _role(probed, hints, is_whole))
    return roles


def stillness(track: Track, series: Series) -> Role | None:
    """By all its samples, since one that the probe missed may be the very event of interest."""
    if not track.runs:
        return "empty"
    measured = [run.bounds(series.column, log=False) for run in track.runs]
    low, high = np.fmin.reduce(measured, axis=None), np.fmax.reduce(measured, axis=None)
    if np.isnan(low):
        return "empty"
    return "constant" if low == high and len(track) > 1 else None


def _hints(label: str, values: NDArray[np.float64]) -> set[Role]:
    words = words_of(re.sub(r"[(\[].*|\d", " ", label))
    hints = {role for role, known in _HINTS.items() if not known.isdisjoint(words)}
    if len(words) != 1 or re.search(r"\d", label):  # "rain_mm" and "tag7" are no parts of a date
        hints.discard("date part")
    if words in (["mm"], ["dd"], ["hh"], ["ss"]) and (values > 60).any():  # DD is also the wind's direction
        hints.discard("date part")
    if re.search(r"[(\[](?:m?s|secs?|min|h)[)\]]", label, re.I):  # so it may be a clock
        hints.add("counter")
    return hints


def _role(values: NDArray[np.float64], hints: set[Role], whole: bool) -> Role:
    if whole and "date part" in hints:
        return "date part"
    if (whole or "counter" in hints) and _counts(values, named="counter" in hints):
        return "counter"
    if not whole:
        return "measurement"
    if "id" in hints:
        return "id"
    codes = np.unique(values[~np.isnan(values)])
    if "flag" in hints and len(codes) <= MAX_CODES:
        return "flag"
    is_switch = values.size >= STRETCH and codes.tolist() == [0, 1]
    return "label" if is_switch or ("label" in hints and len(codes) <= MAX_CODES) else "measurement"


def _counts(values: NDArray[np.float64], *, named: bool) -> bool:
    """Whether nearly every step is the same one upwards. It may wrap round, as the time of day does."""
    steps = np.diff(values).ravel()
    steps = steps[~np.isnan(steps)]
    if len(steps) < LEAST_STEPS["named"]:
        return False
    usual = float(np.median(steps))
    least = LEAST_STEPS["named" if named else "by one" if usual == 1 else "by more"]
    steady = float(np.mean(np.abs(steps - usual) <= usual / 20))
    return usual > 0 and len(steps) >= least and steady >= STEADY_SHARE
