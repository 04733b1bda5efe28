"""The chart's methods that give back what it draws, and what is selected."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..data.aliases import Name, Range
from .protocol import ChartProtocol
from .queries import Query


class ChartResults(ChartProtocol):
    def buckets(
        self,
        width: int,
        height: int,
        x_range: Range | None = None,
        y_range: tuple[float, float] | None = None,
        series: Name = None,
    ) -> NDArray[np.bool_]:
        """Return the buckets that points mode lights.

        Each sample in view is within sqrt(2) buckets of a lit one's centre, and each lit one's centre is
        within sqrt(2) of a sample.

        Parameters
        ----------
        width, height : int
            The size of the grid.
        x_range, y_range : pair, optional
            By default they are the series' extent. They include their upper edge.
        series : name, optional
            By default it is the first.

        Returns
        -------
        numpy.ndarray
            Booleans of shape (width, height), with [0, 0] at the bottom left.

        Examples
        --------
        >>> tv.TimeSeriesChart([0.0, 1.0]).buckets(2, 2).tolist()
        [[True, False], [False, True]]
        """
        return self._query(width, x_range, series).buckets(height, y_range)

    def envelope(self, width: int, x_range: Range | None = None, series: Name = None) -> pd.DataFrame:
        """Return what line mode draws: an exact summary of the finite samples in each pixel column.

        Parameters
        ----------
        width, x_range, series
            As for `buckets`.

        Returns
        -------
        pandas.DataFrame
            A row for each pixel column, with the columns first, min, max, last and count.

        Examples
        --------
        >>> tv.TimeSeriesChart([2.0, 9.0, 1.0, 4.0]).envelope(1)
           first  min  max  last  count
        0    2.0  1.0  9.0   4.0      4
        """
        return self._query(width, x_range, series).envelope()

    def filtered(
        self,
        width: int,
        height: int,
        x_range: Range | None = None,
        series: Name = None,
        *,
        y_range: tuple[float, float] | None = None,
    ) -> pd.DataFrame:
        """Return the source rows that R-PPF keeps: exactly the first sample in each bucket.

        Parameters
        ----------
        width, height, x_range, series, y_range
            As for `buckets`.

        Returns
        -------
        pandas.DataFrame
            The rows in x order, with all the series that share their x.

        Examples
        --------
        >>> len(tv.TimeSeriesChart(np.arange(10_000.0)).filtered(10, 10))
        10
        """
        return self._query(width, x_range, series).filtered(height, y_range)

    def density(
        self,
        width: int,
        height: int,
        x_range: Range | None = None,
        y_range: tuple[float, float] | None = None,
        series: Name = None,
        *,
        exact: bool = False,
    ) -> NDArray[np.float64]:
        """Count the samples in each bucket.

        Parameters
        ----------
        width, height, x_range, y_range, series
            As for `buckets`.
        exact : bool
            Up to ten million samples in view, the counts are always exact. Beyond that they are estimated
            from ten million unless this is set, and a bucket that `buckets` lights counts at least 1.

        Returns
        -------
        numpy.ndarray
            The counts, laid out like `buckets`.

        Examples
        --------
        >>> tv.TimeSeriesChart([0.0, 0.0, 1.0]).density(1, 2).tolist()
        [[2.0, 1.0]]
        """
        return self._query(width, x_range, series).density(height, y_range, exact)

    def selected(self, series: Name = None) -> pd.DataFrame:
        """Return the source rows within `selection`.

        Parameters
        ----------
        series : name, optional
            The rows are those of this series, or else of the first.

        Returns
        -------
        pandas.DataFrame
            The rows in x order, with all the series that share their x. It is empty if nothing is selected.

        Examples
        --------
        >>> tv.TimeSeriesChart({"a": [5.0, 6.0, 7.0]}, selection=(1, 2)).selected()
             a
        1  6.0
        2  7.0
        """
        if series is None and not self._data.series:
            return pd.DataFrame()
        selection = self.selection if len(self._data) else None
        return self._query(1, selection, series).frame(empty=selection is None)

    def selected_rows(self, series: Name = None) -> NDArray[np.int64]:
        """Return the numbers of the source rows within `selection`. Appended rows count on.

        Parameters
        ----------
        series : name, optional
            As for `selected`.

        Returns
        -------
        numpy.ndarray
            The numbers, ascending.

        Examples
        --------
        >>> tv.TimeSeriesChart([5.0, 6.0, 7.0], selection=(1, 2)).selected_rows().tolist()
        [1, 2]
        """
        selection = self.selection if len(self._data) else None
        return self._query(1, selection, series).row_numbers() if selection else np.empty(0, np.int64)

    def _query(self, width: int, x_range: Range | None, series: Name) -> Query:
        self._dataset.catch_up()
        with self._lock:
            return Query(self._data, self._axis, self.log_y, width, x_range, series)
