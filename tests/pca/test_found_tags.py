"""Long tables that come to the map without `by`."""

import warnings

import pandas as pd
import pytest

import tsvis_widgets as tv
from tests.family.samples import FRAME
from tsvis_widgets.data.notes import gathered

LONG = FRAME[:300].rename_axis("time").reset_index().melt("time", var_name="tag")
LONG = LONG.sort_values("time", kind="stable", ignore_index=True)


@pytest.mark.parametrize("from_file", [False, True])
def test_a_plainly_long_table_is_split_and_goes_on_streaming(from_file, tmp_path):
    LONG[:600].to_csv(tmp_path / "long.csv", index=False)
    first = tmp_path / "long.csv" if from_file else LONG[:600]
    with gathered():
        found, told = tv.StreamingPCA(first), tv.StreamingPCA(first, by="tag")
    for pca in (found, told):
        pca.append(LONG[600:])
    assert found.records.shape == (300, 6)
    pd.testing.assert_frame_equal(found.positions, told.positions)


def test_rows_that_come_too_late_for_their_records_get_a_warning():
    with gathered():
        pca = tv.StreamingPCA(LONG[:603])
    pca.append(LONG[603:].query("tag != 'a'"))
    with pytest.warns(UserWarning, match="all the tags of one stretch"):
        pca.append(LONG[603:].query("tag == 'a'"))


@pytest.mark.parametrize("rows", [LONG.assign(quality=192), LONG.drop(columns="time")])
def test_one_that_may_hold_records_gets_a_warning(rows):
    with pytest.warns(UserWarning, match="Pass by='tag'"):
        assert len(tv.StreamingPCA(rows).records) == len(LONG)


@pytest.mark.parametrize(
    ("rows", "roles"),
    [
        (LONG, {"by": False}),
        (LONG, {"group": "tag"}),
        (LONG, {"features": "value"}),
        (LONG.rename(columns={"value": "flow"}).assign(level=1.5), {}),
    ],
)
def test_records_stay_records(rows, roles):
    with warnings.catch_warnings(action="error", category=UserWarning):
        assert len(tv.StreamingPCA(rows, **roles).records) == len(LONG)
