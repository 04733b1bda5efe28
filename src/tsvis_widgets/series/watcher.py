"""Keeps widgets up with their sources. One thread polls them all, since file events do not cross networks."""

import logging
import threading
import time
from collections.abc import Sequence
from typing import Protocol
from weakref import WeakKeyDictionary

from .dataset import Source

POLL_SECONDS = 0.2

_log = logging.getLogger("tsvis_widgets")


class Follower(Protocol):
    def _catch_up(self) -> None:
        """Show what the sources now hold."""

    def _show_error(self, error: Exception, *, log: bool = True) -> None: ...


_lock = threading.Lock()
_followed: WeakKeyDictionary[Follower, Sequence[Source]] = WeakKeyDictionary()
_problems: WeakKeyDictionary[Follower, str] = WeakKeyDictionary()
_poller: threading.Thread | None = None


def watch(follower: Follower, sources: Sequence[Source]) -> None:
    """Follow these sources, and no others, for as long as the follower lives."""
    global _poller
    with _lock:
        if not sources:
            _followed.pop(follower, None)
            return
        _followed[follower] = sources
        if _poller is None or not _poller.is_alive():  # a forked child inherits no threads
            _poller = threading.Thread(target=_poll, name="tsvis-watcher", daemon=True)
            _poller.start()


def announce(source: Source) -> None:
    """Bring the followers of a source that has just changed up to date. Hold no widget's lock."""
    with _lock:
        followers = [follower for follower, own in _followed.items() if any(s is source for s in own)]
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
            follower._catch_up()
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
        follower._show_error(error, log=False)
