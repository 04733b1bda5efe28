"""Imports run one way, as docs/architecture.md says."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import tsvis_widgets

ROOT = Path(tsvis_widgets.__file__).parent
LAYERS = [
    {"extras", "progress"},
    {"compute"},
    {"data"},
    {"read"},
    {"intake"},
    {"series", "datasets"},
    {"store", "monitor", "ports"},
    {"wire"},
    {"chart", "pca", "video"},
    {"together"},
]
"""A part may import from the layers before its own."""
RANK = {part: rank for rank, layer in enumerate(LAYERS) for part in layer}


def name_of(path):
    return tuple(part for part in path.relative_to(ROOT).with_suffix("").parts if part != "__init__")


MODULES = {name_of(path): path for path in ROOT.rglob("*.py") if name_of(path)}
TREES = {name: ast.parse(path.read_text(encoding="utf-8")) for name, path in MODULES.items()}


def imported_by(module):
    """Our own modules, also those imported in functions or only for type checking."""
    folder = MODULES[module].relative_to(ROOT).parts[:-1]
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = (*folder[: len(folder) + 1 - node.level], *filter(None, (node.module or "").split(".")))
            for alias in node.names:
                yield (*base, alias.name) if (*base, alias.name) in MODULES else base


GRAPH = {module: set(imported_by(module)) for module in MODULES}


def test_each_part_imports_only_from_the_layers_below_it():
    crossings = [(module, other) for module in GRAPH for other in GRAPH[module] if module[:1] != other[:1]]
    assert [(a, b) for a, b in crossings if not b or RANK[b[0]] >= RANK[a[0]]] == []


def test_modules_form_no_circle():
    assert set(TopologicalSorter(GRAPH).static_order()) == set(MODULES)


def test_together_touches_no_private_member_of_a_widget():
    touched = [
        (module, ast.unparse(node))
        for module in TREES
        if module[0] == "together"
        for node in ast.walk(TREES[module])
        if isinstance(node, ast.Attribute)
        and node.attr.startswith("_")
        and not node.attr.endswith("__")
        and ast.unparse(node.value) not in ("self", "super()")
    ]
    assert touched == []


@pytest.mark.parametrize("name", ["SeriesStore", "read_table", "rppf"])
def test_what_needs_no_widget_imports_none(name):
    code = (
        f"import sys, tsvis_widgets as tv; tv.{name}; print({{'anywidget', 'ipywidgets'}} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
