import re

from playwright.sync_api import expect

import tsvis_widgets as tv
from tests.browser.host import pixels, point
from tests.store.samples import historian


def test_a_stored_chart_zooms_to_a_sample_and_follows_another_writer(host, tmp_path):
    trace = tv.datasets.sensor_trace(60_000).dropna()
    writer = tv.SeriesStore.create(tmp_path, trace.iloc[:50_000])
    chart = tv.TimeSeriesChart(tv.SeriesStore.open(tmp_path))
    root = host.show(chart)
    status, canvas = root.locator(".tsvis-status"), root.locator("canvas")
    expect(status).to_contain_text("50,000 samples")
    writer.append(trace.iloc[50_000:])
    expect(status).to_contain_text(f"{len(trace):,} samples")

    chart.x_range = trace.index[54_999], trace.index[55_001]
    host.settle(root)
    expect(status).to_contain_text(re.compile(r"\b3 samples"))
    host.page.mouse.move(*point(canvas, 0.53, 0.4))
    expect(root.get_by_role("tooltip")).to_contain_text(str(trace["temperature"].iloc[55_000])[:6])


def test_a_stored_video_looks_like_the_frames(host, tmp_path):
    suit = tv.datasets.body_suit(3000, 30)
    store = tv.SeriesStore.create(tmp_path, suit)
    ours, theirs = (pixels(host.show(tv.PixelVideo(data)).locator("canvas").first) for data in (store, suit))
    assert ours.std() > 20
    assert (ours == theirs).mean() > 0.999


def test_a_tag_that_another_writer_adds_appears_in_the_page(host, tmp_path):
    writer = tv.SeriesStore.create(tmp_path, historian(3000))
    root = host.show(tv.TimeSeriesChart(tv.SeriesStore.open(tmp_path)))
    expect(root).to_contain_text("TI-102")
    expect(root).not_to_contain_text("LI-104")
    writer.append(historian(500, tags=["LI-104"], start=2000))
    expect(root).to_contain_text("LI-104")
