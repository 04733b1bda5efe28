"""From `import` to the first picture in a new process, with numba's cache empty and with it full.

Small data is set against importing the dependencies. For 1e8 samples, set TSVIS_RELEASED to the `src` folder
of a built checkout of an earlier release.
"""

import os
import statistics
import subprocess
import sys
import tempfile
from functools import partial

from .measure import print_table, race, verdict

IMPORTS = "import pandas, numba, anywidget"
PICTURE = """
import time
import numpy as np
rng = np.random.default_rng(0)
y = {values}
x = np.arange(len(y)).astype("datetime64[s]", copy=False)
started = time.perf_counter()
import pandas as pd, tsvis_widgets as tv
tv.{widget}(pd.DataFrame(y, pd.DatetimeIndex(x, copy=False), copy=False))._repr_mimebundle_()
print(time.perf_counter() - started)
"""
GAPPY = "np.where(rng.random({0}) < 0.02, np.nan, rng.normal(size={0}))"
SMALL = [
    ("TimeSeriesChart", "1e6 of noise", "rng.normal(size=10**6)"),
    ("TimeSeriesChart", "1e5 x 10 walks, float32", "rng.normal(size=(10**5, 10)).cumsum(0).astype('f4')"),
    ("PixelVideo", "1e4 x 100, with gaps", GAPPY.format((10**4, 100))),
    ("PixelVideo", "1,000 x 1,000", "rng.normal(size=(1000, 1000))"),
    ("PixelVideo", "400 x 2,500", "rng.normal(size=(400, 2500))"),
    ("StreamingPCA", "5e4 x 20, with gaps", GAPPY.format((5 * 10**4, 20))),
    ("explore", "1,147 x 8", "rng.normal(size=(1147, 8)).cumsum(0)"),
    ("explore", "2e4 x 50, with gaps", GAPPY.format((2 * 10**4, 50))),
]
LARGE = {"noise": "rng.normal(size=10**8)", "random walk": "rng.normal(size=10**8).cumsum()"}


def run(code: str, cache: str | None = None, **settings: str) -> str:
    """Without a `cache`, numba's is empty."""
    with tempfile.TemporaryDirectory() as empty:
        env = os.environ | {"NUMBA_CACHE_DIR": cache or empty, "TSVIS_KERNELS": "auto"} | settings
        return subprocess.check_output([sys.executable, "-c", code], env=env, text=True)


def small(cache: str, widget: str, data: str, values: str) -> list[str]:
    """The whole processes are timed."""
    code = PICTURE.format(widget=widget, values=values)
    run(code, cache, TSVIS_KERNELS="compiled")
    base, cold, warm = race(partial(run, IMPORTS), partial(run, code), partial(run, code, cache), rounds=3)
    return [widget, data, f"{base:.2f} s", verdict(cold / base, at_most=4), f"{warm / base:.3g}"]


def large(data: str, released: str) -> list[str]:
    """Making the data is not timed."""
    code = PICTURE.format(widget="TimeSeriesChart", values=LARGE[data])
    times = [(float(run(code, PYTHONPATH=released)), float(run(code))) for _ in range(3)]
    before, now = map(statistics.median, zip(*times, strict=True))
    return [data, f"{before:.1f} s", f"{now:.1f} s", verdict(now / before, at_most=0.5)]


if released := os.environ.get("TSVIS_RELEASED"):
    print_table(
        ["1e8 samples, empty cache", "released", "now", "ratio"], (large(own, released) for own in LARGE)
    )
else:
    print("1e8 samples are skipped: TSVIS_RELEASED does not name the src folder of an earlier release.\n")
with tempfile.TemporaryDirectory() as folder:
    header = ["widget", "data", "the imports", "empty cache", "full cache"]
    print_table(header, (small(folder, *case) for case in SMALL))
