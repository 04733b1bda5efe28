"""The source uses only what numba and pandas document, since the rest can change in any release."""

import ast
from pathlib import Path

import numba
import pandas as pd
import pytest

import tsvis_widgets

ROOT = Path(tsvis_widgets.__file__).parent
TREES = {path: ast.parse(path.read_bytes()) for path in ROOT.rglob("*.py")}
DOCUMENTED = ("numba.core.event", "numba.extending", "numba.types", "pandas.api", "pandas.errors")
DOCUMENTED += ("pandas.arrays", "pandas.tseries.frequencies", "pandas.tseries.offsets", "pandas.offsets")
INTERNAL = {"numba": {"core", "cpython", "np", "misc"}, "pandas": {"core", "compat", "io", "util", "tseries"}}
TIMES = pd.date_range("2025", periods=2, tz="UTC")
SAMPLES = [numba.njit(lambda: 0), pd.DataFrame(), pd.Series([1]), pd.Categorical([1]), pd.array([1])]
SAMPLES += [TIMES, TIMES.array, TIMES.dtype, TIMES.freq, TIMES[0], TIMES[1] - TIMES[0]]


def is_private(name):
    return name.startswith("_") and not name.endswith("_")


def defined_in(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef):
            yield node.name
        elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            yield node.attr


THEIRS = {name for sample in SAMPLES for name in dir(sample) if is_private(name)}
OURS = {name for tree in TREES.values() for name in defined_in(tree)}


def is_internal(dotted):
    library, *path = dotted.replace("pd.", "pandas.", 1).split(".")
    if library not in INTERNAL or not all(map(str.isidentifier, path)):
        return False
    is_inside = len(path) > 1 and path[0] in INTERNAL[library]
    return any(map(is_private, path)) or (is_inside and not dotted.startswith(DOCUMENTED))


def private_uses(tree, members):
    for node in ast.walk(tree):
        match node:
            case ast.Import(names=names):
                yield from (alias.name for alias in names if is_internal(alias.name))
            case ast.ImportFrom(module=str(module), names=names, level=0):
                yield from filter(is_internal, (f"{module}.{alias.name}" for alias in names))
            case ast.Attribute(value=ast.Name(id="self" | "cls")):
                pass
            case ast.Attribute(attr=name) if name in members or is_internal(ast.unparse(node)):
                yield name
            case ast.Call(func=ast.Name(id="getattr" | "hasattr"), args=[_, ast.Constant(value=name), *_]):
                yield from {name} & members
            case ast.Call(func=function, keywords=options) if ast.unparse(function).endswith(
                ("jit", "_with")
            ):
                yield from (option.arg for option in options if is_private(option.arg or ""))


def test_no_private_name_of_numba_or_pandas_is_used():
    """A name that our classes have too is taken for ours, except where numba's objects are handled."""
    found = {
        str(path.relative_to(ROOT)): list(
            private_uses(tree, THEIRS if "compute" in path.parts else THEIRS - OURS)
        )
        for path, tree in TREES.items()
    }
    assert {path: names for path, names in found.items() if names} == {}


@pytest.mark.parametrize(
    "code",
    [
        "kernel._cache = gate",
        "hasattr(kernel, '_cache')",
        "kernel_with(_nrt=False)",
        "from numba.core import cgutils",
        "from numba.cpython.unsafe.numbers import trailing_zeros",
        "import pandas._libs.lib",
        "pd.core.common.flatten",
        "frame._mgr",
    ],
)
def test_the_search_finds_each_kind_of_use(code):
    assert list(private_uses(ast.parse(code), THEIRS))
