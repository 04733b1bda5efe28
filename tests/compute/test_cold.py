"""With numba's cache empty: what runs, and how the kernels come to be compiled."""

import os
import subprocess
import sys

import pytest

PREAMBLE = """
import sys, numpy as np, pandas as pd, tsvis_widgets as tv
from numba.core import event
from tsvis_widgets.compute import background, stand_ins
from tsvis_widgets.series.coordinates import _search as search

class Compilations(event.RecordingListener):
    def names(self):
        begun = [seen.data["dispatcher"] for _, seen in self.buffer if seen.is_start]
        return [kernel.__name__ for kernel in begun if kernel.__module__.startswith("tsvis_widgets")]

# After our listener, so that it hears only of the compilations that ours lets begin.
event.register("numba:compile", compilations := Compilations())
background.DELAY_SECONDS, stand_ins.ALLOWANCE = 3600, 3600
x = np.array([0.0, 1.0, 2.0])

def find(x):
    return search(x, x[1:2])[0]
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
print(compilations.names(), "scipy.special" in sys.modules)
"""
    assert run(code) == ["[] False"]


def test_another_process_compiles_and_its_kernel_then_takes_over(run):
    code = """
background.DELAY_SECONDS = 0
print(find(x), len(search.kernel.signatures))
assert search._order.wait(300)
print(find(x), len(search.kernel.signatures), compilations.names())
"""
    assert run(code) == ["1 0", "1 1 []"]
    later = "print(find(x), len(search.kernel.signatures), compilations.names())"
    assert run(later) == ["1 1 []"]
    other_types = "print(find(x.astype(np.float32)), len(search.kernel.signatures), compilations.names())"
    assert run(other_types) == ["1 0 []"]


def test_a_kernel_is_compiled_here_if_no_other_process_can_and_the_allowance_is_used_up(run):
    code = """
sys.executable = "no such python"
background.DELAY_SECONDS = 0
print(find(x), search._order.wait(300), find(x), compilations.names())
stand_ins.ALLOWANCE = 0
print(find(x), compilations.names())
stand_ins.ALLOWANCE = 3600
print(find(x.astype(np.float32)), len(compilations.names()))
"""
    assert run(code) == ["1 True 1 []", "1 ['_search']", "1 1"]


def test_the_stand_in_serves_where_python_does_not_know_its_executable(run):
    code = """
sys.executable, background.DELAY_SECONDS = None, 0
print(find(x), find(x), background._compiler()._is_busy or bool(background._compiler()._done))
"""
    assert run(code) == ["1 1 False"]


def test_a_process_that_dies_while_it_fills_the_cache_leaves_no_old_code_in_use(run, tmp_path):
    source = "from tsvis_widgets.compute import kernel\n@kernel\ndef answer():\n    return {}\n"
    answer = "from edited import answer; print(answer())"
    dying = """
import os
replace = os.replace
os.replace = lambda old, new: (replace(old, new), str(new).endswith(".nbi") and os._exit(0))
"""
    (tmp_path / "edited.py").write_text(source.format(1))
    assert run(answer) == ["1"]
    (tmp_path / "edited.py").write_text(source.format(22))
    assert run(dying + answer) == []
    assert run(answer) == ["22"]


def test_a_job_that_does_not_suit_the_stand_in_goes_to_the_kernel(run):
    code = """
def refuse(x, keys):
    raise stand_ins.UnsuitedError
search.stand_in = refuse
print(find(x), compilations.names())
"""
    assert run(code) == ["1 ['_search']"]


def test_the_variable_chooses_what_runs(run):
    code = "print(find(x), len(search.kernel.signatures))"
    assert run(code, TSVIS_KERNELS="compiled") == ["1 1"]
    assert run(code, TSVIS_KERNELS="numpy") == ["1 0"]
    with pytest.raises(AssertionError, match="TSVIS_KERNELS must be one of"):
        run(code, TSVIS_KERNELS="fast")
