"""Opening 10,000 simulated channels of 5,000 samples, beside an earlier release.

Set TSVIS_RELEASED to the `src` folder of a built checkout of that release. Each runs in a process of its own.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import tsvis_widgets as tv
from benchmarks.measure import print_table, verdict

OPENING = """
import sys, time, warnings, numpy as np, tsvis_widgets as tv
warnings.simplefilter("ignore")
values = np.load(sys.argv[1])
tv.PixelVideo(np.array(values[:300, :2100])).close()  # compiles
started = time.perf_counter()
video = tv.PixelVideo(values)
print(time.perf_counter() - started, video.tree.qcd)
"""


def opened(source: str, data: Path) -> list[float]:
    command, environment = [sys.executable, "-c", OPENING, str(data)], {**os.environ, "PYTHONPATH": source}
    return [
        float(word) for word in subprocess.check_output(command, env=environment, encoding="utf-8").split()
    ]


if not (released := os.environ.get("TSVIS_RELEASED")):
    print("Skipped: TSVIS_RELEASED does not name the src folder of an earlier release.")
    sys.exit()
with tempfile.TemporaryDirectory() as folder:
    path = Path(folder) / "suit.npy"
    np.save(path, np.array(tv.datasets.body_suit(5_000, 10_000)))
    (before, old_qcd), (now, new_qcd) = (
        opened(source, path) for source in (released, str(Path(tv.__file__).parents[1]))
    )
print_table(
    ["5,000 x 10,000", "Released", "Now", "Ratio"],
    [
        ["Time", f"{before:.1f} s", f"{now:.1f} s", verdict(now / before, at_most=0.5)],
        ["QCD", f"{old_qcd:.5g}", f"{new_qcd:.5g}", verdict(new_qcd / old_qcd, at_least=0.99)],
    ],
)
