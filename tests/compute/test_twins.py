"""Stand-ins give what their kernels give: the same pixels and orders, and the same sums to rounding."""

from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import tsvis_widgets as tv
from tests.series import twins
from tsvis_widgets.compute import stand_ins
from tsvis_widgets.data import read_only
from tsvis_widgets.series import hierarchy
from tsvis_widgets.series.hierarchy.nodes import level_starts
from tsvis_widgets.video.ordering import refine

seeds = st.integers(0, 2**32).map(np.random.default_rng)


def both(job):
    """The job's result by NumPy, and by the kernels."""
    with patch.object(stand_ins, "POLICY", "numpy"):
        by_numpy = job()
    with patch.object(stand_ins, "POLICY", "compiled"):
        return by_numpy, job()


@st.composite
def series(draw):
    y = draw(twins.samples())[1] * draw(st.sampled_from([1, 1, 1, 1e-300, 1e290]))
    with np.errstate(all="ignore"):
        return read_only(y.astype(draw(st.sampled_from([np.float64, np.float64, np.float32, np.int16]))))


@st.composite
def columns(draw, length):
    """Edges, of which some are equal and some are at the ends of nodes."""
    rng = draw(seeds)
    edges = rng.integers(0, length + 1, draw(st.sampled_from([2, 3, 9, 200])))
    return np.sort(edges - edges % rng.choice([1, 1, 128, 1024], len(edges)))


def as_stored(tree, moments):
    """Without level 0, and as in a store of version 1 perhaps without means and spreads."""
    above = slice(tree.starts[1], None)
    kept = {"bounds": tree.bounds[above], "counts": tree.counts[above]}
    kept["moments"] = tree.moments[above] if moments else tree.moments[:0]
    return tree._replace(starts=level_starts(len(tree.values), 1), **kept)


def assert_same_moments(ours, theirs, low, high):
    reach = np.maximum(high / 2 - low / 2, 0)[:, None]
    assert (abs(ours - theirs) <= 1e-12 * reach + 1e-320).all()


@settings(max_examples=80)
@given(series(), st.booleans())
def test_the_hierarchy(values, log):
    ours, theirs = both(lambda: hierarchy.build(values, log=log))
    for field in ("bounds", "counts", "bits"):
        assert_array_equal(getattr(ours, field), getattr(theirs, field))
    assert_same_moments(ours.moments, theirs.moments, *theirs.bounds.T)


@settings(max_examples=120)
@given(st.data(), series(), st.booleans(), st.sampled_from([None, None, True, False]))
def test_measuring_columns(data, values, log, stored):
    tree, edges = hierarchy.build(values, log=log), data.draw(columns(len(values)))
    tree = tree if stored is None else as_stored(tree, stored)
    for ours, theirs in zip(*both(lambda: hierarchy.measure(tree, edges)), strict=True):
        assert_array_equal(ours, theirs)
    ours, theirs = (
        np.array(list(vars(found).values())) for found in both(lambda: hierarchy.average(tree, edges))
    )
    assert_array_equal(ours[:3], theirs[:3])
    assert_same_moments(ours[3:].T, theirs[3:].T, *theirs[1:3])


@settings(max_examples=200)
@given(st.data(), twins.samples(), st.booleans(), st.sampled_from([1, 3, 50, 400, 1500]), st.booleans())
def test_painting_and_counting(data, samples, log, height, is_whole):
    tree, edges = hierarchy.build(samples[1], log=log), data.draw(columns(len(samples[1])))
    shown = np.log10(tree.values[tree.values > 0]) if log else tree.values
    finite = np.append(shown[np.isfinite(shown)], [0, 1])
    low, high = (finite.min() - 0.1, finite.max() + 0.1) if is_whole else data.draw(twins.parts(shown))
    rows = hierarchy.pixel_rows(low, high, height)

    def draw():
        hierarchy.paint(tree, edges, rows, lit := np.zeros((len(edges) - 1, height), np.bool_))
        return lit, hierarchy.count(tree, edges, hierarchy.sample_columns(edges, 0.3, 64), rows)

    assert_array_equal(*both(draw))


@st.composite
def tables(draw, widths):
    """Correlated columns, perhaps with gaps, a constant, a duplicate and an empty one."""
    rng, width, length = draw(seeds), draw(st.sampled_from(widths)), draw(st.sampled_from([40, 700, 2500]))
    values = rng.normal(size=(length, 3)).cumsum(axis=0) @ rng.normal(size=(3, width))
    values += 3 * rng.standard_t(3, values.shape) + rng.choice([0, 1e6], width)
    if draw(st.booleans()):
        values[rng.random(values.shape) < 0.01] = np.nan
    if width > 4 and draw(st.booleans()):
        values[:, 0], values[:, 1], values[:, 2] = 7, values[:, 3], np.nan
    return np.asarray(values, order=draw(st.sampled_from("CF")))


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=25)
@given(tables([1, 2, 9, 40, 120]), st.sampled_from(["auto", "extreme"]))
def test_the_video(values, reduction):
    def results():
        video = tv.PixelVideo(values, reduction=reduction)
        tree = tv.order_channels(values)
        found = tree.order, video.frame(0), video.picture(90), tree.correlation, video.anomaly_scores()
        video.close()
        return found

    ours, theirs = both(results)
    for one, other in zip(ours[:3], theirs[:3], strict=True):
        assert_array_equal(one, other)
    for one, other in zip(ours[3:], theirs[3:], strict=True):
        assert_allclose(one, other, rtol=1e-5, atol=1e-6)


@settings(max_examples=10)
@given(tables([120]))
def test_the_order_of_very_many_channels(values):
    with patch.object(refine, "MANY", 50):
        assert_array_equal(*both(lambda: tv.order_channels(values).order))


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=30)
@given(tables([2, 3, 9, 70]), seeds, st.booleans(), st.sampled_from([1.0, 0.9]))
def test_the_map(values, rng, has_ids, forgetting):
    frame = pd.DataFrame(values).add_prefix("f")
    later = frame[:30].mask(rng.random((30, values.shape[1])) < 0.5)
    if has_ids:  # which repeat, so that a record arrives in steps or is corrected
        frame["id"], later["id"] = rng.integers(0, 3 * len(frame), len(frame)), rng.integers(0, 12, 30)

    def results():
        pca = tv.StreamingPCA(frame, id="id" if has_ids else None, forgetting=forgetting)
        pca.push(later)
        pca.finish()
        pca.push(later + 5)
        found = pca.positions, pca.loadings, pca.diagnose()
        pca.close()
        return found

    for ours, theirs in zip(*both(results), strict=True):
        pd.testing.assert_frame_equal(ours, theirs, rtol=1e-6, atol=1e-6)
