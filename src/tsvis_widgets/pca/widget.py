"""The StreamingPCA widget: how one is made, saved and loaded. Its other methods are in interface/."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal, Self

import pandas as pd
from numpy.typing import ArrayLike

from ..data import one_of
from ..data.aliases import By, Data, FilePath, Name, Names
from ..data.archive import Contents
from ..data.checks import one_spelling
from ..data.notes import announce
from ..monitor import Monitor
from ..wire.port import Port
from ..wire.traits import given_traits
from .interface.editing import Ids
from .interface.port import MapPort
from .interface.results import MapResults
from .interface.traits import MONITOR_SETS_LIMITS, PANELS
from .opening import INDEX_NOTE, Roles, lost_index, open_stream
from .options import ModelOptions
from .placement.estimation import ESTIMATORS
from .saving import FORMAT, from_contents, to_contents

_SAVED_TRAITS = ("title", "height", "track", "layers", "panels", "color_by")


class StreamingPCA(MapResults):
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

    Examples
    --------
    >>> line = tv.datasets.assembly_line(200).drop(columns="faulty")
    >>> pca = tv.StreamingPCA(line, id="part", group="product")
    >>> pca.push({"part": "P-new", "product": "pump", "station 1": 47.0})
    >>> int(pca.positions.known["P-new"])
    1
    """

    def __init__(
        self,
        data: Data | None = None,
        features: Names = None,
        id: "Name | pd.Index[Any] | ArrayLike" = None,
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
        **options: object,
    ) -> None:
        traits = given_traits(StreamingPCA, locals())
        if isinstance(monitor, Monitor) and traits.get("confidence") not in (None, monitor.confidence):
            raise ValueError(MONITOR_SETS_LIMITS)
        features, keep = (
            one_spelling(features=features, columns=columns),
            one_spelling(keep=keep, max_rows=max_rows),
        )
        model = ModelOptions(standardize, forgetting, components, weights, beta, keep, confidence)
        roles = Roles(features, id, group, traits.pop("color", None), by)
        stream = open_stream(data, roles, model, one_of("estimator", estimator, ESTIMATORS))
        if (index := lost_index(data, stream)) is not None:
            # With row numbers, results would go to the wrong rows. With other labels, they would go to none.
            if pd.api.types.is_integer_dtype(index):
                announce([INDEX_NOTE])
            else:
                self._index_notes = (INDEX_NOTE,)
        self._use_stream(stream)
        self._start({"height": height, "matrix_features": stream.schema.labels[:3], **traits, **options})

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
            FORMAT.write(path, to_contents(self._stream).holding(widget=Contents(traits | page, {})))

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
            stream, saved = from_contents(contents), contents.part("widget").fields
            traits = {name: saved[name] for name in _SAVED_TRAITS}
            for name in ("disabled_features", "matrix_features"):
                traits[name] = list(map(stream.schema.name, saved[name]))
            pca = cls.__new__(cls)
            pca._use_stream(stream)
            pca._bounds, pca._clutter = saved["_bounds"], saved["_clutter"]
            pca._hidden_groups = stream.groups.hidden
            pca._start(traits)
        return pca

    def link_port(self) -> Port:
        return MapPort(self)

    def _start(self, traits: dict[str, Any]) -> None:
        """Open the widget with these traits, and with those that its stream has decided."""
        stream = self._stream
        own = {
            "estimator": stream.estimator,
            "learning": stream.learning,
            "confidence": float(stream.options.confidence),
            "max_rows": stream.options.keep and int(stream.options.keep),
        }
        super().__init__(**own | traits)
