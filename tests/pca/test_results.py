"""Further components, a monitor's verdicts, and saved maps.

version-1.map is never rewritten: it stands for the files that users have.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

import tsvis_widgets as tv
from tests.monitor.process import process, shifted
from tests.pca import plain
from tests.pca.pages import FRAME, drawn, held, scene_of
from tsvis_widgets.monitor import Monitor

FAULTY = shifted(process(), "f2", slice(600, 640))


@pytest.mark.parametrize("rows", [300, 9000])
def test_further_components_are_those_of_batch_pca(rows):
    values = plain.correlated(rows, 6) * [1, 1e-9, 1e9, 1, 1, 1] + [1e6, 0, 0, 0, 0, 0]
    pca = tv.StreamingPCA(values)
    left, lengths, _ = np.linalg.svd(plain.standardized(values), full_matrices=False)
    scores, loadings, variance = pca.principal_components()
    assert_allclose(scores.abs(), np.abs(left * lengths), atol=1e-6)
    assert_allclose(loadings @ loadings.T, np.corrcoef(values.T), atol=1e-9)
    assert variance.ratio.sum() == pytest.approx(1)
    pca.push(np.where(np.arange(6) < 3, values[0], np.nan))
    two = (pca.scores, pca.loadings, pca.explained_variance)
    for found, expected in zip(pca.principal_components(2), two, strict=True):
        assert_frame_equal(found, expected)
    with pytest.raises(ValueError, match="between 1 and 6"):
        pca.principal_components(7)


def test_a_monitor_judges_the_records_as_it_does_their_rows():
    monitor = Monitor(FAULTY[:500], features=["f3", "f2", "f0", "f1"])
    pca, expected = tv.StreamingPCA(monitor=monitor, id="time"), monitor.score(FAULTY)
    for start in range(0, 900, 60):
        pca.push(FAULTY[start : start + 60])
        pca._flush()
    for found in (pca.diagnose(), pca.diagnose(FAULTY)):
        assert_frame_equal(found, expected.rename(columns={"alarm": "odd"}), check_freq=False)
    assert_frame_equal(pca.explain(FAULTY.index[620]), monitor.explain(FAULTY.iloc[620]))
    assert len(drawn(pca.snapshot(), "diamonds").get_offsets()) == expected.alarm.sum()

    for row in (300, 301, 302):
        pca.correct(FAULTY.index[row], {"f1": 0})
    verdicts = held(pca, "verdicts")
    assert_allclose(verdicts[:, 0], pca.diagnose().t2, rtol=1e-6)
    assert verdicts[620, 2] == 2
    pca.monitor = None
    assert not scene_of(pca)["monitored"]
    assert pca.explain(FAULTY.index[620]).columns.tolist() == ["value", "z", "t2", "q"]


def test_a_monitor_that_does_not_fit_is_refused():
    pca = tv.StreamingPCA(FAULTY.drop(columns="f4"))
    with pytest.raises(ValueError, match="watches 'f4'"):
        pca.monitor = Monitor(FAULTY)
    with pytest.raises(TypeError, match="not a DataFrame"):
        pca.monitor = FAULTY
    assert pca.monitor is None
    pca.monitor = Monitor(FAULTY.to_numpy()[:, :5])
    with pytest.raises(ValueError, match="monitor sets its limits"):
        pca.confidence = 0.9


def stream(pca, frame, random):
    """Records in two halves, with corrections, removals and readings in between."""
    for _, row in frame.iterrows():
        pca.push(row[["part", "kind", "a", "b"]].to_dict())
        if random.random() < 0.9:
            pca.push(row.drop(["a", "b"]).to_dict())
        if random.random() < 0.1:
            pca.correct(pca.records.index[0], {"a": random.normal()})
        if random.random() < 0.2:
            _ = pca.positions


@pytest.mark.parametrize("stop", [0, 5, 33, 40])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"keep": 20, "forgetting": 0.9, "components": 2, "weights": {"a": 2}, "color": "c"},
        {"estimator": "distance", "standardize": False, "disabled_features": ["d"], "title": "Line"},
    ],
)
def test_a_loaded_map_goes_on_as_if_it_had_not_stopped(tmp_path, stop, options):
    frame = plain.parts(50)
    pca = tv.StreamingPCA(features=list("abcde"), id="part", group="kind", **options)
    stream(pca, frame[:stop], np.random.default_rng(stop))
    pca.selection = pca.records.index[:-3:-1]
    pca.save(tmp_path / "map")
    loaded = tv.StreamingPCA.load(tmp_path / "map")
    for own in (pca, loaded):
        stream(own, frame[stop:], np.random.default_rng(1))
    assert_frame_equal(loaded.positions, pca.positions, check_exact=True)
    assert_frame_equal(loaded.diagnose(), pca.diagnose(), check_exact=True)
    assert loaded.groups.equals(pca.groups)
    for name in ("beta", "selection", "keep", "color", "estimator", "disabled_features", "title", "height"):
        assert getattr(loaded, name) == getattr(pca, name)


@pytest.mark.filterwarnings("ignore:.*common grid")
def test_times_colours_a_monitor_and_a_long_table_are_saved(tmp_path):
    long = FRAME.melt(ignore_index=False, var_name="tag").sort_index(kind="stable").reset_index()
    pca = tv.StreamingPCA(long[:402], by="tag", monitor=Monitor(FRAME))
    pca.color = FRAME.index[:101]
    pca.save(tmp_path / "map")
    loaded = tv.StreamingPCA.load(tmp_path / "map")
    for own in (pca, loaded):
        own.append(long[402:])
    assert_frame_equal(loaded.records, FRAME, check_freq=False, check_names=False)
    assert_frame_equal(loaded.diagnose(), pca.diagnose())
    assert_array_equal(held(loaded, "shades"), held(pca, "shades"))
    assert list(loaded.color) == list(pca.color)


def test_an_empty_map_can_be_saved(tmp_path):
    tv.StreamingPCA(id="part", color="b").save(tmp_path / "map")
    loaded = tv.StreamingPCA.load(tmp_path / "map")
    loaded.push(plain.parts(9))
    assert_array_equal(held(loaded, "shades")[:, 0], loaded.records.b)


def test_version_1_still_loads():
    pca = tv.StreamingPCA.load(Path(__file__).with_name("version-1.map"))
    pca.push(
        pd.DataFrame({"a": [1.0], "b": [2.0], "c": [0.5]}, [pd.Timestamp("2024-03-02", tz="Europe/Zurich")])
    )
    assert (len(pca.records), pca.title, pca.color, pca.groups.iloc[3]) == (12, "Version 1", "time", "trip")
    assert (pca.selection, pca.monitor.features) == ([FRAME.index[4]], ["a", "b", "c"])
    assert_allclose(plain.xy(pca.positions)[-1], [-3.7443269, -7.2728948], rtol=1e-5)


def test_damage_and_the_wrong_kind_of_file_are_named(tmp_path):
    whole = Path(__file__).with_name("version-1.map").read_bytes()
    (tmp_path / "map").write_bytes(whole.replace(b"Version 1", b"Version 2"))
    with pytest.raises(ValueError, match="is damaged"):
        tv.StreamingPCA.load(tmp_path / "map")
    (tmp_path / "map").write_bytes(whole)
    with pytest.raises(ValueError, match="holds a tsvis-widgets map, not a monitor"):
        Monitor.load(tmp_path / "map")
