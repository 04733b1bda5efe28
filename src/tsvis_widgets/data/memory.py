"""How much memory there is for data, so that what cannot fit is refused before any of it is read."""

import os
import sys
from contextlib import suppress
from pathlib import Path

SHARE = 0.5
"""Of the free memory, data may take this much. The rest is for summaries, and for sorting and converting."""
ALWAYS_FITS = 1 << 24
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def refuse_if_too_large(size: int, source: str | None = None) -> None:
    """Raise, with the line that makes a store, if `size` bytes do not fit. `source` is a file's path."""
    if size <= ALWAYS_FITS or size <= (room := SHARE * free_memory()):
        return
    raise ValueError(
        f"The data would take {_amount(size)} of memory, and the limit is {_amount(room)}, half of what is "
        f"free. {store_advice(source)}"
    )


def store_advice(source: str | None = None) -> str:
    folder = "data.store" if source is None else f"{Path(source).stem}.store"
    data = "data" if source is None else repr(source)
    return f"Stream it into a store, and show that: store = tv.SeriesStore.create({folder!r}, {data})"


def free_memory() -> float:
    """In bytes: the least that the machine, a container and the process's own limit allow."""
    limits = [_free_on_machine()]
    for file in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):  # no container, or "max"
            limits.append(int(Path(file).read_bytes()) - _in_use()[1])
    if sys.platform != "win32":
        import resource

        for kind, used in ((resource.RLIMIT_AS, _in_use()[0]), (resource.RLIMIT_DATA, _in_use()[1])):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                limits.append(limit - used)
    return max(min(limits), 0)


def _free_on_machine() -> float:
    with suppress(ImportError):
        import psutil  # type: ignore[import-untyped]  # it comes with every Jupyter kernel

        return float(psutil.virtual_memory().available)
    with suppress(AttributeError, OSError, ValueError):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") - _in_use()[1]
    return float("inf")


def _in_use() -> tuple[int, int]:
    """This process's address space and resident memory, where the system tells them."""
    try:
        pages = Path("/proc/self/statm").read_bytes().split()
    except OSError:
        return 0, 0
    return int(pages[0]) * os.sysconf("SC_PAGE_SIZE"), int(pages[1]) * os.sysconf("SC_PAGE_SIZE")


def _amount(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:,.0f} MB"
