"""Files that are read in blocks, and those that are too large to be read whole."""

import gzip
import subprocess
import sys
import warnings
import zipfile

import numpy as np
import pandas as pd
import pytest

import tsvis_widgets as tv
from tsvis_widgets.data import memory
from tsvis_widgets.read.formats import typed
from tsvis_widgets.read.text import blocks

TIMES = pd.date_range("2024-01-31 12:00", periods=3000, freq="3min", name="time", unit="us")
FRAME = pd.DataFrame({"level": np.arange(3000) % 17 / 4, "pump": ["W5"] * 10 + ["12"] * 2990}, TIMES)
FILES = {
    "csv": FRAME.to_csv(),
    "totals": FRAME.to_csv() + "Total,5,\n",
    "day first, shown only at the start": FRAME.to_csv(date_format="%d/%m/%Y %H:%M"),
    "over New Year": FRAME.set_axis(TIMES - pd.Timedelta(days=33)).to_csv(date_format="%b %d %H:%M"),
    "times of day": FRAME.to_csv(date_format="%H:%M"),
    "date and clock": "Päivä,Klo," + FRAME.to_csv(date_format="%Y-%m-%d|%H:%M").replace("|", ",")[5:],
    "status words late": FRAME.to_csv() + "".join(f"2024-03-01 00:00:{s:02},Kaputt,12\n" for s in range(60)),
    "stated step": "Sample Rate = 4 Hz\n" + FRAME.to_csv(index=False),
    "no time": FRAME.to_csv(index=False),
    "JSON Lines": FRAME.reset_index().to_json(orient="records", lines=True, date_format="iso"),
}


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 3000)
    monkeypatch.setattr(typed, "BATCH_VALUES", 1)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("content", FILES.values(), ids=FILES)
def test_the_blocks_together_are_the_table(tmp_path, content):
    (path := tmp_path / "log").write_text(content, encoding="utf-8")
    frames = list(tv.read_blocks(path))
    assert len(frames) > 1
    pd.testing.assert_frame_equal(pd.concat(frames), tv.read_table(path), check_exact=True)


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize(("step", "years"), [(1, [2001, 2004]), (-1, [2001, 2000])])
def test_blocks_without_a_year_keep_their_order_and_name_their_years(tmp_path, step, years):
    days = pd.Timedelta(days=26 if step > 0 else -33)
    (path := tmp_path / "log").write_text(
        FRAME.set_axis(TIMES + days)[::step].to_csv(date_format="%b %d %H:%M")
    )
    with pytest.warns(UserWarning, match="without a year") as caught:
        times = pd.concat(tv.read_blocks(path)).index
    assert times[::step].is_monotonic_increasing
    assert times.year.unique().tolist() == years
    assert str(years[1]) in str(caught[-1].message)


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("index", [TIMES, pd.RangeIndex(1000, 31_000, 10)])
def test_parquet_in_blocks(tmp_path, index):
    FRAME[["level"]].set_axis(index).to_parquet(path := tmp_path / "log")
    frames = list(tv.read_blocks(path))
    assert len(frames) > 1
    assert pd.concat(frames).index.tolist() == tv.read_table(path).index.tolist() == index.tolist()


@pytest.mark.usefixtures("small_blocks")
def test_a_remark_is_made_once_for_all_blocks(tmp_path):
    (path := tmp_path / "log").write_text(FRAME.to_csv().replace("0.25", "Bad"), encoding="utf-8")
    with pytest.warns(UserWarning, match="'Bad'") as caught:
        list(tv.read_blocks(path))
    assert len(caught) == 1


@pytest.mark.parametrize("options", [{}, {"missing": 0.25}])
def test_the_line_in_the_refusal_works(tmp_path, monkeypatch, options):
    monkeypatch.chdir(tmp_path)
    FRAME[["level"]].to_csv("log.csv.gz")
    with monkeypatch.context() as patch:
        patch.setattr(memory, "ALWAYS_FITS", 0)
        patch.setattr(memory, "free_memory", lambda: 10_000)
        with pytest.raises(ValueError, match="the limit is") as caught:
            tv.read_table("log.csv.gz", **options)
        scope = {"tv": tv}
        with warnings.catch_warnings(action="error"):
            exec(str(caught.value).partition("show that: ")[2], scope)
    np.testing.assert_array_equal(
        scope["store"].read()["level"], tv.read_table("log.csv.gz", **options)["level"]
    )


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
def test_what_unpacks_to_more_than_memory_is_refused_under_a_memory_cap(tmp_path):
    rows = b"1.5,2.5\n" * 2**21
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"a,b\n") + gzip.compress(rows, 1) * 200)
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("a.csv", rows * 12)
    script = """
import resource, pyarrow.csv
from tsvis_widgets import read_table
mapped = int(open("/proc/self/statm", "rb").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (mapped + 2**29,) * 2)
for name in ("a.gz", "a.zip"):
    try:
        read_table(name)
    except ValueError as error:
        print(error)
"""
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, encoding="utf-8")
    assert printed.count("the limit is") == printed.count("tv.SeriesStore.create(") == 2
