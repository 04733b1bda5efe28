"""From the `lanes` trait to lanes and their y scales. js/chart/lanes/arrangement.js knows the same rules."""

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from ...series.catalogue import Series
from ...series.dataset import Dataset

Layout: TypeAlias = Literal["auto"] | bool | list[list[Hashable]]
"""What the `lanes` trait holds."""
Groups: TypeAlias = list[list[Series]]
"""Every series, hidden or not, by lane."""

MAIN = "main"
SECOND = "second"
LEAST_HEIGHTS = {"numbers": 62, "states": 38}
"""Of a lane with its name, in CSS pixels."""


@dataclass(frozen=True)
class Scale:
    """A y axis, and the shown series on it."""

    key: str
    """What a pinned range is remembered by."""
    members: list[Series]
    right: bool = False


@dataclass(frozen=True)
class Lane:
    members: list[Series]
    """Those that are shown."""
    scales: list[Scale]
    """None for a lane of states."""

    @property
    def least_height(self) -> int:
        return LEAST_HEIGHTS["numbers" if self.scales else "states"]


def group(data: Dataset, layout: Layout, automatic: Callable[[], Groups]) -> Groups:
    """Series that a list does not name follow it, as `automatic` groups them. Text never shares a lane."""
    if layout == "auto":
        return automatic()
    if layout is True:
        return [[series] for series in data.series]
    if layout is False:
        return _without_shared_text([list(data.series)])
    listed = [[data.find(name) for name in names if data.has(name)] for names in layout]
    named = {series for lane in listed for series in lane}
    rest = automatic() if len(named) < len(data.series) else []
    return _without_shared_text([*listed, *([own for own in lane if own not in named] for lane in rest)])


def shown_lanes(groups: Groups, hidden: Collection[Series], secondary: Collection[Series]) -> list[Lane]:
    """The lanes that have a series to show. If none has, there is one empty lane."""
    is_main, lanes = is_one_plot(groups), []
    for members in groups:
        shown = [series for series in members if series not in hidden]
        name = f"lane {members[0].label}"
        left, right = (MAIN, SECOND) if is_main else (name, f"right of {name}")
        sides = [
            Scale(left, [series for series in shown if series not in secondary]),
            Scale(right, [series for series in shown if series in secondary], right=True),
        ]
        if shown:
            lanes.append(Lane(shown, [] if _holds_states(members) else [own for own in sides if own.members]))
    return lanes or [Lane([], [Scale(MAIN, [])])]


def is_one_plot(groups: Groups) -> bool:
    """Whether all numbers are in one lane, whose axes are then the MAIN and the SECOND one."""
    return sum(not _holds_states(members) for members in groups) == 1


def on_screen(lanes: Sequence[Lane], top: int, room: float) -> range:
    """The lanes that fit in `room` from the `top` one, or from an earlier one if there is room to spare."""
    start = min(top, len(lanes) - 1)
    stop, used = start + 1, lanes[start].least_height
    while stop < len(lanes) and used + lanes[stop].least_height <= room:
        used += lanes[stop].least_height
        stop += 1
    while stop == len(lanes) and start > 0 and used + lanes[start - 1].least_height <= room:
        start -= 1
        used += lanes[start].least_height
    return range(start, stop)


def _holds_states(members: list[Series]) -> bool:
    """A boolean that shares its lane is a line, at 0 and 1."""
    return len(members) == 1 and members[0].states is not None


def _without_shared_text(groups: Groups) -> Groups:
    parted: Groups = []
    for members in groups:
        parted.append([series for series in members if not series.is_text])
        parted.extend([series] for series in members if series.is_text)
    return [members for members in parted if members]
