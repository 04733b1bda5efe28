"""Spectra and spectrograms of 1e8 float32 samples, beside SciPy. An argument gives another count."""

import sys
import tracemalloc
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import signal

import tsvis_widgets as tv

from .chart_tools import row
from .long_series import WIDTH, chart_of, middle, times, values
from .measure import print_table, race, seconds, verdict

SEGMENT, RATE = 1024, 1000


def theirs(y: np.ndarray) -> object:
    """The same segments as ours. They are not yet reduced to columns."""
    return signal.spectrogram(y, RATE, "hann", SEGMENT, SEGMENT // 2)


def ours(chart: tv.TimeSeriesChart, x_range: object = None) -> object:
    return chart.spectra(WIDTH, x_range=x_range, segment=SEGMENT, reduction="max")


def measure(samples: int) -> Iterator[list[str]]:
    x, y = times(samples), values("noise", samples, np.float32)
    ours(chart_of(x[:100_000], y[:100_000].copy()))  # imports
    theirs(y[:100_000])

    other = chart_of(x, y[:])  # tiles belong to an array, so this chart shares none with the next
    tracemalloc.start()
    ours(other)
    extra = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    other.close()
    del other

    chart = chart_of(x, y)
    first = seconds(partial(ours, chart))
    yield row("The first picture; `spectrogram`", first, seconds(partial(theirs, y)), 3)
    yield ["its extra memory, in MB", "", "", verdict(extra, at_most=200)]
    for count in (samples // 10, samples * 37 // 100):
        start = (samples - count) * 37 // 100
        jobs = partial(ours, chart, middle(x, count)), partial(theirs, y[start : start + count])
        yield row(f"A later view of {count:.1e} samples; `spectrogram`", *race(*jobs, rounds=3), 10)
    (spectrum,) = race(partial(chart.spectrum, segment=SEGMENT), rounds=3)
    yield row("`spectrum`; `welch`", spectrum, seconds(partial(signal.welch, y, RATE, nperseg=SEGMENT)), 10)


if __name__ == "__main__":
    header = ["what, and its peer", "ours", "theirs", "times faster (target)"]
    print_table(header, measure(int(float(sys.argv[1])) if sys.argv[1:] else 10**8))
