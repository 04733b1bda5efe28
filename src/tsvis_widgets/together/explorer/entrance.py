"""The one-line start."""

import os

from ...data.aliases import By, Data, Names, Range, Rate, Start, X
from ...data.checks import one_spelling
from ...intake import IntakeOptions
from ...monitor import Monitor
from .missing import Missing
from .protocol import HEIGHT
from .widget import Explorer


def explore(
    data: Data,
    x: X = None,
    y: Names = None,
    *,
    columns: Names = None,
    by: By = None,
    rate: Rate = None,
    start: Start = None,
    missing: Missing = None,
    normal: Range | None = None,
    monitor: Monitor | None = None,
    title: str = "",
    height: int = HEIGHT,
) -> Explorer:
    """Show a frame, a file or a store in three linked views: lanes, a video and a map.

    One or two measurements give just the lanes. The parameters from `missing` on are traits of the result.

    Parameters
    ----------
    data, x, y, columns, by, rate, start
        As for `TimeSeriesChart`.
    missing : number, list of numbers or dict, optional
        Values that stand for a missing one, such as -999. A dict gives them for each column.
    normal : (start, end), optional
        A stretch of normal running. A `Monitor` is fitted to it, and scores every row.
    monitor : Monitor, optional
        A monitor that is fitted already.
    title : str
        Shown above the views.
    height : int
        The height of the whole instrument in CSS pixels.

    Returns
    -------
    Explorer
        A widget, whose `chart`, `video` and `pca` are the three views.

    Examples
    --------
    >>> view = tv.explore(tv.datasets.body_suit(600, 12))
    >>> view.chart.x_range = ("2s", "10s")
    >>> view.video.x_range == view.chart.x_range
    True
    """
    if normal is not None and monitor is not None:
        raise TypeError("normal fits a monitor of its own. Pass either that, or monitor.")
    options = IntakeOptions(x, one_spelling(y=y, columns=columns), by, rate, start, states=True)
    spelling = repr(os.fspath(data)) if isinstance(data, str | os.PathLike) else "data"
    traits = {"normal": normal, "monitor": monitor, "title": title, "height": height}
    return Explorer(data, options, spelling, missing, **{k: v for k, v in traits.items() if v is not None})
