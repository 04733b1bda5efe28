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
from scripts.reference import PAGES, RETURNED_CLASSES, members, sections

LONGEST_ANNOTATION = 50


def public_names():
    top = {thing.__name__: thing for things in PAGES.values() for thing in things}
    classes = filter(inspect.isclass, top.values())
    named = top | {f"{cls.__name__}.{name}": member for cls in classes for name, member in members(cls)}
    return list(
        {id(getattr(member, "__func__", member)): (name, member) for name, member in named.items()}.values()
    )


PUBLIC = [pytest.param(name, member, id=name) for name, member in public_names()]


@pytest.mark.parametrize(("name", "member"), PUBLIC)
def test_its_signature_can_be_read_at_a_glance(name, member):
    """Shift-Tab prints the annotations, and spells out every alias that is not kept as text."""
    signature = inspect.signature(member.fget if isinstance(member, property) else member)
    annotations = [signature.return_annotation, *(p.annotation for p in signature.parameters.values())]
    shown = map(inspect.formatannotation, annotations) if member not in RETURNED_CLASSES else ()
    assert [text for text in shown if len(text) > LONGEST_ANNOTATION] == []


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(("name", "member"), PUBLIC)
def test_it_is_documented_and_its_example_runs(name, member, tmp_path, monkeypatch):
    text, parts = inspect.getdoc(member) or "", sections(member)
    if not isinstance(member, property) and member not in RETURNED_CLASSES:
        signature = inspect.signature(member)
        headings = " ".join(re.findall(r"^\S[^:\n]*", parts.get("Parameters", ""), re.MULTILINE))
        assert set(signature.parameters) - {"self"} - set(re.findall(r"\w+", headings)) == set()
        vague = [p.name for p in signature.parameters.values() if str(p.annotation) in ("Any", "typing.Any")]
        assert vague == []
        if not inspect.isclass(member) and signature.return_annotation not in (None, "None"):
            assert parts.get("Returns") or parts.get("Yields")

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
