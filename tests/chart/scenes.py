"""Reads a chart's scene as the page would."""

import itertools
import json

import numpy as np

from tsvis_widgets.chart.kinds.line import JOINED

_request_ids = itertools.count()


def scene_of(chart):
    chart._flush()
    buffer = chart._scene["buffer"]

    def visit(value):
        if isinstance(value, list):
            return [visit(item) for item in value]
        if not isinstance(value, dict):
            return value
        if "$array" in value:
            return np.frombuffer(buffer, value["$array"], value["length"], value["offset"])
        return {key: visit(item) for key, item in value.items()}

    scene = visit(chart._scene["body"])
    return {**scene, **json.loads(scene.get("roster", "{}"))}


def lanes_of(chart):
    """The labels in each lane, hidden ones included."""
    scene = scene_of(chart)
    return [[scene["series"][index]["label"] for index in members] for members in scene["groups"]]


def layers_of(chart):
    return scene_of(chart)["pictures"][0]["layers"]


def line_of(chart):
    """The first line's x [columns, 2] as fractions, its values [columns, 4], and which columns are joined."""
    layer = layers_of(chart)[0]
    low, high = layer["range"]
    values = low + layer["y"].reshape(-1, 4).astype(float) * (high - low)
    return layer["x"].reshape(-1, 2), values, (layer["flags"] & JOINED).astype(bool)


def breaks_of(chart):
    """How many times the first line is interrupted."""
    return int((~line_of(chart)[2][1:]).sum())


def ask(chart, request, /, **arguments):
    """The chart's answer to a request of its page."""
    return chart._serve({"id": str(next(_request_ids)), "name": request, "arguments": arguments})
