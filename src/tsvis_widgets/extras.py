"""Optional dependencies, imported on use."""

from importlib import import_module
from typing import Any


def require(module: str, extra: str) -> Any:
    """Import an optional module, or say which extra brings it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise missing(module, extra) from error


def missing(package: str, extra: str) -> ImportError:
    return ImportError(
        f'This needs {package}. Install the "{extra}" extra: in a clone of tsvis-widgets, '
        f'run pip install ".[{extra}]".'
    )
