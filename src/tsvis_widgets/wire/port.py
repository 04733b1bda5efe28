"""Another name of `tsvis_widgets.ports`, which programs import."""

from ..ports import *  # noqa: F403
