"""A program that computes with every part. Record a release: `python -m tests.released.results FOLDER`."""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import tsvis_widgets as tv

TIMES = pd.date_range("2024-03-30", periods=3000, freq="min", tz="Europe/Zurich", name="time")
LABELS = pd.DataFrame(
    {
        "start": TIMES[[10, 1500, 2000]],
        "end": TIMES[[60, 1700, 2000]],
        "label": ["trip", '=leak, "big"', "温度"],
        "note": ["a", "two\nlines", "c"],
    }
)


def plant():
    """Simulated: six tags that follow two slow waves, with holes, and a fault in one."""
    steps = np.arange(len(TIMES))
    waves = np.column_stack([np.sin(steps / 40), np.cos(steps / 97)])
    noise = np.sin(np.outer(steps, np.sqrt([2, 3, 5, 7, 11, 13])) ** 2 % 1000) / 20
    frame = pd.DataFrame(
        waves @ [[1, 2, 0, 1, -1, 0.2], [0, 1, 3, -1, 0.5, 2]] + noise, TIMES, list("abcdef")
    )
    frame.iloc[700:720, 1] = np.nan
    frame.iloc[2500:2600, 2] += 2
    return frame


def results(folder):
    frame = plant()
    chart, video, pca = tv.TimeSeriesChart(frame[:2000]), tv.PixelVideo(frame), tv.StreamingPCA(frame[:300])
    chart.append(frame[2400:])
    chart.append(frame[2000:2400])
    chart.selection = TIMES[[690, 730]]
    pca.push(frame[300:305].assign(e=np.nan, f=np.nan))
    shifts = pd.DataFrame({"start": TIMES[::500], "end": TIMES[499::500]})
    monitor = tv.Monitor(frame[:1500])
    store = tv.SeriesStore.create(folder / "store", frame[:1000])
    store.append(frame[1000:])
    return {
        "envelope": chart.envelope(8, series="b"),
        "buckets": chart.buckets(12, 6),
        "density": chart.density(5, 4),
        "filtered": chart.filtered(3, 3),
        "selected": chart.selected()[::8],
        "stats": chart.stats(),
        "find": chart.find("c", above=3.2, merge="30min"),
        "find_similar": chart.find_similar(series="a", count=3),
        "cycles": chart.overlay(shifts, series="c").cycles,
        "channels": video.channels,
        "picture": video.picture(4),
        "anomalies": video.anomalies(threshold=3)[:5],
        "positions": pca.positions[-8:],
        "loadings": pca.loadings,
        "diagnose": pca.diagnose()[-8:],
        "score": monitor.score(frame)[::300],
        "alarms": monitor.alarms(frame, min_duration="20min"),
        "explain": monitor.explain(frame[2500:2600]),
        "store": store.read()[::400],
        "explorer": tv.explore(frame, normal=TIMES[[0, 1499]]).alarms[:5],
        "rppf": tv.rppf(np.arange(3000), frame["a"], 4, 4),
    }


def as_cells(result):
    """Numbers stay numbers, so that they can be compared within rounding."""
    if isinstance(result, pd.DataFrame):
        cells = [*result.columns, *result.index, *result.to_numpy(object).ravel()]
    else:
        cells = np.asarray(result).ravel().tolist()
    return [cell if isinstance(cell, int | float) and cell == cell else str(cell) for cell in cells]


if __name__ == "__main__":
    target = Path(sys.argv[1])
    with tempfile.TemporaryDirectory() as temporary:
        found = results(Path(temporary))
        lines = [f"{json.dumps(name)}: {json.dumps(as_cells(result))}" for name, result in found.items()]
    (target / "results.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    tv.TimeSeriesChart(plant(), labels=LABELS, labels_path=target / "labels.csv")
