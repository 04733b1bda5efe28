"""The StreamingPCA widget."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
import pandas as pd
import traitlets
from numpy.typing import ArrayLike

from ..data import one_of
from ..data.aliases import By, Data, FilePath, Name, Names, ReadWith
from ..data.archive import Contents
from ..data.checks import check_confidence, one_spelling
from ..data.notes import announce
from ..extras import require
from ..intake.files import Files, with_options
from ..monitor import Monitor
from ..ports import Port
from ..wire import CanvasWidget, Code, Origin, ReadingPanel, answers
from ..wire.changes import weakly
from ..wire.codec import pack
from ..wire.traits import Checked, given_traits
from . import results
from .editor import Editor, open_state
from .estimation import ESTIMATORS
from .port import MapPort
from .records.long_tables import LongTables
from .records.storage import Groups, Subset
from .replay import Replay
from .saving import FORMAT, from_contents, to_contents
from .scene.sender import RecordSender, draw_scene
from .state import MapState, ModelOptions
from .traits import FeatureNames, Held, RecordIds, change_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Ids = Hashable | Iterable[Hashable]

MAX_MATRIX_FEATURES = 8
LAYERS = ("paths", "ellipses", "limits", "arrows")
PANELS = ("parallel", "matrix", "explanation")
_MONITOR_SETS_LIMITS = "The map's monitor sets its limits. Make a Monitor with that confidence instead."
_FOLLOWING = {"all": "new", "off": "new", "selected": "both"}
_NOT_FOLLOWING = {"new": "all", "both": "selected"}
_SAVED_TRAITS = ("title", "height", "track", "layers", "panels", "color_by")
_FAR_SHARE = 0.005
"""At each end of each axis, this share of the records may lie out of sight."""
_MARGIN = 0.35
_LEAST_GAIN = 3
"""How much larger the other records must become, for any to be left out of sight."""


class StreamingPCA(CanvasWidget):
    """A live two-dimensional map of records that fill in feature by feature.

    `estimator`, `confidence` and all parameters from `max_rows` on are traits: they can be assigned and
    observed later. `keep` and `beta` can be assigned too.

    Parameters
    ----------
    data : frame, dict, array or path, optional
        The first records.
    features, columns : name or list of names, optional
        Two names for the columns to use. By default, these are the numeric columns of the first rows.
    id : name or Index, optional
        The column that names each record, or the frame's index. Pushing an id again adds to that record.
        Without one, each row is a new record, and they are numbered from 0.
    group : name, optional
        A column of labels to colour by.
    standardize : bool
        Whether to divide each feature by its running standard deviation.
    forgetting : float
        Below 1, the model remembers about (records per push) / (1 - forgetting) records.
    estimator : {"regression", "distance"}
        How records with unknown features are placed. "distance" is the paper's method.
    components : int, optional
        How many the model keeps. By default it keeps all for up to 64 features, and otherwise 24.
    weights : dict or sequence, optional
        A factor for each feature.
    beta : float, optional
        The weight of u against v in the uncertainty. By default it is tuned as records complete.
    confidence : float
        The share of normal records that each control limit should hold.
    by : name or list of names, optional
        The column of a long table that names each row's tag. The tags are then the features. They are held
        on a common grid, and each x of the grid is a record. It is found in a plainly long table with one
        column of numbers, unless `features`, `id` or `group` is given. False keeps the rows as records.
    max_rows, keep : int, optional
        Two names for how many records to store. The oldest are retired.
    color : name or array, optional
        Numbers or times to colour by, with a colour bar. "time" stands for the rows' time column or index.
    color_by : {"auto", "color", "group", "label"}
        Which colouring is shown. "auto" prefers a linked chart's labels, then `color`, then the groups.
    monitor : Monitor, optional
        It then decides which records are odd, and why, in place of the map's own two components.
    title : str
        Shown above the map.
    height : int
        The height of the map and its panels together, in CSS pixels.
    selection, hidden : id or list of ids
        The selected records, and those that are filtered out.
    disabled_features : name or list of names
        Features that the map does not use, and that records do not wait for.
    matrix_features : name or list of names, optional
        Up to 8 features for the scatterplot matrix. By default, the first three.
    learning : bool
        Whether records that finish after the first ones enter the model.
    track : {"all", "new", "selected", "both", "off"}
        Which records the map keeps in sight.
    follow : bool
        Whether it keeps the new records in sight. It is True while `track` is "new" or "both".
    layers : list of {"paths", "ellipses", "limits", "arrows"}
        What the map draws besides the records.
    panels : list of {"parallel", "matrix", "explanation"}
        The panels beside the map.
    **options
        What every ipywidget takes, such as `layout`.
    read : dict, optional
        Options of `read_table`, if the data is a file, a folder, a pattern or a list of paths.

    Examples
    --------
    >>> line = tv.datasets.assembly_line(200).drop(columns="faulty")
    >>> pca = tv.StreamingPCA(line, id="part", group="product")
    >>> pca.push({"part": "P-new", "product": "pump", "station 1": 47.0})
    >>> int(pca.positions.known["P-new"])
    1
    """

    selection = RecordIds("The ids of the selected records.")
    hidden = RecordIds("The ids of the records that are filtered out.")
    disabled_features = FeatureNames("Features that the map does not use, and records do not wait for.")
    matrix_features = FeatureNames("The features in the scatterplot matrix.")
    estimator = traitlets.Unicode("regression", help='"regression" or "distance".').tag(sync=True)
    learning = traitlets.Bool(True, help="Whether records that finish enter the model.")
    confidence = traitlets.Float(
        0.99, help="The share of normal records that each control limit should hold."
    )
    monitor = Held(lambda state: state, "monitor", MapState.use_monitor, "Judges the records, if it is set.")
    color = Held(lambda state: state.coloring, "given", MapState.use_color, "Numbers or times to colour by.")
    color_by = traitlets.Enum(
        ["auto", "color", "group", "label"], "auto", help="Which of several colourings is shown."
    ).tag(sync=True)
    track = traitlets.Enum(
        ["all", "new", "selected", "both", "off"], "all", help="Which records the map keeps in sight."
    ).tag(sync=True)
    follow = traitlets.Bool(False, help="Whether the map keeps the new records in sight.").tag(sync=True)
    max_rows = traitlets.Int(None, min=1, allow_none=True, help="Retire the oldest records beyond this many.")
    layers: traitlets.List[str] = traitlets.List(
        default_value=["paths", "limits"], help="What the map draws besides the records."
    ).tag(sync=True)
    panels: traitlets.List[str] = traitlets.List(
        default_value=list(PANELS), help="The panels beside the map."
    ).tag(sync=True)

    _features: traitlets.List[str] = traitlets.List().tag(sync=True)
    _bounds = traitlets.Dict(help="The map's left, right, bottom and top, unless it shows all.").tag(
        sync=True
    )
    _clutter = traitlets.Float(0, help="Paths under this share of the longest are left out.").tag(sync=True)
    _hidden_groups: traitlets.List[int] = traitlets.List(help="Switched off in the legend.").tag(sync=True)
    # The sender's two older tiers. The newest is part of the scene.
    _archive = traitlets.Dict().tag(sync=True)
    _recent = traitlets.Dict().tag(sync=True)
    _range = Checked(None, "What the linked widgets show.").tag(
        sync=True, to_json=lambda stretch, _: stretch and stretch.axis.encode(stretch.span)
    )

    _bundle = "pca"
    _replay: Replay | None = None

    def __init__(
        self,
        data: Data | None = None,
        features: Names = None,
        id: Name | pd.Index[Any] | ArrayLike = None,
        group: Name = None,
        standardize: bool = True,
        forgetting: float = 1.0,
        estimator: Literal["regression", "distance"] = "regression",
        *,
        components: int | None = None,
        weights: Mapping[Hashable, float] | ArrayLike | None = None,
        beta: float | None = None,
        keep: int | None = None,
        confidence: float = 0.99,
        columns: Names = None,
        by: By = None,
        max_rows: int | None = None,
        color: Name | ArrayLike = None,
        color_by: Literal["auto", "color", "group", "label"] = "auto",
        monitor: Monitor | None = None,
        title: str = "",
        height: int = 600,
        selection: Ids = (),
        hidden: Ids = (),
        disabled_features: Names = (),
        matrix_features: Names = None,
        learning: bool = True,
        track: Literal["all", "new", "selected", "both", "off"] = "all",
        follow: bool = False,
        layers: Sequence[str] = ("paths", "limits"),
        panels: Sequence[str] = PANELS,
        read: ReadWith = None,
        **options: object,
    ) -> None:
        traits = given_traits(StreamingPCA, locals())
        data = with_options(data, read)
        self._origin = Origin(StreamingPCA, locals(), skip=[*traits, "keep", "beta"])
        self._reading = ReadingPanel(self._origin, weakly(self._read_again))
        if isinstance(monitor, Monitor) and traits.get("confidence") not in (None, monitor.confidence):
            raise ValueError(_MONITOR_SETS_LIMITS)
        features = one_spelling(features=features, columns=columns)
        keep = one_spelling(keep=keep, max_rows=max_rows)
        model = ModelOptions(standardize, forgetting, components, weights, beta, keep, confidence)
        one_of("estimator", estimator, ESTIMATORS)
        state = open_state(data, model, estimator, features, id, group, traits.pop("color", None), by)
        self._start(
            state, {"height": height, "matrix_features": state.schema.labels[:3], **traits, **options}
        )

    @property
    def keep(self) -> int | None:
        """The older name of `max_rows`.

        Examples
        --------
        >>> pca = tv.StreamingPCA(np.eye(5))
        >>> pca.keep = 3
        >>> pca.max_rows, len(pca.records)
        (3, 3)
        """
        return self.max_rows

    @keep.setter
    def keep(self, count: int | None) -> None:
        self.max_rows = count

    @property
    def beta(self) -> float:
        """The weight of u in uncertainty = beta u + (1 - beta) v. Assign a number, or None to have it tuned.

        Examples
        --------
        >>> pca = tv.StreamingPCA()
        >>> pca.beta = 0.8
        >>> pca.beta
        0.8
        """
        return self._state.learner.beta.value

    @beta.setter
    def beta(self, value: float | None) -> None:
        with self._editor.editing() as state:
            state.use_options(beta=value)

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
        self._editor.push(rows, finished, color)

    def append(
        self, data: Data, *, finished: bool = False, color: ArrayLike | None = None, read: ReadWith = None
    ) -> None:
        """Add rows. This is `push`, under the name that the chart and the video use.

        Parameters
        ----------
        data, finished, color
            As in `push`.
        read : dict, optional
            Options of `read_table`, if the data is a file, a folder, a pattern or a list of paths.

        Examples
        --------
        >>> pca = tv.StreamingPCA(np.eye(3))
        >>> pca.append([1.0, 1.0, 0.0])
        >>> len(pca.records)
        4
        """
        data = with_options(data, read)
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
        self._editor.push_events(events, feature, value)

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
        self._editor.correct(id, values)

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
        with self._editor.editing() as state:
            state.finish(np.arange(len(state.records)) if ids is None else state.rows_of(ids))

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
        with self._editor.editing() as state:
            state.remove(state.rows_of(ids))

    def refit(self) -> None:
        """Rebuild the model from the stored records alone.

        Examples
        --------
        >>> pca = tv.StreamingPCA({"a": [1, 2, 3, 40], "b": [4, 6, 5, 5]})
        >>> pca.remove(3)
        >>> pca.refit()
        """
        with self._editor.editing() as state:
            state.refit()
            self._sender.renew()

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
        with self._editor.editing() as state:
            state.assign_group(state.rows_of(self.selection if ids is None else ids), label)
            self._assigned.add(label)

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
            It has `play`, `pause`, `step` and `restart`.

        Examples
        --------
        >>> pca = tv.StreamingPCA()
        >>> replay = pca.replay(np.eye(3), playing=False)
        >>> replay.step()
        >>> pca.positions.known.tolist()
        [1]
        """
        replay = Replay(self._editor, table, starts, interval)
        self._use_replay(replay)
        if playing:
            replay.play()
        return replay

    def clear_selection(self) -> None:
        """Select nothing.

        Examples
        --------
        >>> pca = tv.StreamingPCA(np.eye(3), selection=[1])
        >>> pca.clear_selection()
        >>> pca.selection
        []
        """
        self.selection = None

    @property
    def positions(self) -> pd.DataFrame:
        """Where each record is on the map, and how sure that is.

        Returns
        -------
        DataFrame
            By id: `x` and `y`; `known`, a count of features; `u`, `v` and `uncertainty`, from 0 to 1; and
            the covariance of the error, in `var_x`, `var_y` and `cov_xy`.

        Examples
        --------
        >>> tv.StreamingPCA({"a": [1, 2, 4], "b": [3, 5, np.nan]}).positions.known.tolist()
        [2, 2, 1]
        """
        with self._lock:
            return results.positions(self._state)

    def project(self, rows: Data) -> pd.DataFrame:
        """Place rows on the map as it stands, without storing them.

        Parameters
        ----------
        rows : frame, dict, array or row

        Returns
        -------
        DataFrame
            With the columns of `positions`.

        Examples
        --------
        >>> tv.StreamingPCA(np.eye(3)).project([1, 0, np.nan]).known.tolist()
        [2]
        """
        with self._lock:
            return results.project(self._state, rows)

    def diagnose(self, rows: Data | None = None) -> pd.DataFrame:
        """Say which records are odd: by the map's two components, or by its `monitor` if it has one.

        Parameters
        ----------
        rows : frame, dict, array or row, optional
            By default, the stored records.

        Returns
        -------
        DataFrame
            Hotelling's `t2`, the residual `q`, `t2_limit`, `q_limit`, and `odd` if either is exceeded.

        Examples
        --------
        >>> pca = tv.StreamingPCA(np.random.default_rng(0).normal(size=(200, 4)))
        >>> pca.diagnose([[0, 0, 0, 0], [0, 9, 0, 0]]).odd.tolist()
        [False, True]
        """
        with self._lock:
            return results.diagnose(self._state, rows)

    def explain(self, record: Hashable | Data) -> pd.DataFrame:
        """Say which features make one record odd.

        Parameters
        ----------
        record : id or row

        Returns
        -------
        DataFrame
            By feature, most to blame first: `value`, `z`, and its part of `t2` and of `q`. If the map has
            a `monitor`, the columns are those of `Monitor.explain`.

        Examples
        --------
        >>> pca = tv.StreamingPCA(np.random.default_rng(0).normal(size=(200, 4)))
        >>> pca.explain([0, 9, 0, 0]).index.tolist()[0]
        1
        """
        with self._lock:
            return results.explain(self._state, record)

    def contrast(self, ids: Ids = None) -> pd.DataFrame:
        """Say which features set some records apart from the others. Hidden records are left out.

        Parameters
        ----------
        ids : id or list of ids, optional
            By default, the selected records.

        Returns
        -------
        DataFrame
            By feature, largest difference first: the mean of the `selected`, the mean of the `others`, and
            their `difference` in standard deviations of the two together.

        Examples
        --------
        >>> pca = tv.StreamingPCA({"a": [1, 2, 1, 2], "b": [0, 0, 6, 6]}, selection=[2, 3])
        >>> pca.contrast().difference.to_dict()
        {'b': 2.0, 'a': 0.0}
        """
        with self._lock:
            return results.contrast(self._state, self.selection if ids is None else ids)

    @property
    def records(self) -> pd.DataFrame:
        """The stored values, by id and feature.

        Examples
        --------
        >>> tv.StreamingPCA(np.eye(3)).records.shape
        (3, 3)
        """
        with self._lock:
            return results.values(self._state)

    @property
    def groups(self) -> pd.Series[Any]:
        """Each record's group, or None.

        Examples
        --------
        >>> tv.StreamingPCA({"a": [1, 2], "kind": ["pump", None]}, group="kind").groups.tolist()
        ['pump', None]
        """
        with self._lock:
            return results.groups(self._state)

    @property
    def scores(self) -> pd.DataFrame:
        """The records on the first two components, before they are aligned with the earlier map.

        Examples
        --------
        >>> tv.StreamingPCA(np.eye(3)).scores.columns.tolist()
        ['pc1', 'pc2']
        """
        with self._lock:
            scores, notes = results.scores(self._state), self._state.notes
            self._state.notes = []
        announce(notes)
        return scores

    @property
    def loadings(self) -> pd.DataFrame:
        """By feature, the direction of each of the first two components, times its standard deviation.

        Examples
        --------
        >>> tv.StreamingPCA({"a": [1, 2, 3], "b": [2, 4, 6]}).loadings.pc1.round(6).tolist()
        [1.0, 1.0]
        """
        with self._lock:
            return results.loadings(self._state)

    @property
    def explained_variance(self) -> pd.DataFrame:
        """For each of the first two components, its `variance`, and the `ratio` of that to the total.

        Examples
        --------
        >>> tv.StreamingPCA({"a": [1, 2, 3], "b": [2, 4, 6]}).explained_variance.ratio.round(6).tolist()
        [1.0, 0.0]
        """
        with self._lock:
            return results.explained_variance(self._state)

    def principal_components(self, count: int | None = None) -> results.Components:
        """Read the scores, the loadings and the explained variance of more than two components.

        Parameters
        ----------
        count : int, optional
            How many. By default, all that the model keeps.

        Returns
        -------
        named tuple of DataFrames
            `scores`, `loadings` and `explained_variance`, like the map's properties of those names.

        Examples
        --------
        >>> pca = tv.StreamingPCA(np.random.default_rng(0).normal(size=(50, 6)))
        >>> pca.principal_components(4).loadings.columns.tolist()
        ['pc1', 'pc2', 'pc3', 'pc4']
        """
        with self._lock:
            return results.principal_components(self._state, count)

    def snapshot(self, size: tuple[float, float] = (6.5, 5), ax: Axes | None = None) -> Figure:
        """Draw the map as the page shows it. It needs the "snapshot" extra.

        Parameters
        ----------
        size : (width, height)
            In inches.
        ax : matplotlib.axes.Axes, optional
            Axes of yours to draw into, in place of a new figure.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> tv.StreamingPCA(np.eye(3), title="Line 2").snapshot().savefig("map.png")
        """
        require("matplotlib", "snapshot")
        from ..wire.figure import Site
        from .scene.figure import FigureOptions, draw_figure

        with self._lock:
            bounds = {} if self.track == "all" else self._bounds
            options = FigureOptions(
                self.title, self.layers, self._clutter, self.color_by, bounds, self._range
            )
            return draw_figure(self._sender, options, Site(size, ax))

    def save(self, path: FilePath) -> None:
        """Write the map to one file, with its model, its records, its monitor and its traits.

        Parameters
        ----------
        path : str or path
            A file that is there is replaced, once the new one is complete. Links and a replay are not saved.

        Examples
        --------
        >>> tv.StreamingPCA(np.eye(3)).save("line.map")
        """
        with self._lock:
            traits = {name: getattr(self, name) for name in _SAVED_TRAITS}
            page = self.get_state(["disabled_features", "matrix_features", "_bounds", "_clutter"])
            FORMAT.write(path, to_contents(self._state).holding(widget=Contents(traits | page, {})))

    @classmethod
    def load(cls, path: FilePath) -> Self:
        """Read a map that `save` wrote. It goes on streaming as if it had not stopped.

        Parameters
        ----------
        path : str or path
            No code from the file is run. A damaged file, or one from a newer version of this package, raises
            a ValueError.

        Returns
        -------
        StreamingPCA

        Examples
        --------
        >>> tv.StreamingPCA(np.eye(3)).save("line.map")
        >>> pca = tv.StreamingPCA.load("line.map")
        >>> pca.push([1.0, 1.0, 0.0])
        >>> pca.records.index.tolist()
        [0, 1, 2, 3]
        """
        with FORMAT.read(path) as contents:
            state, saved = from_contents(contents), contents.part("widget").fields
            traits = {name: saved[name] for name in _SAVED_TRAITS}
            for name in ("disabled_features", "matrix_features"):
                traits[name] = list(map(state.schema.name, saved[name]))
            pca = cls.__new__(cls)
            pca._origin = Origin(StreamingPCA, {})
            pca._bounds, pca._clutter = saved["_bounds"], saved["_clutter"]
            pca._start(state, traits)
        return pca

    def link_port(self) -> Port:
        """Say what `link` may read and set.

        Returns
        -------
        Port
            The topics that the map offers and takes, as docs/architecture.md describes.

        Examples
        --------
        >>> [offer.topic.name for offer in tv.StreamingPCA().link_port().offers]
        ['records', 'instants']
        """
        return MapPort(self, self._editor, self._sender)

    def close(self) -> None:
        """Stop the replay, remove the widget from the page, and end its links.

        Examples
        --------
        >>> tv.StreamingPCA(np.eye(3)).close()
        """
        self._use_replay(None)
        super().close()

    def _start(self, state: MapState, traits: dict[str, Any]) -> None:
        """Make the parts, and open the widget with these traits and those that the state has decided."""
        self._editor = Editor(state, self._changes, weakly(self._on_features), weakly(self._on_records_lost))
        self._sender = RecordSender(state)
        self._assigned: set[Hashable] = set()
        """The groups that records were put in by hand."""
        self._features, self._hidden_groups = state.schema.labels, state.groups.hidden
        decided = {
            "estimator": state.estimator,
            "learning": state.learning,
            "confidence": float(state.options.confidence),
            "max_rows": state.options.keep and int(state.options.keep),
        }
        super().__init__(**decided | traits)

    @property
    def _state(self) -> MapState:
        return self._editor.state

    def _use_replay(self, replay: Replay | None) -> None:
        with self._changes.atomic():
            if self._replay is not None:
                self._replay.pause()
            self._replay = replay
            if replay is not None:
                self._changes.redraw()

    def _on_features(self) -> None:
        self._sender.start(self._state)
        self._features = self._state.schema.labels
        self.matrix_features = self._features[:3]

    def _on_records_lost(self, name: str, old: Subset, new: Subset) -> None:
        """The page drops them from its lists by itself, so only observers need the long lists."""
        if any(any(self._trait_notifiers.get(key, {}).values()) for key in (name, traitlets.All)):
            change = change_of(self, name, old.listed, new.listed)
            self._changes.afterwards(partial(traitlets.HasTraits.notify_change, self, change))

    def _on_trait(self, name: str) -> None:
        super()._on_trait(name)
        if name == "_hidden_groups":
            self._state.groups.hidden = list(self._hidden_groups)
        elif name == "track":
            self.follow = self.track in _NOT_FOLLOWING
        elif name == "follow":
            self.track = (_FOLLOWING if self.follow else _NOT_FOLLOWING).get(self.track, self.track)
        elif name in ("color", "monitor"):
            self._sender.renew()
            self._changes.redraw()
        elif name in ("estimator", "learning", "disabled_features", "confidence", "max_rows"):
            self._editor.configure(name, getattr(self, name))

    @traitlets.validate("estimator")
    def _check_estimator(self, proposal: Any) -> str:
        return one_of("estimator", proposal.value, ESTIMATORS)

    @traitlets.validate("confidence")
    def _check_confidence(self, proposal: Any) -> float:
        if self._state.monitor is not None and self._pacer is not None:
            raise ValueError(_MONITOR_SETS_LIMITS)
        return check_confidence(proposal.value)

    @traitlets.validate("layers", "panels")
    def _check_choices(self, proposal: Any) -> list[str]:
        name = proposal.trait.name
        choices = LAYERS if name == "layers" else PANELS
        return [one_of(f"One of the {name}", choice, choices) for choice in proposal.value]

    @traitlets.validate("disabled_features", "matrix_features")
    def _check_feature_count(self, proposal: Any) -> Any:
        count = len(proposal.value)
        if proposal.trait.name == "matrix_features" and count > MAX_MATRIX_FEATURES:
            raise ValueError(f"The matrix shows at most {MAX_MATRIX_FEATURES} features, not {count:,}.")
        if proposal.trait.name == "disabled_features" and count == len(self._features) > 0:
            raise ValueError("That would switch off every feature. Leave at least one on.")
        return proposal.value

    def _read_again(self, files: Files, arguments: dict[str, Any]) -> None:
        features = arguments.get("features", arguments.get("columns"))
        id, group, by = map(arguments.get, ("id", "group", "by"))
        color = self.color if isinstance(self.color, str) else None
        trial = open_state(files, self._state.options, self.estimator, features, id, group, color, by)
        self._use_replay(None)
        with self._changes.atomic():
            state = self._state.with_schema(trial.schema)
            state.long_tables = trial.long_tables and LongTables(trial.long_tables.by)
            self._editor.replace(state)
            self._editor.push(files)

    def _describe_data(self) -> str:
        return f"{len(self._state.records):,} records"

    def _draw_scene(self) -> dict[str, Any]:
        *older, latest = self._sender.cut()
        for trait, tier in zip(("_archive", "_recent"), older, strict=True):
            if tier is not None:
                setattr(self, trait, dict(zip(("body", "buffer"), pack(tier), strict=True)))
        return {**draw_scene(self._sender, self._replay), "latest": latest}

    def _saved_detail(self, budget: int) -> dict[str, Any]:
        with self._lock:
            return self._sender.clock.saved_detail(self._state)

    def _write_python(self, code: Code) -> None:
        self._origin.write_python(code)
        code.arguments(beta=self._state.options.beta)
        code.leave_out("follow", *["confidence"] * (self.monitor is not None))
        if self.matrix_features == [self._state.schema.name(at) for at in range(len(self._features[:3]))]:
            code.leave_out("matrix_features")
        groups = self.groups
        for label in filter(self._assigned.__contains__, [*self._state.groups.codes, None]):
            members = groups.index[groups.isna() if label is None else groups.isin([label])]
            if len(members):
                code.call("assign_group", label, ids=members)

    def _answering_parts(self) -> Iterable[object]:
        return (self._replay,)

    @answers("resend")
    def _resend(self) -> None:
        with self._editor.editing():
            self.send_state(["_features", "_archive", "_recent"])

    @answers("group")
    def _group(self, keys: list[int], label: str) -> None:
        with self._editor.editing() as state:
            # The page knows labels only as text, and "3" should join the group 3.
            existing = {str(known): known for known in state.groups.codes}
            group = existing.get(label, label or None)
            state.assign_group(state.records.rows_of_keys(keys), group)
            self._assigned.add(group)
            if state.coloring.scale is not None or self._sender.clock.labels is not None:
                self.color_by = "group"  # or the user would see no effect


