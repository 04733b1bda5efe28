"""The Explorer's public members."""

from typing import TYPE_CHECKING

import pandas as pd

from ...chart import TimeSeriesChart
from ...data.aliases import By, Data, Rate, Start, X
from ...extras import require
from ...intake import IntakeOptions
from ...pca import StreamingPCA
from ...series import watcher
from ...series.shared import append_to
from ...video import PixelVideo
from ...wire import CanvasWidget
from ..links import Link
from .protocol import ExplorerProtocol

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Explorer(ExplorerProtocol):
    """What `explore` returns: three views of one table, which share one copy of the data.

    Its traits are `missing`, `normal`, `monitor`, `title` and `height`, as `explore` describes them.

    Examples
    --------
    >>> view = tv.explore(tv.datasets.body_suit(600, 12))
    >>> view.normal = (None, "15s")
    >>> len(view.monitor.features)
    12
    """

    @property
    def chart(self) -> TimeSeriesChart:
        """The lanes.

        Examples
        --------
        >>> tv.explore({"level": [1.5, 3.0, 2.0]}).chart.series
        ['level']
        """
        return self._views.chart

    @property
    def video(self) -> PixelVideo:
        """The video of all the numeric channels.

        Examples
        --------
        >>> tv.explore(tv.datasets.body_suit(600, 12)).video.colormap = "diverging"
        """
        return self._views.wide.video

    @property
    def pca(self) -> StreamingPCA:
        """The map of a sample of the rows.

        Examples
        --------
        >>> len(tv.explore(tv.datasets.body_suit(600, 12)).pca.positions)
        600
        """
        return self._views.wide.pca

    @property
    def link(self) -> Link:
        """What joins the three views.

        Examples
        --------
        >>> tv.explore(tv.datasets.body_suit(600, 12)).link.unlink()
        """
        return self._views.link

    @property
    def children(self) -> tuple[CanvasWidget, ...]:
        """The views that are shown.

        Examples
        --------
        >>> len(tv.explore(tv.datasets.body_suit(600, 12)).children)
        3
        """
        return tuple(self._parts.values())

    @property
    def note(self) -> str:
        """What the views show, which columns come last, and what the reader guessed or doubted.

        Examples
        --------
        >>> tv.explore({"RECORD": [0, 1, 2], "level": [1.5, 3.0, 2.0]}).note
        "3 rows of 2 channels. These come last: 'RECORD' (counters)."
        """
        self._catch_up()
        return "\n".join([self._views.describe(), *dict.fromkeys(note.text for note in self._all_notes)])

    @property
    def alarms(self) -> pd.DataFrame | None:
        """The monitor's alarms so far, as `Monitor.alarms` gives them. It is None without a monitor.

        Examples
        --------
        >>> view = tv.explore(tv.datasets.body_suit(1200, 12), normal=(None, "15s"))
        >>> list(view.alarms.columns)
        ['start', 'end', 'peak', 'features']
        """
        self._catch_up()
        return watch.alarms if (watch := self._watch) else None

    def append(
        self, data: Data, x: X = None, *, by: By = None, rate: Rate = None, start: Start = None
    ) -> None:
        """Add rows to all the views, and score them if there is a monitor. A store keeps them.

        Parameters
        ----------
        data, x, by, rate, start
            As for `TimeSeriesChart.append`.

        Examples
        --------
        >>> rows = tv.datasets.body_suit(600, 12)
        >>> view = tv.explore(rows[:500])
        >>> view.append(rows[500:])
        >>> len(view.pca.positions)
        600
        """
        append_to(self._source, data, IntakeOptions(x, by=by, rate=rate, start=start))
        watcher.announce(self._source)

    def snapshot(self, size: tuple[float, float] = (11, 7)) -> "Figure":
        """Draw the views as they stand, in one matplotlib figure. It needs the "snapshot" extra.

        Parameters
        ----------
        size : (width, height)
            In inches.

        Returns
        -------
        matplotlib.figure.Figure
            It holds the views as pictures. For lines that scale, take each view's own snapshot.

        Examples
        --------
        >>> tv.explore(tv.datasets.body_suit(600, 12)).snapshot().savefig("suit.png")
        """
        require("matplotlib", "snapshot")
        from .figure import draw_figure

        return draw_figure(self._views, self.title, size)
