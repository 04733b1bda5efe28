"""A search that runs beside the kernel's own thread, so that the page can zoom and cancel meanwhile."""

import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future

from ....series.analysis.batches import Advance
from .hits import Hits

HitFinder = Callable[[Advance], Hits]


class BackgroundSearch:
    """It touches no widget. The page asks how far it is, and that request takes up the result."""

    def __init__(self, work: HitFinder) -> None:
        self.share = 0.0
        self.outcome: Future[Hits] = Future()
        self._cancelled = False
        threading.Thread(target=self._run, args=[work], name="tsvis-search", daemon=True).start()

    def cancel(self) -> None:
        self._cancelled = True

    def _advance(self, share: float) -> None:
        if self._cancelled:
            raise CancelledError
        self.share += share

    def _run(self, work: HitFinder) -> None:
        try:
            self.outcome.set_result(work(self._advance))
        except Exception as error:
            self.outcome.set_exception(error)
