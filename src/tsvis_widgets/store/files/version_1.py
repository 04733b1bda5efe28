"""Reads a manifest of version 1 as one of version 2. The files that it names need no change."""

from .entries import Entry


def upgraded(content: Entry) -> Entry:
    x, segments = content["x"], content["segments"]
    track = {"x": x["name"], "index": x["index"], "received": content["received"]}
    if segments and x["index"] and x["name"] is None and x["kind"] == "integer":
        track["next"] = {"origin": max(segment["last_x"] for segment in segments) + 1, "step": 1}
    return content | {
        # Such a store has no id, but the names of its files are as random.
        "id": segments[0]["samples"]["path"] if segments else "",
        "split": None,
        "rate": None,
        "tracks": [track],
        "series": [
            series | {"track": 0, "column": column} for column, series in enumerate(content["series"])
        ],
        "segments": [segment | {"runs": _runs(segment)} for segment in segments],
    }


def _runs(segment: Entry) -> Entry:
    return {"track": [0], "length": [segment["length"]], "first_row": [segment["first_row"]], "x": None}
