"""A small simulated process for the monitor's tests."""

import numpy as np
import pandas as pd


def process(rows=900, features=6, seed=0):
    """Features that follow two hidden causes, one row a minute."""
    random = np.random.default_rng(seed)
    causes = random.normal(size=(rows, 2)) @ random.normal(size=(2, features))
    values = 100 + causes + 0.2 * random.normal(size=(rows, features))
    times = pd.date_range("2024-03-01", periods=rows, freq="min", name="time")
    return pd.DataFrame(values, times, [f"f{j}" for j in range(features)])


def shifted(frame, column, rows, by=10.0):
    frame = frame.copy()
    frame.iloc[rows, frame.columns.get_loc(column)] += by
    return frame
