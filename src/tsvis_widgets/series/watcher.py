"""Keeps widgets up with their sources. One thread polls them all, since file events do not cross networks."""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from weakref import WeakKeyDictionary

from .dataset import Source

POLL_SECONDS = 0.2

_log = logging.getLogger("tsvis_widgets")


class Follower:
    """It follows its sources for as long as it lives."""

    def __init__(self, catch_up: Callable[[], None], show_error: Callable[..., None]) -> None:
        self.catch_up, self.show_error = catch_up, show_error

    def follow(self, sources: Sequence[Source]) -> None:
        """Follow these sources, and no others."""
        global _poller
        with _lock:
            if not sources:
                _followed.pop(self, None)
                return
            _followed[self] = sources
            if _poller is None or not _poller.is_alive():  # a forked child inherits no threads
                _poller = threading.Thread(target=_poll, name="tsvis-watcher", daemon=True)
                _poller.start()


_lock = threading.Lock()
_followed: WeakKeyDictionary[Follower, Sequence[Source]] = WeakKeyDictionary()
_problems: WeakKeyDictionary[Follower, str] = WeakKeyDictionary()
_poller: threading.Thread | None = None


def announce(source: Source) -> None:
    """Bring the followers of a source that has just changed up to date. Hold no widget's lock."""
    with _lock:
        followers = [follower for follower, sources in _followed.items() if any(s is source for s in sources)]
    _catch_up(followers)


def _poll() -> None:
    global _poller
    while True:
        time.sleep(POLL_SECONDS)
        with _lock:
            followers = list(_followed)
            if not followers:
                _poller = None
                return
        _catch_up(followers)
        del followers


def _catch_up(followers: list[Follower]) -> None:
    """A problem shows once in each widget that has it, and once in the log."""
    for follower in followers:
        try:
            follower.catch_up()
        except Exception as error:
            _report(follower, error)
        else:
            with _lock:
                _problems.pop(follower, None)


def _report(follower: Follower, error: Exception) -> None:
    with _lock:
        is_shown, is_logged = _problems.get(follower) == str(error), str(error) in _problems.values()
        _problems[follower] = str(error)
    if not is_logged:
        _log.warning("A widget cannot follow its source: %s", str(error))
    if not is_shown:
        follower.show_error(error, log=False)
