"""The StreamingPCA widget: a `Stream`, its traits and its page."""

import os
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import traitlets

from ..data import one_of, whole_number
from ..extras import require
from ..intake import as_table
from ..wire import answers
from ..wire.codec import pack
from ..wire.port import Port
from . import reports
from .options import ModelOptions, number
from .placement.estimation import ESTIMATORS
from .port import Map, MapPort, time_records
from .records.schema import Batch, Schema, as_list
from .replay import Replay
from .scene.builder import draw_scene
from .scene.feed import Feed
from .stream import Stream
from .traits import FeatureNames, RecordIds

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_MATRIX_FEATURES = 8
_CHOICES = {
    "layers": ("paths", "ellipses", "limits", "arrows"),
    "panels": ("parallel", "matrix", "explanation"),
}


class StreamingPCA(Map):
    """A live two-dimensional map of records that fill in feature by feature.

    Args:
        data: The first records: a frame, a dict or an array.
        features: The columns to use. By default, the numeric ones of the first rows.
        id: A column that names each record. Pushing an id again adds to that record. Without one, each row
            is a new record, and they are numbered from 0.
        group: A column to colour by.
        standardize: Whether to divide each feature by its running standard deviation.
        forgetting: Below 1, the model remembers about (records per push) / (1 - forgetting) records.
        estimator: How records with unknown features are placed: "regression", or the paper's "distance".
        components: How many the model keeps. By default all for up to 64 features, else 24.
        weights: A factor for each feature, as a dict or a sequence.
        beta: The weight of u against v in the uncertainty. By default it is tuned as records complete.
        keep: How many records to store. The oldest are retired.
        confidence: The share of normal records that each control limit should hold.
        **traits: Starting values for the traits.
    """

    _bundle = "pca"

    selection = RecordIds("The ids of the selected records.")
    hidden = RecordIds("The ids of the records that are filtered out of the views.")
    disabled_features = FeatureNames("Features that the map does not use, and records do not wait for.")
    matrix_features = FeatureNames("The features in the scatterplot matrix.")
    estimator = traitlets.Unicode("regression", help='"regression" or "distance".').tag(sync=True)
    learning = traitlets.Bool(True, help="Whether records that finish enter the model.")
    track = traitlets.Enum(
        ["all", "new", "selected", "both", "off"], "all", help="Which records the map keeps in view."
    ).tag(sync=True)
    layers: "traitlets.List[str]" = traitlets.List(
        default_value=["paths", "limits"], help="What the map draws besides the records."
    ).tag(sync=True)
    panels: "traitlets.List[str]" = traitlets.List(
        default_value=list(_CHOICES["panels"]), help="The views beside the map."
    ).tag(sync=True)

    _features: "traitlets.List[str]" = traitlets.List().tag(sync=True)
    _view = traitlets.Dict(help="The map's left, right, bottom and top, unless it shows all.").tag(sync=True)
    _hidden_groups: "traitlets.List[int]" = traitlets.List(help="Switched off in the legend.").tag(sync=True)
    # The feed's two older tiers. The newest is part of the scene.
    _archive = traitlets.Dict().tag(sync=True)
    _recent = traitlets.Dict().tag(sync=True)

    def __init__(
        self,
        data: Any = None,
        features: Any = None,
        id: Hashable = None,
        group: Hashable = None,
        standardize: bool = True,
        forgetting: float = 1.0,
        estimator: str = "regression",
        *,
        components: int | None = None,
        weights: Any = None,
        beta: float | None = None,
        keep: int | None = None,
        confidence: float = 0.99,
        **traits: Any,
    ) -> None:
        options = ModelOptions(standardize, forgetting, components, weights, beta, keep, confidence)
        if data is None:
            schema = Schema(as_list(features), id, group)
        else:
            table = as_table(data)
            for role in (id, group):
                if role is not None and table.length:
                    table.column(role)
            schema = Schema.of(table, features, id, group)
            if isinstance(data, pd.Series | str | os.PathLike):
                data = table  # here a Series is a column and not a row; and a file is read once
        self._stream = Stream(schema, options, one_of("estimator", estimator, ESTIMATORS))
        if data is not None:
            self._stream.push(schema.read(data))
        self._feed = Feed(self._stream)
        self._replay: Replay | None = None
        self._features = schema.labels
        defaults = {"height": 600, "matrix_features": schema.labels[:3]}
        super().__init__(estimator=estimator, **defaults | traits)

    def push(self, rows: Any, *, finished: bool = False) -> None:
        """Add records, or add to them. NaN or an absent column means not known yet; a new value replaces
        the old. With `finished`, these records enter the model even if they lack some features."""
        with self._editing():
            stream, batch = self._read(rows)
            stream.push(batch, finished=finished)
            self._adopt(stream)

    def push_events(self, events: Any, *, feature: Hashable = "feature", value: Hashable = "value") -> None:
        """Push (id, feature, value) triples, or a table with the id column and the two named here."""
        with self._editing() as stream:
            if not stream.schema.names:
                raise ValueError(
                    "Events cannot say which features are to come. Create the map with features=."
                )
            stream.push(stream.schema.read_events(events, feature, value))

    def correct(self, id: Hashable, values: Any) -> None:
        """Give one stored record new values, as a dict. It works on numbered records too."""
        with self._editing() as stream:
            stream.rows_of([id])
            batch = stream.schema.read(values, need_ids=False)
            if len(batch.values) != 1:
                raise ValueError(f"correct takes one row of values, not {len(batch.values):,}. Use push.")
            stream.push(Batch(batch.values, [id], batch.groups))

    def finish(self, ids: Any = None) -> None:
        """Declare that these records, or all, will get no more values. They then enter the model."""
        with self._editing() as stream:
            stream.finish(np.arange(len(stream.records)) if ids is None else stream.rows_of(as_list(ids)))

    def remove(self, ids: Any) -> None:
        """Take records off the map. The model keeps what it learned from them, until `refit`."""
        with self._editing() as stream:
            stream.remove(stream.rows_of(as_list(ids)))

    def refit(self) -> None:
        """Rebuild the model from the stored records alone."""
        with self._editing() as stream:
            stream.refit()

    def assign_group(self, label: Hashable, ids: Any = None) -> None:
        """Put these records, or the selected ones, in a group; with None, in none."""
        with self._editing() as stream:
            stream.assign_group(stream.rows_of(as_list(self.selection if ids is None else ids)), label)

    def replay(self, table: Any, *, interval: float = 0.5, starts: int = 1, playing: bool = True) -> Replay:
        """Play a finished table feature by feature, in the background. `starts` records begin at each step,
        and steps are `interval` seconds apart. The result has `play`, `pause` and `step`."""
        whole_number("starts", starts, 1)
        if not 0 <= number("interval", interval) <= 86_400:
            raise ValueError(f"interval is in seconds, from 0 to 86,400, not {interval}.")
        with self._editing():
            stream, batch = self._read(table)
            self._adopt(stream)
            previous = self._replay
            replay = self._replay = Replay(batch, starts, interval, self._editing, self._show_error)
        if previous is not None:
            previous.pause()
        if playing:
            replay.play()
        return replay

    @property
    def positions(self) -> pd.DataFrame:
        """By id: x and y, how many features are known, u, v, uncertainty, and the error's covariance."""
        with self._lock:
            return reports.positions(self._stream)

    def project(self, rows: Any) -> pd.DataFrame:
        """`positions` for rows that are not stored, on the map as it stands."""
        with self._lock:
            return reports.project(self._stream, rows)

    def diagnose(self, rows: Any = None) -> pd.DataFrame:
        """Hotelling's t2 and the residual q of these rows or the stored records, their limits, and `odd`."""
        with self._lock:
            return reports.diagnose(self._stream, rows)

    def explain(self, record: Any) -> pd.DataFrame:
        """For an id or one row, by feature, most to blame first: value, z-score, and its part of t2 and q."""
        with self._lock:
            return reports.explain(self._stream, record)

    @property
    def records(self) -> pd.DataFrame:
        """The stored values, by id and feature."""
        with self._lock:
            return reports.values(self._stream)

    @property
    def groups(self) -> "pd.Series[Any]":
        """Each record's group, or None."""
        with self._lock:
            return reports.groups(self._stream)

    @property
    def scores(self) -> pd.DataFrame:
        """The records on the first two components, before alignment."""
        with self._lock:
            return reports.scores(self._stream)

    @property
    def loadings(self) -> pd.DataFrame:
        """By feature: each component's direction, times its standard deviation."""
        with self._lock:
            return reports.loadings(self._stream)

    @property
    def explained_variance(self) -> pd.DataFrame:
        """By component: its variance, and the ratio of that to the total."""
        with self._lock:
            return reports.explained_variance(self._stream)

    @property
    def beta(self) -> float:
        """The weight of u in uncertainty = beta u + (1 - beta) v."""
        return self._stream.learner.beta.value

    def snapshot(self, size: tuple[float, float] = (6.5, 5)) -> "Figure":
        """The map's current view as a matplotlib figure of `size` inches. It needs the "snapshot" extra."""
        require("matplotlib", "snapshot")
        from .scene.figure import Look, draw_figure

        with self._lock:
            bounds = {} if self.track == "all" else self._view
            look = Look(self.hidden, self._hidden_groups, self.selection, self.layers, bounds)
            return draw_figure(self._stream, look, size)

    def close(self) -> None:
        """Stop the replay, remove the widget from the page, and let it be collected."""
        if replay := getattr(self, "_replay", None):  # also called on a widget whose constructor raised
            replay.pause()
            self._replay = None
        super().close()

    def link_port(self) -> Port:
        return MapPort(self)

    @contextmanager
    def _editing(self) -> Iterator[Stream]:
        with self._changing():
            stream = self._stream
            dropped = stream.records.dropped
            yield stream
            if self._stream is not stream:
                self.matrix_features = self._features[:3]
            if stream.records.dropped != dropped:
                self._drop_missing("selection")
                self._drop_missing("hidden")
            self._redraw()

    def _drop_missing(self, trait: str) -> None:
        if ids := getattr(self, trait):
            stored = self._stream.records.find(ids) >= 0
            if not stored.all():
                setattr(self, trait, [name for name, kept in zip(ids, stored, strict=True) if kept])

    def _read(self, rows: Any) -> tuple[Stream, Batch]:
        """The rows, checked, and the stream for them: a new one, if they are the first to show features."""
        stream = self._stream
        if not stream.schema.names:
            schema = Schema.of(stream.schema.table(rows), None, stream.schema.id, stream.schema.group)
            stream = Stream(schema, stream.options, self.estimator)
            stream.learning = self.learning
        return stream, stream.schema.read(rows)

    def _adopt(self, stream: Stream) -> None:
        if stream is not self._stream:
            self._stream, self._feed, self._features = stream, Feed(stream), stream.schema.labels

    @traitlets.validate("estimator")
    def _check_estimator(self, proposal: Any) -> str:
        return one_of("estimator", proposal.value, ESTIMATORS)

    @traitlets.validate("layers", "panels")
    def _check_choices(self, proposal: Any) -> list[str]:
        name = proposal.trait.name
        return [one_of(f"One of the {name}", choice, _CHOICES[name]) for choice in proposal.value]

    @traitlets.validate("disabled_features", "matrix_features")
    def _check_feature_count(self, proposal: Any) -> Any:
        count = len(proposal.value)
        if proposal.trait.name == "matrix_features" and count > MAX_MATRIX_FEATURES:
            raise ValueError(f"The matrix shows at most {MAX_MATRIX_FEATURES} features, not {count:,}.")
        if proposal.trait.name == "disabled_features" and count == len(self._features) > 0:
            raise ValueError("That would switch off every feature. Leave at least one on.")
        return proposal.value

    def _on_trait(self, name: str) -> None:
        super()._on_trait(name)
        stream = self._stream
        if name == "estimator":
            stream.use_estimator(self.estimator)
        elif name == "learning":
            stream.learning = self.learning
        elif name == "disabled_features":
            stream.disable([stream.schema.position(feature) for feature in self.disabled_features])
        else:
            return
        self._redraw()

    def _saved_detail(self, budget: int) -> dict[str, Any]:
        """When the records were taken, if a link knows."""
        with self._lock:
            records, timed = self._stream.records, time_records(self, reports.stored_index(self._stream))
            if timed is None:
                return {}
            keys = records.keys[records.find(timed.ids.tolist())].astype(np.float64)
        return {"recordTimes": {"keys": keys, **timed.timeline.axis.encode_all(timed.timeline.array())}}

    def _draw_scene(self) -> dict[str, Any]:
        *older, latest = self._feed.cut()
        for trait, tier in zip(("_archive", "_recent"), older, strict=True):
            if tier is not None:
                setattr(self, trait, dict(zip(("body", "buffer"), pack(tier), strict=True)))
        replay = self._replay and {
            key: getattr(self._replay, key) for key in ("position", "steps", "playing")
        }
        return {**draw_scene(self._stream, self._feed), "latest": latest, "replay": replay}

    @answers("resend")
    def _resend(self) -> None:
        with self._editing():
            self.send_state(["_features", "_archive", "_recent"])

    @answers("group")
    def _group(self, keys: list[int], label: str) -> None:
        with self._editing() as stream:
            # The page knows labels only as text, and "3" should join the group 3.
            existing = {str(known): known for known in stream.groups}
            stream.assign_group(stream.records.rows_of_keys(keys), existing.get(label, label or None))

    @answers("replay")
    def _control_replay(self, playing: bool, step_from: int | None = None) -> None:
        if replay := self._replay:
            stepping = step_from == replay.position  # a request that is repeated steps once
            (replay.play if playing else replay.step if stepping else replay.pause)()
