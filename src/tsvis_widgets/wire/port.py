"""Another name of `tsvis_widgets.ports`, which programs import."""

from ..ports import *  # noqa: F403
from ..ports import LinkedIntervals

Intervals = LinkedIntervals
