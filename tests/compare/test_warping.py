import numpy as np
import pytest

from tsvis_widgets.series.comparison.alignment import Aligner
from tsvis_widgets.series.comparison.warping import warp


def plain_totals(run, template, window):
    rows, points = len(run), len(template)
    totals = np.full((rows + 1, points + 1), np.inf)
    totals[0, 0] = 0
    for i in range(rows):
        for j in range(points):
            if -window - max(rows - points, 0) < j - i < window + max(points - rows, 0):
                cost = np.nansum((run[i] - template[j]) ** 2)
                totals[i + 1, j + 1] = cost + min(totals[i, j], totals[i, j + 1], totals[i + 1, j])
    return totals


def plain_path(totals, last):
    place, path = (len(totals) - 1, last + 1), []
    while place != (0, 0):
        i, j = place
        path.append([i - 1, j - 1])
        place = min([(i - 1, j - 1), (i - 1, j), (i, j - 1)], key=totals.__getitem__)
    return path[::-1]


@pytest.mark.parametrize("seed", range(40))
def test_the_path_is_that_of_a_plain_twin(seed):
    rng = np.random.default_rng(seed)
    series, window, is_open = rng.integers(1, 4), int(rng.integers(1, 12)), seed % 3 == 0
    run, template = (rng.normal(size=(rng.integers(1, 30), series)) for _ in range(2))
    if seed % 2:  # many ties
        run, template = np.where(rng.random(run.shape) < 0.1, np.nan, run.round()), template.round()
    totals, path = plain_totals(run, template, window), warp(run, template, window, is_open=is_open)
    if is_open:
        np.testing.assert_allclose(totals[1:, 1:][range(len(run)), path.so_far], totals[1:].min(axis=1))
    last = path.so_far[-1] if is_open else len(template) - 1
    assert np.column_stack(path[:2]).tolist() == plain_path(totals, last)


@pytest.mark.parametrize("rows", [200, 5000])
def test_warping_brings_peaks_together_and_tells_the_phase_from_earlier_rows_alone(rows):
    def peaked(at, length):
        return np.exp(-(((np.linspace(0, 1, length) - at) / 0.05) ** 2))[:, None]

    runs = [peaked(0.4, rows), peaked(0.5, rows), peaked(0.6, rows * 6 // 5)]
    aligner = Aligner("warp", runs)
    assert np.ptp([aligner.place(run).read(run).argmax() for run in runs]) <= rows / 200
    np.testing.assert_array_equal(aligner.phases_so_far(runs[2][:123]), aligner.phases_so_far(runs[2])[:123])
