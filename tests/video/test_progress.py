import sys
from types import SimpleNamespace

import IPython.display
import numpy as np
import pytest

import tsvis_widgets as tv
from tsvis_widgets import progress


@pytest.fixture
def long_work(monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "REFRESH_SECONDS", 0)


def run(total=4):
    with progress.progress("Reading", total) as advance:
        advance(1)
        advance(2)


def test_short_work_is_silent(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    run()
    assert capsys.readouterr().err == ""


def test_a_terminal_gets_a_bar_that_is_then_wiped_and_a_pipe_gets_none(long_work, capsys, monkeypatch):
    run()
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    run()
    _, first, second, wiped, _ = capsys.readouterr().err.split("\r")
    assert (first[-3:], second[-3:], wiped) == ("25%", "75%", " " * len(second))
    run(total=None)
    assert capsys.readouterr().err.split("\r")[1:3] == ["Reading 1", "Reading 3"]


def test_ordering_shows_progress_in_a_notebook_and_can_be_interrupted(long_work, monkeypatch):
    shown = []

    def update(content, **_):
        shown.append(content["text/plain"])
        if len(shown) == 2:
            raise KeyboardInterrupt
        return SimpleNamespace(update=update)

    monkeypatch.setattr(IPython, "get_ipython", lambda: SimpleNamespace(kernel=None))
    monkeypatch.setattr(IPython.display, "display", update)
    with pytest.raises(KeyboardInterrupt):
        tv.order_channels(np.zeros((4 * 8192, 256)))
    assert shown == ["Comparing channels 25%", "Comparing channels 50%", ""]