def empty_the_map(pca: StreamingPCA, features: list[str], id: str, color: str) -> None:
    """Drop all its records and its model, and give it these columns. An explorer's may change."""
    with pca._changes.atomic():
        disabled, in_matrix = pca.disabled_features, pca.matrix_features
        pca.disabled_features, pca.matrix_features = [], []
        pca._editor.start_again(features, id, color)
        pca.disabled_features = [name for name in disabled if name in features]
        if set(in_matrix) <= set(features):
            pca.matrix_features = in_matrix


def frame_the_bulk(pca: StreamingPCA) -> None:
    """If a few far records would shrink the rest to a dot, they show only in the map's small overview."""
    positions = pca.positions[["x", "y"]].dropna().to_numpy()
    pca.track = "all"
    if len(positions) * _FAR_SHARE < 1:
        return
    low, high = np.quantile(positions, [_FAR_SHARE, 1 - _FAR_SHARE], axis=0)
    margin = _MARGIN * (high - low)
    if 0 < _LEAST_GAIN * (high - low + 2 * margin).max() < np.ptp(positions, axis=0).max():
        (left, bottom), (right, top) = (low - margin).tolist(), (high + margin).tolist()
        pca.track = "off"
        pca._bounds = {"left": left, "right": right, "bottom": bottom, "top": top}


def start_again(pca: StreamingPCA) -> None:
    """Forget the records, their groups and what was learnt from them. The features and the traits stay."""
    with pca._editor.editing() as state:
        state.remove(np.arange(len(state.records)))
        state.refit()
        state.groups, pca._hidden_groups = Groups(), []
        pca._sender.renew()
