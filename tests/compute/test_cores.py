import multiprocessing
import os

import pytest

from tsvis_widgets.compute import cores


@pytest.fixture(autouse=True)
def _four_cores(monkeypatch):
    monkeypatch.setattr(cores, "CORES", 4)


def test_slices_cover_the_range_in_order_and_respect_the_grain():
    assert cores.spread(lambda *bounds: bounds, 10, grain=3) == [(0, 3), (3, 6), (6, 10)]
    assert cores.spread(lambda *bounds: bounds, 10, grain=6) == [(0, 10)]


def test_a_job_that_spreads_does_not_wait_on_its_own_pool():
    nested = cores.spread(lambda a, b: cores.spread(lambda *bounds: bounds, 8), 4)
    assert nested == [[(0, 8)]] * 4


def test_a_failure_on_another_thread_is_raised():
    with pytest.raises(ZeroDivisionError):
        cores.spread_over(lambda value: 1 / value, [1, 1, 1, 0])


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork on this platform")
@pytest.mark.filterwarnings("ignore:.*multi-threaded")
def test_a_forked_child_gets_threads_of_its_own():
    cores.spread_over(abs, range(8))
    child = multiprocessing.get_context("fork").Process(target=cores.spread_over, args=(abs, range(8)))
    child.start()
    child.join(30)
    child.kill()
    assert child.exitcode == 0
