"""Every public name has a numpydoc docstring, whose examples run."""

import doctest
import inspect
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import tsvis_widgets as tv
from tsvis_widgets.monitor import MonitorStream
from tsvis_widgets.pca.replay import Replay
from tsvis_widgets.together.explorer.widget import Explorer
from tsvis_widgets.together.links import Link
from tsvis_widgets.video.ordering.tree import ChannelTree

RETURNED_CLASSES = [ChannelTree, Explorer, Link, MonitorStream, Replay]
"""Users get these from calls, and do not construct them."""


def members(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("tsvis_widgets")]
    names = {name for base in ours for name in vars(base) if not name.startswith("_")}
    for name in sorted(
        names - {"set_state", "set_trait", "notify_change", "setup_instance", "get_state", "open", "model_id"}
    ):
        member = getattr(cls, name)
        if inspect.isroutine(member) or isinstance(member, property):
            yield f"{cls.__name__}.{name}", member


def public_names():
    top = {name: getattr(tv, name) for name in tv.__all__ if name not in ("datasets", "ports")}
    top |= {f"datasets.{name}": getattr(tv.datasets, name) for name in tv.datasets.__all__}
    classes = [*filter(inspect.isclass, top.values()), *RETURNED_CLASSES]
    named = top | {name: member for cls in classes for name, member in members(cls)}
    return list(
        {id(getattr(member, "__func__", member)): (name, member) for name, member in named.items()}.values()
    )


PUBLIC = [pytest.param(name, member, id=name) for name, member in public_names()]


def section(text, title):
    found = re.search(rf"^{title}\n-+\n(.*?)(?=^\w[\w ]*\n-+\n|\Z)", text, re.MULTILINE | re.DOTALL)
    return found[1] if found else ""


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(("name", "member"), PUBLIC)
def test_it_is_documented_and_its_example_runs(name, member, tmp_path, monkeypatch):
    text = inspect.getdoc(member) or ""
    if not isinstance(member, property) and member not in RETURNED_CLASSES:
        signature = inspect.signature(member)
        headings = " ".join(re.findall(r"^\S[^:\n]*", section(text, "Parameters"), re.MULTILINE))
        assert set(signature.parameters) - {"self"} - set(re.findall(r"\w+", headings)) == set()
        vague = [p.name for p in signature.parameters.values() if str(p.annotation) in ("Any", "typing.Any")]
        assert vague == []
        if not inspect.isclass(member) and signature.return_annotation not in (None, "None"):
            assert section(text, "Returns") or section(text, "Yields")

    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(text, {"tv": tv, "np": np, "pd": pd}, name, None, None)
    assert test.examples
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert runner.run(test).failed == 0


@pytest.mark.parametrize("cls", [tv.TimeSeriesChart, tv.PixelVideo, tv.StreamingPCA])
def test_every_trait_shows_in_the_signature(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("tsvis_widgets")]
    traits = {name for base in ours for name in base.class_own_traits() if name in vars(base)}
    assert {name for name in traits if not name.startswith("_")} - set(
        inspect.signature(cls).parameters
    ) == set()


def test_help_and_a_star_import_need_no_extra():
    code = """
import pydoc, sys
sys.modules.update(dict.fromkeys(["pyarrow", "filelock", "matplotlib", "av", "PIL"]))
from tsvis_widgets import *
import tsvis_widgets as tv
print("SeriesStore" in pydoc.render_doc(tv), tv.__version__.count("."))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["True", "2"]
