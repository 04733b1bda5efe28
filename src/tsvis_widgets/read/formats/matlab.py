"""MATLAB files. Structs are groups of arrays, and their single values are what the arrays' attributes say.

SciPy reads versions 4 to 7. Version 7.3 is HDF5, with each array transposed.
"""

import zlib
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...data.memory import refuse_if_too_large
from ...extras import require
from .attributes import plain
from .contents import FileContents
from .groups import MAX_ARRAYS, Array, hdf5_reader, of_arrays

_OBJECTS = (
    "It holds only objects of MATLAB, such as tables, which SciPy and h5py cannot read. Save them as structs "
    "with table2struct(t, 'ToScalar', true), or with parquetwrite."
)


def open_matlab(path: Path) -> FileContents:
    from scipy import io

    refuse_if_too_large(2 * path.stat().st_size)
    try:
        variables = io.loadmat(path, appendmat=False, simplify_cells=True)
    except (io.matlab.MatReadError, TypeError, zlib.error) as error:
        raise OSError(error) from None
    named = {name: value for name, value in variables.items() if not name.startswith("__")}
    arrays = list(_arrays(named, "", ()))
    if not arrays and "__function_workspace__" in variables:
        raise ValueError(_OBJECTS)
    return of_arrays(arrays, short_names=True)


def open_matlab_hdf5(path: Path) -> FileContents:
    with require("h5py", "hdf5").File(path, "r") as file:
        arrays = list(_arrays(_variable(file, file, path, set()), "", ()))
        if not arrays and "#subsystem#" in file:
            raise ValueError(_OBJECTS)
    return of_arrays(arrays, short_names=True)


def _arrays(struct: Mapping[str, Any], path: str, above: tuple[Mapping[str, Any], ...]) -> Iterator[Array]:
    values = {name: plain(value) for name, value in struct.items()}
    settings = {name: value for name, value in values.items() if isinstance(value, str | int | float)}
    for name, value in values.items():
        inner = f"{path}/{name}".lstrip("/")
        if isinstance(value, np.ndarray) and value.dtype == object and not value.dtype.names:
            value = list(value.flat)
        if isinstance(value, list):
            value = _from_elements(value)
        if isinstance(value, Mapping):
            yield from _arrays(value, inner, (settings, *above))
        elif isinstance(value, Array):
            yield Array(inner, value.shape, value.dtype, (settings, *above), value.read)
        elif isinstance(value, np.ndarray) and value.dtype.kind in "biufc":
            yield Array(inner, value.shape, value.dtype, (settings, *above), value.__getitem__)


def _from_elements(elements: list[Any]) -> dict[str, Any]:
    """An array of structs with one number per field is a table. Other elements are numbered as in MATLAB."""
    if elements and all(isinstance(element, Mapping) for element in elements):
        columns = {name: [plain(element.get(name)) for element in elements] for name in elements[0]}
        if all(isinstance(cell, str | int | float) for cells in columns.values() for cell in cells):
            return {name: np.array(cells) for name, cells in columns.items()}
    if len(elements) > MAX_ARRAYS:
        raise ValueError(f"It has more than {MAX_ARRAYS:,} arrays. Open it yourself, and pass one.")
    return {str(number): element for number, element in enumerate(elements, 1)}


def _variable(node: Any, file: Any, path: Path, seen: set[Any]) -> Any:
    """A variable of version 7.3 as SciPy would give it, except that long arrays are not read yet."""
    if node.id in seen or "MATLAB_object_decode" in node.attrs or "MATLAB_sparse" in node.attrs:
        return None
    if hasattr(node, "keys"):
        inner = {name: child for name, child in node.items() if not name.startswith("#")}
        fields = {name: _variable(child, file, path, seen | {node.id}) for name, child in inner.items()}
        is_array = inner and all(
            c.dtype == object and "MATLAB_class" not in c.attrs for c in _datasets(inner)
        )
        if is_array and all(isinstance(field, list) for field in fields.values()):
            return [dict(zip(fields, element, strict=True)) for element in zip(*fields.values(), strict=True)]
        return fields
    if node.attrs.get("MATLAB_empty"):
        return None
    if node.dtype == object:  # a cell array, or a field of an array of structs
        return [_variable(file[link], file, path, seen | {node.id}) for link in node[()].flat]
    if plain(node.attrs.get("MATLAB_class")) == "char":
        return "".join(map(chr, node[()].T.flat))
    if node.size == 1:
        return plain(node[()])
    return _transposed(node.shape, node.dtype, hdf5_reader(path, node.name))


def _datasets(nodes: Mapping[str, Any]) -> list[Any]:
    return [node for node in nodes.values() if hasattr(node, "dtype")]


def _transposed(shape: tuple[int, ...], dtype: np.dtype[Any], read: Callable[[Any], Any]) -> Array:
    """As MATLAB shows it, and with a row or a column as a vector."""
    axes = [axis for axis in range(len(shape)) if shape[axis] != 1][::-1]

    def read_turned(key: Any) -> Any:
        keys = dict(zip(axes, [*np.index_exp[key], slice(None)], strict=False))
        values = read(tuple(keys.get(axis, 0) for axis in range(len(shape)))).T
        return values["real"] + 1j * values["imag"] if dtype.names else values

    return Array(
        "", tuple(shape[axis] for axis in axes), np.dtype(complex) if dtype.names else dtype, (), read_turned
    )
