"""Plays a finished table as if it were live."""

import threading
from dataclasses import replace
from typing import Any

import numpy as np

from ..data import whole_number
from ..data.aliases import Data
from ..data.arrays import Integers
from ..data.checks import number
from ..wire import answers
from .editor import Editor
from .records.schema import CheckedRows
from .state import MapState


class Replay:
    """At each step some records start, and every record under way gets its next feature.

    It plays on a thread of its own, so the notebook stays free. `StreamingPCA.replay` makes one.

    Attributes
    ----------
    steps : int
        How many steps the whole table takes.
    position : int
        How many have been played.

    Examples
    --------
    >>> replay = tv.StreamingPCA().replay(np.eye(3), playing=False)
    >>> replay
    <Replay, paused at step 0 of 5>
    """

    def __init__(self, editor: Editor, table: Data, starts: int, interval: float) -> None:
        whole_number("starts", starts, 1)
        if not 0 <= number("interval", interval) <= 86_400:
            raise ValueError(f"interval is in seconds, from 0 to 86,400, not {interval}.")
        self._editor, self._starts, self._interval = editor, starts, interval
        self._table = editor.read_for_later(table)
        records, features = self._table.values.shape
        self.steps = -(-records // starts) + features - 1 if records else 0
        self.position = 0
        self._ids: list[Any] = list(self._table.ids or [])
        self._added: list[int] = []
        """The keys of the records that it has put on the map."""
        self._stop: threading.Event | None = None

    def __repr__(self) -> str:
        return f"<Replay, {'playing' if self.playing else 'paused'} at step {self.position} of {self.steps}>"

    @property
    def playing(self) -> bool:
        """Whether it is playing.

        Examples
        --------
        >>> tv.StreamingPCA().replay(np.eye(3), playing=False).playing
        False
        """
        return self._stop is not None

    def play(self) -> None:
        """Go on playing in the background.

        Examples
        --------
        >>> replay = tv.StreamingPCA().replay(np.eye(3), playing=False)
        >>> replay.play()
        >>> replay.pause()
        """
        with self._editor.editing():
            if self._stop is None and self.position < self.steps:
                self._stop = threading.Event()
                threading.Thread(
                    target=self._run, args=[self._stop], name="tsvis-replay", daemon=True
                ).start()

    def pause(self) -> None:
        """Stop until `play` or `step` is called.

        Examples
        --------
        >>> replay = tv.StreamingPCA().replay(np.eye(3))
        >>> replay.pause()
        """
        with self._editor.editing():
            self._halt()

    def step(self) -> None:
        """Pause, and play one step.

        Examples
        --------
        >>> replay = tv.StreamingPCA().replay(np.eye(3), playing=False)
        >>> replay.step()
        >>> replay.position
        1
        """
        with self._editor.editing() as state:
            self._halt()
            self._advance(state)

    @answers("restart", once=True)
    def restart(self) -> None:
        """Go back to the first step. If it is playing, it plays on from there.

        The records that it added leave the map. A map that is learning is refitted to the others.

        Examples
        --------
        >>> pca = tv.StreamingPCA()
        >>> replay = pca.replay(np.eye(3), playing=False)
        >>> replay.step()
        >>> replay.restart()
        >>> replay.position, len(pca.positions)
        (0, 0)
        """
        with self._editor.editing() as state:
            if self._added:
                state.remove(state.records.rows_of_keys(self._added))
                if state.learning:
                    state.refit()
            self.position, self._added, self._ids = 0, [], list(self._table.ids or [])

    @answers("replay")
    def _control(self, playing: bool, step_from: int | None = None) -> None:
        stepping = step_from == self.position  # a request that is repeated steps once
        (self.play if playing else self.step if stepping else self.pause)()

    def _halt(self) -> None:
        if self._stop is not None:
            self._stop.set()
            self._stop = None

    def _run(self, stop: threading.Event) -> None:
        try:
            # Even with no interval it has to rest, or no other thread would get the lock.
            while not stop.wait(max(self._interval, 0.001)):
                with self._editor.editing() as state:
                    if not stop.is_set():
                        self._advance(state)
        except Exception as error:
            self.pause()
            self._editor.changes.show_error(error)

    def _advance(self, state: MapState) -> None:
        if self.position == self.steps:
            return
        count, features = self._table.values.shape
        started = self.position * self._starts
        under_way = np.arange(max(started - (features - 1) * self._starts, 0), min(started, count))
        state.push(self._next_values(self._stored(state, under_way)))
        fresh = np.arange(started, min(started + self._starts, count))
        first_key = state.records.next_key
        state.push(self._next_values(fresh))
        self._added.extend(range(first_key, state.records.next_key))
        if self._table.ids is None:
            self._ids.extend(range(first_key, state.records.next_key))
        # A record with gaps in the table would otherwise wait for ever.
        rows = np.concatenate([under_way, fresh])
        ended = self._stored(state, rows[self.position - rows // self._starts == features - 1])
        state.finish(state.records.find([self._ids[row] for row in ended]))
        self.position += 1
        if self.position == self.steps:
            self._halt()

    def _stored(self, state: MapState, rows: Integers) -> Integers:
        """Those of the table's rows that have not been removed or retired on the way."""
        return rows[state.records.find([self._ids[row] for row in rows]) >= 0]

    def _next_values(self, rows: Integers) -> CheckedRows:
        batch, positions = self._table.take(rows), self.position - rows // self._starts
        values = np.where(np.arange(batch.values.shape[1]) == positions[:, None], batch.values, np.nan)
        ids = [self._ids[row] for row in rows] if (rows < len(self._ids)).all() else None
        return replace(batch, values=values, ids=ids)
