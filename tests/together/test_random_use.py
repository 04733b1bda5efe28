"""Sets traits, appends, links and closes in a seeded random order, from one thread and from two."""

import random
import sys
import threading
from contextlib import suppress
from itertools import count

import pandas as pd
import pytest

import tsvis_widgets as tv
from tests.family.samples import FRAME, TIMES

STEPS = 120


class Bench:
    """Three charts, a video and a map of the same rows, and what a user may do with them."""

    def __init__(self):
        self.charts = [tv.TimeSeriesChart(FRAME, y=names) for names in (["a", "b"], ["c"], None)]
        self.video, self.pca = tv.PixelVideo(FRAME), tv.StreamingPCA(FRAME.reset_index(), id="time")
        self.links, self.closed = {}, set()
        self.minutes = count(1)
        self.arranging = threading.Lock()

    @property
    def widgets(self):
        return [*self.charts, self.video, self.pca]

    def step(self, rng):
        actions = [
            self.move,
            self.move,
            self.brush,
            self.append,
            self.restyle,
            self.pick,
            self.link,
            self.rare,
        ]
        rng.choice(actions)(rng)

    def move(self, rng):
        rng.choice([*self.charts, self.video]).x_range = some_range(rng)

    def brush(self, rng):
        rng.choice(self.charts).selection = rng.choice([None, some_range(rng)])

    def append(self, rng):
        rows = FRAME.iloc[:1].set_axis(TIMES[-1:] + pd.Timedelta(minutes=next(self.minutes)))
        self.video.append(rows)
        rng.choice(self.charts).append(rows)
        self.pca.append(rows.reset_index())

    def restyle(self, rng):
        widget, name, values = rng.choice(
            [
                (rng.choice(self.charts), "mode", ["auto", "line", "points", "density"]),
                (rng.choice(self.charts), "log_y", [False, True]),
                (rng.choice(self.charts), "stacked", [False, True]),
                (rng.choice(self.charts), "hidden", [None]),
                (rng.choice(self.widgets), "title", ["", "<b>"]),
                (self.pca, "max_rows", [None, 900]),
                (self.pca, "estimator", ["regression", "distance"]),
                (self.video, "level", [0, 1]),
            ]
        )
        setattr(widget, name, rng.choice(values))

    def pick(self, rng):
        self.video.selection = rng.sample(list(FRAME), rng.randrange(3))
        self.pca.selection = rng.sample(list(TIMES[-500:]), rng.randrange(3))

    def link(self, rng):
        with self.arranging:
            if len(self.links) > 3:
                self.links.pop(rng.choice(list(self.links))).unlink()
            members = tuple(rng.sample([w for w in self.widgets if w not in self.closed], rng.choice([2, 3])))
            if members not in self.links:
                self.links[members] = tv.link(*members)

    def rare(self, rng):
        chart = rng.choice(self.charts)
        if rng.random() < 0.7:
            chart.set_data(FRAME * rng.random(), y=rng.sample(list(FRAME), 2))
            return
        with self.arranging:
            if not self.closed:
                self.closed.add(chart)
                self.links = {members: link for members, link in self.links.items() if chart not in members}
                chart.close()

    def check(self):
        for widget in self.widgets:
            with widget._changes.atomic():
                widget._store_scene()
        for members in self.links:
            charts = [widget for widget in members if widget in self.charts]
            ranges = {chart.x_range for chart in charts}
            assert len(ranges) <= 1
            if self.video in members and charts and None not in ranges:
                assert ranges == {self.video.x_range}


def some_range(rng):
    first = rng.randrange(900)
    return TIMES[first], TIMES[first + rng.randrange(1, 100)]


@pytest.mark.parametrize("seed", range(4))
def test_from_one_thread(seed, caplog):
    bench, rng = Bench(), random.Random(seed)
    for _ in range(STEPS):
        bench.step(rng)
        bench.check()
    assert caplog.records == []


@pytest.mark.parametrize("seed", range(4))
def test_from_two_threads(seed, caplog):
    bench, failures = Bench(), []
    rest = threading.Barrier(2, bench.check, timeout=60)

    def use(rng):
        try:
            with suppress(threading.BrokenBarrierError):
                for _ in range(STEPS // 5):
                    for _ in range(5):
                        bench.step(rng)
                    rest.wait()
        except Exception as error:
            failures.append(error)
            rest.abort()

    threads = [threading.Thread(target=use, args=[random.Random(2 * seed + n)], daemon=True) for n in (0, 1)]
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join(120)
    finally:
        sys.setswitchinterval(interval)
    for failure in failures:
        raise failure
    assert not rest.broken
    assert not any(thread.is_alive() for thread in threads)
    assert caplog.records == []
