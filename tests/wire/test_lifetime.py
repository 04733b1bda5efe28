"""A widget lives while something refers to it or a page shows it."""

import gc
import weakref
from types import SimpleNamespace

import pytest
from IPython.core.formatters import DisplayFormatter
from ipywidgets import Widget

import tsvis_widgets as tv
from tests.family.samples import FRAME
from tsvis_widgets.wire import lifetime


def is_alive(reference):
    gc.collect()
    return reference() is not None


@pytest.mark.parametrize("make", [tv.TimeSeriesChart, tv.PixelVideo, tv.StreamingPCA])
def test_a_widget_that_was_never_shown_goes_with_its_last_reference(make):
    before = set(lifetime.REGISTRY)
    reference = weakref.ref(make(FRAME))
    assert not is_alive(reference)
    assert Widget.get_manager_state()["state"] is not None  # as on a reload, before anything is cleared away
    lifetime.clear_away()
    assert set(lifetime.REGISTRY) <= before


@pytest.mark.parametrize("make", [tv.TimeSeriesChart, tv.PixelVideo, tv.StreamingPCA, tv.explore])
def test_its_parts_do_not_make_a_widget_wait_for_the_collector(make):
    make(FRAME)  # a first use compiles, which leaves garbage of its own
    gc.disable()
    try:
        reference = weakref.ref(make(FRAME))
        assert reference() is None
    finally:
        gc.enable()


def test_a_displayed_widget_stays_until_its_last_page_drops_it():
    reference = weakref.ref(chart := tv.TimeSeriesChart(FRAME))
    DisplayFormatter().format(chart)
    del chart
    assert is_alive(reference)
    for page in ("first", "second", "reloaded"):
        reference()._presence(page, shown=True)

    assert reference()._presence("first", shown=False)
    reference()._presence("second", shown=True)  # it answers the roll call, and the reloaded page cannot
    assert not reference()._presence("first", shown=False)
    assert is_alive(reference)
    assert not reference()._presence("second", shown=False)
    assert not is_alive(reference)


def test_without_a_page_a_cell_that_runs_again_lets_go_of_what_it_displayed(monkeypatch):
    monkeypatch.setattr(lifetime, "_running_cell", None)
    references = []
    for cell in ("one", "two", "one"):
        lifetime._before_cell(SimpleNamespace(cell_id=cell))
        references.append(weakref.ref(chart := tv.TimeSeriesChart(FRAME)))
        chart._repr_mimebundle_()
    del chart
    assert list(map(is_alive, references)) == [False, True, True]


def test_a_link_does_not_keep_a_widget_alive():
    kept = tv.TimeSeriesChart(FRAME)
    reference = weakref.ref(other := tv.TimeSeriesChart(FRAME))
    tv.link(kept, other)
    del other
    assert not is_alive(reference)
    kept.x_range = FRAME.index[[0, 5]]
