"""Describes the public interface. Record a release: `python -m tests.released.interface > COMMIT.json`."""

import inspect
import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import traitlets

import tsvis_widgets as tv
from tsvis_widgets.wire import port


def examples(folder):
    """One of each kind of object that a program can get hold of."""
    times = pd.date_range("2024-01-01", periods=200, freq="min", name="time")
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 3)).cumsum(axis=0), times, list("abc"))
    chart, video, pca = tv.TimeSeriesChart(frame), tv.PixelVideo(frame), tv.StreamingPCA(frame)
    frame.to_csv(folder / "frame.csv")
    monitor = tv.Monitor(frame[:100])
    chart.labels = pd.DataFrame({"start": times[[3]], "end": times[[9]], "label": ["trip"]})
    return {
        "tv": tv,
        "datasets": tv.datasets,
        "chart": chart,
        "video": video,
        "pca": pca,
        "tree": video.tree,
        "replay": tv.StreamingPCA().replay(frame, playing=False),
        "tiers": tv.arppf(np.arange(200), frame["a"], 10, 10),
        "store": tv.SeriesStore.create(folder / "store", frame),
        "link": tv.link(tv.TimeSeriesChart(frame), tv.TimeSeriesChart(frame)),
        "explorer": tv.explore(frame),
        "monitor": monitor,
        "stream": monitor.stream(),
        "port": port,
        "frame": frame,
        "path": folder / "frame.csv",
    }


CALLS = [
    *("chart.envelope(10)", "chart.filtered(10, 10)", "chart.selected()", "store.read()"),
    *("pca.positions", "pca.project(frame)", "pca.diagnose()", "pca.diagnose(frame)", "pca.explain(0)"),
    *("pca.records", "pca.scores", "pca.loadings", "pca.explained_variance"),
    *("video.anomalies()", "video.anomaly_scores()", "video.periods()", "tv.read_table(path)"),
    *("datasets.sensor_trace(10)", "datasets.assembly_line(10, 3)"),
    *("chart.stats()", "chart.find('a', above=0)", "chart.find_similar(tuple(frame.index[[5, 20]]))"),
    *("chart.labels", "chart.overlay(period='20min').cycles", "pca.contrast([0, 1, 2])"),
    *("monitor.score(frame)", "monitor.alarms(frame)", "monitor.explain(frame)"),
]
"""Each returns a frame."""


PORT_NAMES = ["CHANNELS", "HITS", "LABELS", "Offer", "Port", "RANGE", "RECORDS", "SELECTION", "Take"]
"""What the manual has offered for linking an object of one's own."""


def describe(objects):
    owners = {name: owner for name, owner in objects.items() if name not in ("frame", "path")}
    members = {
        f"{name}.{member}": _describe_member(owner, member)
        for name, owner in owners.items()
        for member in _public_names(owner)
    }
    frames = {call: eval(call, objects) for call in CALLS}
    columns = {call: [str(frame.index.name), *map(str, frame.columns)] for call, frame in frames.items()}
    return {"members": members, "columns": columns}


def _public_names(owner):
    if owner is port:
        return PORT_NAMES
    if inspect.ismodule(owner):
        return sorted(owner.__all__)
    ours = [base for base in type(owner).__mro__ if base.__module__.startswith("tsvis_widgets")]
    names = {*getattr(owner, "__dict__", ()), *(name for base in ours for name in vars(base))}
    return sorted(name for name in names if not name.startswith("_") and name != "set_state")


def _describe_member(owner, name):
    if isinstance(owner, traitlets.HasTraits) and owner.has_trait(name):
        return {"kind": "trait", "synced": bool(owner.trait_metadata(name, "sync"))}
    member = getattr(owner, name)
    if not callable(member):
        return {"kind": "value"}
    parameters = inspect.signature(member).parameters.values()
    named = [p for p in parameters if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]
    return {
        "kind": "callable",
        "positional": [p.name for p in named if p.kind != p.KEYWORD_ONLY],
        "defaults": {p.name: None if p.default is p.empty else repr(p.default) for p in named},
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        sections = []
        for title, entries in describe(examples(Path(temporary))).items():
            lines = ",\n".join(f"  {json.dumps(key)}: {json.dumps(entry)}" for key, entry in entries.items())
            sections.append(f' "{title}": {{\n{lines}\n }}')
        print("{\n" + ",\n".join(sections) + "\n}")
