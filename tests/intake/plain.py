"""The two steps of taking in a table that is not long."""

from tsvis_widgets.data.notes import gathered
from tsvis_widgets.intake import IntakeOptions, find_timeline
from tsvis_widgets.intake.choice import choose_columns


def split_time(table, x=None, y=None):
    """The timeline that `x` names or holds, and the columns that `y` names: by default, all other numbers."""
    timeline = find_timeline(table, x)
    with gathered():
        return timeline, choose_columns(table, timeline, IntakeOptions(y=y))
