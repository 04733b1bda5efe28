"""Keeps charts up with their stores. It polls, since file events do not cross network file systems."""

import threading
import time
import weakref
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .widget import TimeSeriesChart

POLL_SECONDS = 0.2

_watched: "weakref.WeakSet[TimeSeriesChart]" = weakref.WeakSet()


def watch(chart: "TimeSeriesChart") -> None:
    """Until the chart is closed."""
    if chart not in _watched:
        _watched.add(chart)
        threading.Thread(target=_poll, args=[weakref.ref(chart)], name="tsvis-store", daemon=True).start()


def _poll(reference: "weakref.ref[TimeSeriesChart]") -> None:
    shown = ""
    while True:
        time.sleep(POLL_SECONDS)
        if (chart := reference()) is None or chart._pacer is None:
            return
        try:
            chart._catch_up()
            shown = ""
        except Exception as error:
            if str(error) != shown:  # once, rather than five times a second
                shown = str(error)
                chart._show_error(error)
        del chart
