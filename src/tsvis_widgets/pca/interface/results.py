"""The methods of a map that read its results."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import pandas as pd

from ...data.aliases import Data
from ...data.notes import Note, announce
from ...extras import require
from ..records.schema import as_list
from ..results import frames
from .editing import Ids, MapEditing

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class MapResults(MapEditing):
    _index_notes: tuple[Note, ...] = ()
    """To be announced when the scores are first read."""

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
            return frames.positions(self._stream)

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
            return frames.project(self._stream, rows)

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
            return frames.diagnose(self._stream, rows)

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
            return frames.explain(self._stream, record)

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
            return frames.contrast(
                self._stream, self._stream.rows_of(as_list(self.selection if ids is None else ids))
            )

    @property
    def records(self) -> pd.DataFrame:
        """The stored values, by id and feature.

        Examples
        --------
        >>> tv.StreamingPCA(np.eye(3)).records.shape
        (3, 3)
        """
        with self._lock:
            return frames.values(self._stream)

    @property
    def groups(self) -> "pd.Series[Any]":
        """Each record's group, or None.

        Examples
        --------
        >>> tv.StreamingPCA({"a": [1, 2], "kind": ["pump", None]}, group="kind").groups.tolist()
        ['pump', None]
        """
        with self._lock:
            return frames.groups(self._stream)

    @property
    def scores(self) -> pd.DataFrame:
        """The records on the first two components, before they are aligned with the earlier map.

        Examples
        --------
        >>> tv.StreamingPCA(np.eye(3)).scores.columns.tolist()
        ['pc1', 'pc2']
        """
        with self._lock:
            scores, notes, self._index_notes = frames.scores(self._stream), self._index_notes, ()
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
            return frames.loadings(self._stream)

    @property
    def explained_variance(self) -> pd.DataFrame:
        """For each of the first two components, its `variance`, and the `ratio` of that to the total.

        Examples
        --------
        >>> tv.StreamingPCA({"a": [1, 2, 3], "b": [2, 4, 6]}).explained_variance.ratio.round(6).tolist()
        [1.0, 0.0]
        """
        with self._lock:
            return frames.explained_variance(self._stream)

    def principal_components(self, count: int | None = None) -> frames.Components:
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
            return frames.principal_components(self._stream, count)

    def snapshot(self, size: tuple[float, float] = (6.5, 5)) -> "Figure":
        """Draw the map as the page shows it. It needs the "snapshot" extra.

        Parameters
        ----------
        size : (width, height)
            In inches.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> tv.StreamingPCA(np.eye(3), title="Line 2").snapshot().savefig("map.png")
        """
        require("matplotlib", "snapshot")
        from ..scene.figure import draw_figure

        with self._lock:
            return draw_figure(self._stream, self._look(), size)
