"""A progress bar for notebooks and terminals, which short work never shows."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from html import escape
from typing import Any

QUIET_SECONDS = 1.5
REFRESH_SECONDS = 0.2


@contextmanager
def progress(label: str, total: float | None) -> Iterator[Callable[[float], None]]:
    """Yield `advance(amount)`, for one thread to call as parts of `total` (if known) get done.

    The bar is removed when the block ends, however it ends. Logs and pipes get no bar.
    """
    bar = new_bar()
    done, due = 0.0, time.monotonic() + QUIET_SECONDS

    def advance(amount: float) -> None:
        nonlocal done, due
        done += amount
        if (now := time.monotonic()) >= due:
            due = now + REFRESH_SECONDS
            share = None if total is None else min(done / total, 1) if total else 1
            bar.show(label, share, f"{done:,.0f}" if share is None else f"{share:4.0%}")

    try:
        yield advance
    finally:
        bar.remove()


def new_bar() -> "_NotebookBar | _TerminalBar":
    """One that suits where we run. It shows nothing until `show` is called."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return _NotebookBar() if hasattr(shell, "kernel") else _TerminalBar()


class _NotebookBar:
    _handle: Any = None

    def show(self, label: str, share: float | None, amount: str) -> None:
        from IPython.display import display

        value = "" if share is None else f' value="{share:.3f}"'
        html = f"<label>{escape(label)} <progress{value}></progress> {amount.strip()}</label>"
        content = {"text/html": html, "text/plain": f"{label} {amount.strip()}"}
        if self._handle is None:
            self._handle = display(content, raw=True, display_id=True)
        else:
            self._handle.update(content, raw=True)

    def remove(self) -> None:
        if self._handle is not None:
            self._handle.update({"text/html": "", "text/plain": ""}, raw=True)


class _TerminalBar:
    _width = 0

    def show(self, label: str, share: float | None, amount: str) -> None:
        if sys.stderr is not None and sys.stderr.isatty():
            bar = "" if share is None else f"[{'#' * round(20 * share):<20}] "
            line = f"{label} {bar}{amount}"
            self._width = len(line)
            print(f"\r{line}", end="", file=sys.stderr, flush=True)

    def remove(self) -> None:
        if self._width:
            print(f"\r{' ' * self._width}\r", end="", file=sys.stderr, flush=True)
