"""A line of 1e8 samples against FlexViz: from the data to the first view, and later views.

FlexViz's engine is called as its server calls it, so neither side pays for HTTP or for drawing. It is told
that x is sorted, which we check. It has no public call for a view, so pyproject.toml pins its version.
"""

from collections.abc import Iterator
from functools import partial

import flexviz
import polars as pl
from flexviz.engine import FlexEngine, TraceInfo
from flexviz.events import InteractionEvent

from .long_series import SHAPES, WIDTH, chart_of, middle, times, values
from .measure import print_table, race

SAMPLES = 10**8


class Peer:
    def __init__(self, frame: pl.DataFrame) -> None:
        figure = flexviz.Figure(frame).add_line("time", "y", n_points=2 * WIDTH, assume_sorted_x=True)
        (trace,) = figure._traces
        self._engine = FlexEngine(figure._backend_lf, {trace.uid: trace})
        self._traces = [TraceInfo(trace.uid, ("x", "y"), "line", "figure")]
        self._answer(InteractionEvent(type="init", force_update=True), {})

    def view(self, x_range: tuple[object, object]) -> None:
        event = InteractionEvent(type="viewport", viewport_keys=["figure/x"])
        self._answer(event, {"x": tuple(map(str, x_range))})

    def _answer(self, event: InteractionEvent, ranges: dict[str, object]) -> None:
        (delta,) = self._engine.process(event, self._traces, {"figure": ranges})
        assert len(delta.updates["y"]) > WIDTH


def row(shape: str, what: str, ours: float, theirs: float) -> list[str]:
    return [shape, what, f"{ours * 1e3:.1f} ms", f"{theirs * 1e3:.1f} ms", f"{theirs / ours:.3g}"]


def measure(shape: str) -> Iterator[list[str]]:
    x, y = times(SAMPLES), values(shape, SAMPLES)
    frame = pl.DataFrame({"time": x.view("datetime64[ns]"), "y": y})
    yield row(shape, "first view", *race(lambda: chart_of(x, y, mode="line").close(), partial(Peer, frame)))
    chart, peer = chart_of(x, y, mode="line"), Peer(frame)
    for count in (SAMPLES, SAMPLES // 10, SAMPLES // 1000):
        x_range = middle(x, count)
        both = race(partial(chart.envelope, WIDTH, x_range=x_range), partial(peer.view, x_range), rounds=15)
        yield row(shape, f"a later view of {count:.0e}", *both)
    chart.close()


print_table(["data", "what", "ours", "FlexViz", "times faster"], (own for s in SHAPES for own in measure(s)))
