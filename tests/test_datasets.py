import numpy as np
import pandas as pd
import pytest

from tsvis_widgets import datasets


@pytest.mark.parametrize(
    ("load", "shape", "numeric"),
    [
        (datasets.city_temperatures, (8759, 2), 2),
        (datasets.iris, (150, 5), 4),
        (datasets.plant_record, (3169, 108), 108),
        (datasets.tennessee_eastman, (960, 52), 52),
    ],
)
def test_real_data_loads_as_numbers(load, shape, numeric):
    frame = load()
    assert (frame.shape, frame.select_dtypes("number").shape[1]) == (shape, numeric)


@pytest.mark.parametrize("simulate", [datasets.sensor_trace, datasets.assembly_line, datasets.body_suit])
def test_simulations_follow_their_seed(simulate):
    pd.testing.assert_frame_equal(simulate(500, seed=1), simulate(500, seed=1))
    assert not simulate(500, seed=1).equals(simulate(500, seed=2))
    with pytest.raises(ValueError, match="must be between"):
        simulate(10**12)


def test_faulty_parts_are_slow_at_the_end_of_the_line():
    last = datasets.assembly_line(3000).groupby("faulty")["station 12"].mean()
    assert last[True] - last[False] == pytest.approx(9, abs=1.5)


def test_sensors_on_one_body_part_move_together():
    suit = datasets.body_suit(6000)
    part = suit.columns.str.rsplit(n=1).str[0].to_numpy()
    correlation, same = np.corrcoef(suit.T), part[:, None] == part
    assert suit.shape[1] == 230
    assert correlation[same].mean() > 0.8 > 0.3 > correlation[~same].mean()
