"""From `import` to the first picture of 1e5 samples in a new process, against importing the dependencies."""

import os
import subprocess
import sys
import tempfile
from functools import partial

from .measure import print_table, race, verdict

IMPORTS = "import pandas, numba, anywidget"
PICTURE = """
import numpy as np, pandas as pd, tsvis_widgets as tv
y = np.random.default_rng(0).normal(size=100_000){}
tv.TimeSeriesChart(pd.Series(y, pd.date_range("2025", periods=len(y), freq="s")))._repr_mimebundle_()
"""


def run(code: str, cache: str) -> None:
    subprocess.run([sys.executable, "-c", code], check=True, env={**os.environ, "NUMBA_CACHE_DIR": cache})


def run_cold(code: str) -> None:
    with tempfile.TemporaryDirectory() as cache:
        run(code, cache)


def measure(name: str, code: str) -> list[str]:
    with tempfile.TemporaryDirectory() as cache:
        base, warm, cold = race(
            partial(run, IMPORTS, cache), partial(run, code, cache), partial(run_cold, code), rounds=3
        )
    return [name, f"{base:.2f} s", verdict(warm / base, at_most=2), verdict(cold / base, at_most=10)]


cases = {"random walk, as a line": PICTURE.format(".cumsum()"), "noise, as points": PICTURE.format("")}
print_table(["data", "the imports", "warm cache", "cold cache"], (measure(*case) for case in cases.items()))
