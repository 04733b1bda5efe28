"""What a view costs with 2,000 series, against 10: drawn, and encoded as it goes to the page."""

import itertools
import json
from collections.abc import Callable

import numpy as np
import pandas as pd

import tsvis_widgets as tv
from tsvis_widgets.wire.codec import pack

from .long_series import HEIGHT, WIDTH, values
from .measure import print_table, race, verdict

ROWS = 50_000


def wide(count: int, shape: str) -> dict[str, np.ndarray]:
    return {f"tag {index}": values(shape, ROWS, np.float32, index) for index in range(count)}


def own_times(count: int, shape: str) -> dict[str, pd.Series]:
    columns = wide(count, shape).items()
    return {name: pd.Series(y, np.arange(ROWS) + at / count) for at, (name, y) in enumerate(columns)}


def viewer(data: object, lanes: object) -> Callable[[], None]:
    """A function that pans a chart a little, as its page would, and encodes the new scene."""
    chart, starts = tv.TimeSeriesChart(data, lanes=lanes), itertools.count()
    chart._pacer.close()  # or the scene would be drawn twice

    def view() -> None:
        start = next(starts)
        span = {"origin": "0", "from": start, "to": start + 0.8 * ROWS}
        chart._change({"span": span, "sizes": [[WIDTH, HEIGHT // 9]]})
        json.dumps(pack(chart._draw_scene())[0])

    return view


def measure(name: str, make: Callable[[int, str], object], shape: str, lanes: object) -> list[str]:
    few, many = race(*(viewer(make(count, shape), lanes) for count in (10, 2000)), rounds=31)
    return [
        f"{shape}, {name}",
        repr(lanes),
        f"{1000 * few:.1f} ms",
        f"{1000 * many:.1f} ms",
        verdict(many / few, at_most=2),
    ]


CASES = [
    ("one x", wide, "random walk", "auto"),
    ("one x", wide, "random walk", True),
    ("one x", wide, "noise", "auto"),
    ("each with its own x", own_times, "random walk", "auto"),
]
print_table(["data", "lanes", "10 series", "2,000 series", "ratio"], (measure(*case) for case in CASES))
