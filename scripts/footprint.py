"""Measures the peak memory and temporary files of a command: `python -m scripts.footprint make test`.

Memory is the proportional set size of all its processes, browsers included, so it needs Linux.
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

PAUSE_SECONDS = 2


def memory_of(root: psutil.Process) -> int:
    total = 0
    for process in [root, *root.children(recursive=True)]:
        with suppress(psutil.Error):  # it has ended meanwhile
            total += process.memory_full_info().pss
    return total


def size_of(folder: str) -> int:
    total = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            with suppress(OSError):
                total += Path(parent, name).lstat().st_blocks * 512
    return total


def measure(command: list[str]) -> int:
    memory = files = 0
    started = time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        process = psutil.Popen(command, env={**os.environ, "TMPDIR": folder})
        while process.poll() is None:
            memory, files = max(memory, memory_of(process)), max(files, size_of(folder))
            with suppress(psutil.TimeoutExpired, subprocess.TimeoutExpired):
                process.wait(PAUSE_SECONDS)
    seconds = time.monotonic() - started
    print(f"{seconds:.0f} s, {memory / 1e9:.2f} GB of memory, {files / 1e9:.2f} GB of temporary files")
    return int(process.returncode)


if __name__ == "__main__":
    sys.exit(measure(sys.argv[1:]))
