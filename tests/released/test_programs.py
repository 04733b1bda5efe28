"""Programs that were written against a release still run, and give what they gave."""

import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import tsvis_widgets as tv
from tests.released import results

RELEASE = Path(__file__).with_name("db90520")
PROGRAMS = dict(
    re.findall(r"^## (\S+)\n\n```text\n(.*?)^```", (RELEASE / "programs.md").read_text("utf-8"), re.M | re.S)
)
RESULTS = json.loads((RELEASE / "results.json").read_text("utf-8"))


@pytest.mark.slow
@pytest.mark.parametrize("page", PROGRAMS)
def test_the_examples_of_the_released_manual_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(compile(PROGRAMS[page], page, "exec"), {})


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    return results.results(tmp_path_factory.mktemp("results"))


@pytest.mark.parametrize("name", RESULTS)
def test_results_are_those_of_the_release(today, name):
    near = [pytest.approx(cell, abs=1e-7) if isinstance(cell, float) else cell for cell in RESULTS[name]]
    assert results.as_cells(today[name]) == near


def test_a_released_label_file_opens_whole(tmp_path):
    path = shutil.copy(RELEASE / "labels.csv", tmp_path)
    labels = tv.TimeSeriesChart(results.plant(), labels_path=path).labels
    pd.testing.assert_frame_equal(labels, results.LABELS, check_dtype=False)
