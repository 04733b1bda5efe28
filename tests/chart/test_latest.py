"""Slow work beside the scene."""

import threading
from queue import Queue

import pytest

from tsvis_widgets.chart.latest import LatestResult
from tsvis_widgets.wire import Changes


@pytest.mark.parametrize(("later_data", "expected"), [("rows", None), ("more rows", "first view")])
def test_stale_work_is_dropped_unless_a_stream_has_moved_the_view(later_data, expected):
    redrawn, gate = Queue(), threading.Event()
    latest = LatestResult(Changes(on_end=lambda: redrawn.put(None)))

    def first(checkpoint):
        assert gate.wait(30)
        checkpoint()
        return "first view"

    assert not latest.ask("rows", 1, first)
    assert not latest.ask(later_data, 2, lambda _: "a view that passed")
    gate.set()
    redrawn.get(timeout=30)
    assert latest.result == expected
    assert not latest.ask(later_data, 3, lambda _: "last view")
    redrawn.get(timeout=30)
    assert latest.ask(later_data, 3, first)
    assert latest.result == "last view"
