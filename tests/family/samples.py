import numpy as np
import pandas as pd

TIMES = pd.date_range("2025", periods=1001, freq="min", tz="Asia/Tokyo", name="time")
FRAME = pd.DataFrame(np.random.default_rng(0).normal(size=(1001, 6)).cumsum(0), TIMES, list("abcdef"))


def later(count, after=TIMES[-1]):
    """Rows that continue `FRAME`."""
    times = pd.date_range(after, periods=count + 1, freq="min", name="time")[1:]
    return FRAME.iloc[:count].set_axis(times)
