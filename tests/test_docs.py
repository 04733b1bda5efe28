"""The examples in the docs run, and their links lead somewhere."""

import re
from pathlib import Path

import pytest
from anywidget import AnyWidget

import tsvis_widgets as tv
from tsvis_widgets.together.explorer.widget import Explorer

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def name_of(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=name_of)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scope = {}
    for example in examples(page):
        exec(compile(example, name_of(page), "exec"), scope)


def test_links_between_pages_lead_somewhere():
    links = [
        (page, target)
        for page in PAGES
        for target in re.findall(r"\]\(([^):#]+)[#)]", page.read_text("utf-8"))
    ]
    assert [(name_of(page), target) for page, target in links if not (page.parent / target).exists()] == []


def anchors(page):
    """The names that GitHub gives to the page's headings."""
    prose = re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_to_sections_lead_somewhere():
    broken = [
        (name_of(page), target, anchor)
        for page in PAGES
        for target, anchor in re.findall(r"\]\(([^):#]*)#([^)]+)\)", page.read_text("utf-8"))
        if anchor not in anchors(page.parent / target if target else page)
    ]
    assert broken == []


def test_the_api_page_names_all_that_is_public():
    text = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    classes = [tv.TimeSeriesChart, tv.StreamingPCA, tv.PixelVideo, tv.SeriesStore, tv.Monitor, Explorer]
    own = [base for cls in classes for base in cls.__mro__ if base.__module__.startswith("tsvis_widgets")]
    members = {name for base in own for name in vars(base) if not name.startswith("_")} - set(dir(AnyWidget))
    names = {*tv.__all__, *tv.datasets.__all__, *members}
    assert sorted(name for name in names if not re.search(rf"[`.]{name}\b", text)) == []
