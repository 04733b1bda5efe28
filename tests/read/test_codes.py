"""Numbers that stand for a missing value."""

import numpy as np
import pandas as pd
import pytest

import tsvis_widgets as tv
from tsvis_widgets.data.notes import gathered
from tsvis_widgets.read.repair.codes import likely_codes


@pytest.mark.parametrize("rows", [30, 100_000])
@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.int32])
@pytest.mark.parametrize("codes", [[-777], [0], [4095], [-8888, -7777], [-200, 8191]])
def test_any_number_that_repeats_far_outside_is_a_code(rows, dtype, codes):
    values = np.random.default_rng(0).normal(1000, 10, rows).astype(dtype)
    assert likely_codes(values) == []
    values[1 : 1 + 2 * len(codes)] = 2 * codes
    assert likely_codes(values) == codes


@pytest.mark.parametrize(
    "values",
    [
        [0, 1, 0, 1, 1, 0],
        [192, 192, 0, 0, 192],
        [1, 2, 3, 1, 2, 3, 7, 7],
        [20.5, 21, 21.5, 22, 20, 777],
        [0, 0, 0, 0, 0.2, 1.5, 4.25, 0.4, 9],
        [np.nan, np.inf, np.inf, 1, 2],
        [np.nan, np.nan],
    ],
    ids=["flag", "quality", "states", "one spike", "rain", "infinities", "empty"],
)
def test_ordinary_columns_have_none(values):
    assert likely_codes(np.array(values)) == []


def test_the_advice_spares_columns_in_which_the_number_is_valid(read):
    content = "wave,wind,dead\n1.5,99,99\n99,270,99\n1.25,10,99\n99,45,99\n"
    assert read(content).attrs["warning"].endswith("[missing={'wave': 99, 'dead': 99}]")
    frame = read(content, missing={"wave": 99, "dead": 99})
    assert (frame.isna().sum().tolist(), frame.attrs["warning"]) == ([2, 0, 4], "")


def test_notes_carry_the_columns_and_the_code_for_files_and_frames_alike():
    frame = pd.DataFrame({"a": np.float32([1.5, -999.9, 2.5]), "b": [1, 2, 3], "c": ["x", "y", "z"]})
    with gathered() as notes:
        tv.read_table(frame)
    assert [(note.kind, note.columns, note.value) for note in notes] == [("missing code", ("a",), -999.9)]
