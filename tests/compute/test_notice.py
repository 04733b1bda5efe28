"""A long wait says what it is."""

import io
import sys
import threading

import numba
import pytest

from tsvis_widgets.compute import notice
from tsvis_widgets.compute.kernels import watch_compiler
from tsvis_widgets.intake import IntakeOptions
from tsvis_widgets.series import hierarchy, track
from tsvis_widgets.series.dataset import Dataset


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture(autouse=True)
def each_compilation_is_a_new_wait(monkeypatch):
    watch_compiler()
    monkeypatch.setattr(notice, "PAUSE_SECONDS", -1)


def compile_a_kernel(module="tsvis_widgets.new", until=None):
    """With `until`, the compilation lasts until that event is set."""

    def slow():
        raise NotImplementedError

    @numba.extending.overload(slow)
    def _():
        assert until is None or until.wait(30)
        return lambda: 1

    def kernel():
        return slow()

    kernel.__module__ = module
    assert numba.njit(kernel)() == 1


def test_a_long_wait_is_named_and_the_notice_is_removed(monkeypatch):
    written, terminal = threading.Event(), Terminal()
    monkeypatch.setattr(terminal, "flush", written.set)
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setattr(notice, "QUIET_SECONDS", 0)
    compile_a_kernel(until=written)
    assert [line.strip() for line in terminal.getvalue().split("\r")] == ["", notice.MESSAGE, "", ""]


def test_summarising_many_samples_is_named(monkeypatch):
    written, terminal, build = threading.Event(), Terminal(), hierarchy.build
    monkeypatch.setattr(terminal, "flush", written.set)
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setattr(notice, "QUIET_SECONDS", 0)
    monkeypatch.setattr(track, "MANY_VALUES", 3)
    monkeypatch.setattr(
        hierarchy, "build", lambda values, **options: written.wait(30) and build(values, **options)
    )
    Dataset().appended([1.0, 3.0, 2.0], IntakeOptions(None))
    assert [line.strip() for line in terminal.getvalue().split("\r")] == ["", "Summarising 3 samples", "", ""]


def test_a_short_wait_is_not_named(monkeypatch):
    monkeypatch.setattr(notice, "QUIET_SECONDS", 3600)
    told = []
    with notice.told_by(told.append):
        compile_a_kernel()
    assert told == [False]


def test_the_users_own_kernels_are_not_ours_to_name(monkeypatch):
    monkeypatch.setattr(notice, "QUIET_SECONDS", 0)
    told = []
    with notice.told_by(told.append):
        compile_a_kernel(module=__name__)
    assert told == []
