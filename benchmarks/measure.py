"""Timing and reporting, shared by the benchmarks."""

import os
import statistics
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path


def seconds(job: Callable[[], object]) -> float:
    started = time.perf_counter()
    job()
    return time.perf_counter() - started


def race(*jobs: Callable[[], object], rounds: int = 7) -> list[float]:
    """Each job's median time. After a warm-up they take turns, so that they share the machine's moods."""
    for job in jobs:
        job()
    times = [[seconds(job) for job in jobs] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def verdict(value: float, *, at_least: float | None = None, at_most: float | None = None) -> str:
    """A measured ratio beside its target."""
    met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
    target = f"≥ {at_least:g}" if at_most is None else f"≤ {at_most:g}"
    return f"{value:.3g} ({target}: {'met' if met else 'MISSED'})"


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is measured."""
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


def real_data() -> Path:
    """The folder of real data sets. Without one, the benchmark ends here and says why."""
    if folder := os.environ.get("TSVIS_TEST_DATA"):
        return Path(folder)
    print("Skipped: TSVIS_TEST_DATA does not name a folder of real data (see docs/development.md).")
    sys.exit()
