import numpy as np
import pandas as pd
import pytest

from tsvis_widgets.data import written_out
from tsvis_widgets.series.track import Run


@pytest.fixture
def samples():
    """What a dataset holds of one series, as a pandas Series."""

    def read(data, name):
        series = data.find(name)
        track = data.tracks[series.track]
        run = Run.merged(list(track.runs))
        values = series.shown(np.asarray(run.trees[series.column].values))
        return pd.Series(values, track.axis.values(written_out(run.x)))

    return read
