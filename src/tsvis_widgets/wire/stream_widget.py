"""What the chart, the video and the map have in common: rows that arrive, are retired and are selected."""

import traitlets

from .port import Port
from .widget import CanvasWidget


class StreamWidget(CanvasWidget):
    """A subclass has a `selection` that can be set to None, and an `append`, and acts on these traits."""

    follow = traitlets.Bool(False, help="Keep the newest data in view as rows are appended.").tag(sync=True)
    max_rows = traitlets.Int(None, min=1, allow_none=True, help="Retire the oldest rows beyond this many.")

    def clear_selection(self) -> None:
        """Select nothing.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart([1.0, 3.0, 2.0], selection=(0, 1))
        >>> chart.clear_selection()
        >>> chart.selection is None
        True
        """
        self.set_trait("selection", None)

    def link_port(self) -> Port:
        """Say what `link` may read and set. A widget of your own can be linked if it has this method.

        Returns
        -------
        Port
            The topics that the widget offers and takes, as docs/together.md describes.

        Examples
        --------
        >>> port = tv.TimeSeriesChart([1.0, 3.0, 2.0]).link_port()
        >>> "range" in [offer.topic.name for offer in port.offers]
        True
        """
        raise NotImplementedError
