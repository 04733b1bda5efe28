"""The methods of a map that add and change records."""

from collections.abc import Hashable, Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...data import whole_number
from ...data.aliases import Data
from ...monitor.checks import number
from ..records.scale import read_colors
from ..records.schema import Batch, Schema, as_list
from ..replay import Replay
from ..stream import Stream
from .page import MapPage

Ids = Hashable | Iterable[Hashable]


class MapEditing(MapPage):
    def push(self, rows: Data, *, finished: bool = False, color: ArrayLike | None = None) -> None:
        """Add records, or add values to them. It is safe to call from any thread.

        Parameters
        ----------
        rows : frame, dict, array or row
            Columns are matched by name, and an array's by position. NaN or an absent column means that the
            value is not known yet. A new value replaces the stored one.
        finished : bool
            Whether these records enter the model even if they lack some features.
        color : array, optional
            A number or a time for each row, if the map is coloured by an array.

        Examples
        --------
        >>> pca = tv.StreamingPCA(features=["cut", "weld"], id="part")
        >>> pca.push({"part": "P1", "cut": 4.2})
        >>> pca.push({"part": "P1", "weld": 7.5})
        >>> pca.records.loc["P1"].tolist()
        [4.2, 7.5]
        """
        with self._editing() as stream:
            long_tables = stream.long_tables
            if long_tables is not None:
                (rows, long_tables), finished = long_tables.widen(rows), True
            stream, batch = self._read(rows)
            if color is not None:
                if stream.coloring.name is not None:
                    raise ValueError(f"The map is coloured by {self.color!r}. Leave color= out.")
                batch = replace(batch, colors=read_colors(color, len(batch.values)))
            stream.push(batch, finished=finished)
            stream.long_tables = long_tables
            self._adopt(stream)

    def append(self, data: Data, *, finished: bool = False, color: ArrayLike | None = None) -> None:
        """Add rows. This is `push`, under the name that the chart and the video use.

        Parameters
        ----------
        data, finished, color
            As in `push`.

        Examples
        --------
        >>> pca = tv.StreamingPCA(np.eye(3))
        >>> pca.append([1.0, 1.0, 0.0])
        >>> len(pca.records)
        4
        """
        self.push(data, finished=finished, color=color)

    def push_events(self, events: Data, *, feature: Hashable = "feature", value: Hashable = "value") -> None:
        """Push single values, each of which names its record and its feature.

        Parameters
        ----------
        events : list of (id, feature, value), or a table
            A table needs the map's id column, and the two columns named here.
        feature, value : name
            The columns that hold each event's feature and its value.

        Examples
        --------
        >>> pca = tv.StreamingPCA(features=["cut", "weld"], id="part")
        >>> pca.push_events([("P1", "cut", 4.2), ("P2", "cut", 4.4), ("P1", "weld", 7.5)])
        >>> pca.positions.known.tolist()
        [2, 1]
        """
        with self._editing() as stream:
            if not stream.schema.names:
                raise ValueError(
                    "Events cannot say which features are to come. Create the map with features=."
                )
            stream.push(stream.schema.read_events(events, feature, value))

    def correct(self, id: Hashable, values: Data) -> None:
        """Give one stored record new values. It works on numbered records too.

        Parameters
        ----------
        id : hashable
            The record.
        values : dict or row
            The features to change.

        Examples
        --------
        >>> pca = tv.StreamingPCA({"a": [1, 2, 999], "b": [4, 6, 5]})
        >>> pca.correct(2, {"a": 3})
        >>> pca.records.a.tolist()
        [1.0, 2.0, 3.0]
        """
        with self._editing() as stream:
            ids = stream.records.ids_at(stream.rows_of([id])).tolist()
            batch = stream.schema.read(values, need_ids=False, color=stream.coloring.name)
            if len(batch.values) != 1:
                raise ValueError(f"correct takes one row of values, not {len(batch.values):,}. Use push.")
            stream.push(replace(batch, ids=ids))

    def finish(self, ids: Ids = None) -> None:
        """Declare that records will get no more values. They then enter the model.

        Parameters
        ----------
        ids : id or list of ids, optional
            By default, all records.

        Examples
        --------
        >>> pca = tv.StreamingPCA({"a": [1, 2, 3], "b": [4, np.nan, 5]})
        >>> pca.finish()
        """
        with self._editing() as stream:
            stream.finish(np.arange(len(stream.records)) if ids is None else stream.rows_of(as_list(ids)))

    def remove(self, ids: Ids) -> None:
        """Take records off the map. The model keeps what it learned from them, until `refit`.

        Parameters
        ----------
        ids : id or list of ids

        Examples
        --------
        >>> pca = tv.StreamingPCA(np.eye(4))
        >>> pca.remove([0, 2])
        >>> pca.records.index.tolist()
        [1, 3]
        """
        with self._editing() as stream:
            stream.remove(stream.rows_of(as_list(ids)))

    def refit(self) -> None:
        """Rebuild the model from the stored records alone.

        Examples
        --------
        >>> pca = tv.StreamingPCA({"a": [1, 2, 3, 40], "b": [4, 6, 5, 5]})
        >>> pca.remove(3)
        >>> pca.refit()
        """
        with self._editing() as stream:
            stream.refit()
            self._feed.renew()

    def assign_group(self, label: Hashable, ids: Ids = None) -> None:
        """Put records in a group.

        Parameters
        ----------
        label : hashable
            The group, or None for none.
        ids : id or list of ids, optional
            By default, the selected records.

        Examples
        --------
        >>> pca = tv.StreamingPCA(np.eye(3), selection=[1])
        >>> pca.assign_group("suspect")
        >>> pca.groups.tolist()
        [None, 'suspect', None]
        """
        with self._editing() as stream:
            stream.assign_group(stream.rows_of(as_list(self.selection if ids is None else ids)), label)

    def replay(self, table: Data, *, interval: float = 0.5, starts: int = 1, playing: bool = True) -> Replay:
        """Play a finished table feature by feature, in the background.

        Parameters
        ----------
        table : frame, dict or array
            The records to play.
        interval : float
            The seconds from one step to the next.
        starts : int
            How many records begin at each step.
        playing : bool
            Whether it starts at once.

        Returns
        -------
        Replay
            It has `play`, `pause` and `step`.

        Examples
        --------
        >>> pca = tv.StreamingPCA()
        >>> replay = pca.replay(np.eye(3), playing=False)
        >>> replay.step()
        >>> pca.positions.known.tolist()
        [1]
        """
        whole_number("starts", starts, 1)
        if not 0 <= number("interval", interval) <= 86_400:
            raise ValueError(f"interval is in seconds, from 0 to 86,400, not {interval}.")
        with self._editing() as stream:
            stream, batch = self._read(stream.long_tables.widen(table)[0] if stream.long_tables else table)
            self._adopt(stream)
            previous = self._replay
            replay = self._replay = Replay(batch, starts, interval, self._editing, self._changes.show_error)
        if previous is not None:
            previous.pause()
        if playing:
            replay.play()
        return replay

    def close(self) -> None:
        """Stop the replay, remove the widget from the page, and end its links.

        Examples
        --------
        >>> tv.StreamingPCA(np.eye(3)).close()
        """
        if replay := self._replay:
            replay.pause()
            self._replay = None
        super().close()

    def _read(self, rows: Data) -> tuple[Stream, Batch]:
        """The rows, checked, and the stream for them: a new one, if they are the first to show features."""
        stream, schema = self._stream, self._stream.schema
        if not schema.names:
            stream = stream.with_schema(
                Schema.of(schema.table(rows), None, schema.id, schema.group, schema.indexed)
            )
        return stream, stream.schema.read(rows, color=stream.coloring.name)

    def _adopt(self, stream: Stream) -> None:
        if stream is not self._stream:
            self._use_stream(stream)
            self.matrix_features = self._features[:3]
