"""Writes docs/reference/ from the docstrings and the traits: `python -m scripts.reference`."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import anywidget
import traitlets

import tsvis_widgets as tv
from tsvis_widgets.chart.scatter.widget import Scatter
from tsvis_widgets.monitor import MonitorStream
from tsvis_widgets.pca.replay import Replay
from tsvis_widgets.together.explorer import Explorer
from tsvis_widgets.together.links import Link
from tsvis_widgets.together.runs.widget import RunComparison
from tsvis_widgets.video.ordering.tree import ChannelTree

FOLDER = Path(__file__).parents[1] / "docs" / "reference"
RETURNED_CLASSES = [
    tv.AmbiguousFileError,
    ChannelTree,
    Explorer,
    Link,
    MonitorStream,
    Replay,
    RunComparison,
    Scatter,
]
"""Users get these from calls, and do not construct them."""

PAGES: dict[str, list[Any]] = {
    "chart": [tv.TimeSeriesChart, Scatter, tv.rppf, tv.arppf, tv.hausdorff],
    "video": [tv.PixelVideo, tv.order_channels, ChannelTree],
    "map": [tv.StreamingPCA, Replay],
    "explorer": [tv.explore, Explorer, tv.link, Link],
    "compare": [tv.compare, RunComparison],
    "monitor": [tv.Monitor, MonitorStream],
    "files": [tv.read_table, tv.read_blocks, tv.AmbiguousFileError],
    "store": [tv.SeriesStore],
    "datasets": [getattr(tv.datasets, name) for name in tv.datasets.__all__],
}
INTRODUCTION = """# Reference

These pages are generated from the docstrings, which `help(name)` and Shift-Tab show too. The examples assume
`import tsvis_widgets as tv`, `import numpy as np` and `import pandas as pd`. `tv.__version__` is the release.
"""
WIDTH = 100

_SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
_INHERITED = set(dir(anywidget.AnyWidget)) - {"close", "element"}  # reacton adds the second


def members(cls: type) -> Iterator[tuple[str, Any]]:
    """The public methods and properties that our classes define, in the order of the source."""
    ours = [base for base in cls.__mro__ if base.__module__.startswith("tsvis_widgets")]
    for name in dict.fromkeys(name for base in ours for name in vars(base)):
        if name.startswith("_") or name in _INHERITED:
            continue
        member = getattr(cls, name)
        if inspect.isroutine(member) or isinstance(member, property):
            yield name, member


def sections(member: Any) -> dict[str, str]:
    """The parts of a numpydoc docstring by their titles. The opening has the title ""."""
    opening, *rest = _SECTION.split(inspect.getdoc(member) or "")
    return {"": opening, **dict(zip(rest[::2], rest[1::2], strict=True))}


def pages() -> dict[str, str]:
    """The text of each file."""
    rows = [
        f"| [`{thing.__name__}`]({page}.md#{thing.__name__.lower()}) | {_summary(thing)} |"
        for page, things in PAGES.items()
        for thing in things
        if thing not in RETURNED_CLASSES
    ]
    texts = {"README.md": "\n".join([INTRODUCTION, "| Name | What it is |", "|---|---|", *rows, ""])}
    for page, things in PAGES.items():
        blocks = [f"# Reference: {page}", *(block for thing in things for block in _entry(thing))]
        texts[f"{page}.md"] = "\n\n".join(blocks) + "\n"
    return texts


def _entry(thing: Any) -> Iterator[str]:
    yield f"## {thing.__name__}"
    module = "tv.datasets" if thing.__name__ in tv.datasets.__all__ else "tv"
    if thing not in RETURNED_CLASSES:
        yield _signature(f"{module}.{thing.__name__}", thing)
    yield from _docstring(thing)
    if not inspect.isclass(thing):
        return
    if traits := _traits(thing):
        yield "\n".join(["| Trait | Meaning |", "|---|---|", *traits])
    for name, member in members(thing):
        yield f"### {thing.__name__}.{name}"
        if not isinstance(member, property):
            yield _signature(name, member)
        yield from _docstring(member)


def _traits(cls: type) -> list[str]:
    traits = cls.class_traits() if issubclass(cls, traitlets.HasTraits) else {}
    public = sorted(name for name in traits if not name.startswith("_") and name not in _INHERITED)
    return [f"| `{name}` | {traits[name].help} |" for name in public]


def _signature(name: str, member: Any) -> str:
    """Without the annotations, since the list of parameters gives the types in words."""
    parameters = [p for p in inspect.signature(member).parameters.values() if p.name != "self"]
    bare = inspect.Signature([p.replace(annotation=p.empty) for p in parameters])
    return _code(
        textwrap.fill(f"{name}{bare}", WIDTH, subsequent_indent="    ", break_on_hyphens=False), "text"
    )


def _docstring(member: Any) -> Iterator[str]:
    for title, text in sections(member).items():
        if title == "Examples":
            yield _code(text.strip(), "pycon")
        elif title in ("Parameters", "Returns", "Yields", "Raises", "Attributes"):
            yield f"**{title}**"
            yield "\n".join(map(_item, re.split(r"\n(?=\S)", text.strip())))
        else:
            yield f"**{title}**\n\n{text.strip()}" if title else text.strip()


def _item(entry: str) -> str:
    heading, *lines = entry.split("\n")
    names, _, kind = heading.partition(" : ")
    words = " ".join(line.strip() for line in lines)
    return f"- `{names}`" + (f" ({kind})" if kind else "") + (f": {words}" if words else "")


def _summary(thing: Any) -> str:
    return " ".join(sections(thing)[""].split("\n\n")[0].split())


def _code(text: str, language: str) -> str:
    return f"```{language}\n{text}\n```"


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for file, content in pages().items():
        (FOLDER / file).write_text(content, encoding="utf-8", newline="\n")
