"""With numba's cache empty: what runs, and how the kernels come to be compiled."""

import os
import subprocess
import sys

import pytest

PREAMBLE = """
import numpy as np, pandas as pd, tsvis_widgets as tv
from numba.core import event
from tsvis_widgets.compute import background, stand_ins
from tsvis_widgets.series.coordinates import _count_descents as pair

class Compilations(event.RecordingListener):
    def names(self):
        return [own.data["dispatcher"].__name__ for _, own in self.buffer if own.is_start]

event.register("numba:compile", compilations := Compilations())
background.DELAY_SECONDS, stand_ins.ALLOWANCE = 3600, 3600
x = np.array([1.0, 0.0, 2.0])
"""


@pytest.fixture
def run(tmp_path):
    def run(code, **settings):
        env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "TSVIS_KERNELS": ""} | settings
        command = [sys.executable, "-W", "error::RuntimeWarning", "-c", PREAMBLE + code]
        done = subprocess.run(command, env=env, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return done.stdout.splitlines()

    return run


def test_no_first_picture_compiles(run):
    code = """
rng = np.random.default_rng(0)
for rows, width, dtype in [(300_000, 3, "float32"), (2000, 120, "float64"), (5000, 4, "int16")]:
    values = (rng.normal(size=(rows, width)) * 100).astype(dtype)
    frame = pd.DataFrame(values, pd.date_range("2025", periods=rows, freq="s")).add_prefix("c")
    gappy = frame.mask(rng.random(frame.shape) < 0.002).assign(mode=rng.choice(["on", "off"], rows))
    for data in (values, frame, gappy):
        for make in (tv.TimeSeriesChart, tv.PixelVideo, tv.StreamingPCA, tv.explore):
            make(data)._repr_mimebundle_()
for options in [{"mode": "points"}, {"mode": "density"}, {"mode": "points", "log_y": True}]:
    tv.TimeSeriesChart(rng.random(1_000_000), **options)._repr_mimebundle_()
tv.StreamingPCA(tv.datasets.assembly_line(200), id="part", group="product")._repr_mimebundle_()
print(compilations.names())
"""
    assert run(code) == ["[]"]


def test_another_process_compiles_and_its_kernel_then_takes_over(run):
    code = """
background.DELAY_SECONDS = 0
print(pair(x), len(pair.kernel.signatures))
assert pair._order.wait(300)
print(pair(x), len(pair.kernel.signatures), compilations.names())
"""
    assert run(code) == ["1 0", "1 1 []"]
    later = "print(pair(x), len(pair.kernel.signatures), compilations.names())"
    assert run(later) == ["1 1 []"]


def test_a_kernel_is_compiled_here_if_no_other_process_can_and_the_allowance_is_used_up(run):
    code = """
import sys; sys.executable = "no such python"
background.DELAY_SECONDS = 0
print(pair(x), pair._order.wait(300), pair(x), compilations.names())
stand_ins.ALLOWANCE = 0
print(pair(x), compilations.names())
stand_ins.ALLOWANCE = 3600
print(pair(x.astype(np.float32)), len(compilations.names()))
"""
    assert run(code) == ["1 True 1 []", "1 ['_count_descents']", "1 1"]


def test_a_job_that_does_not_suit_the_stand_in_goes_to_the_kernel(run):
    code = """
def refuse(x):
    raise stand_ins.UnsuitedError
pair.stand_in = refuse
print(pair(x), compilations.names())
"""
    assert run(code) == ["1 ['_count_descents']"]


def test_the_variable_chooses_what_runs(run):
    code = "print(pair(x), len(pair.kernel.signatures))"
    assert run(code, TSVIS_KERNELS="compiled") == ["1 1"]
    assert run(code, TSVIS_KERNELS="numpy") == ["1 0"]
    with pytest.raises(AssertionError, match="TSVIS_KERNELS must be one of"):
        run(code, TSVIS_KERNELS="fast")
