import numpy as np
import pandas as pd
import pytest

from tsvis_widgets.intake import IntakeOptions
from tsvis_widgets.series.dataset import Dataset
from tsvis_widgets.series.roles import find_roles

ROWS = np.arange(5000)
NOISE = np.random.default_rng(0).normal(size=len(ROWS))


def role_of(name, values):
    (role,) = find_roles(Dataset().added(pd.DataFrame({name: values}), IntakeOptions())).values()
    return role


@pytest.mark.parametrize(
    ("name", "values", "role"),
    [
        ("RECORD", ROWS[:5], "counter"),
        ("Zeile", ROWS + 70, "counter"),
        ("SecondsOfDay", ROWS * 60 % 86_400, "counter"),
        ("elapsed (s)", ROWS / 10, "counter"),
        ("StationID", ROWS // 700 * 13, "id"),
        ("hh", ROWS // 60 % 24, "date part"),
        ("GHI source", ROWS % 7 // 5 + 1, "flag"),
        ("activity", ROWS // 300, "label"),
        ("valve", (NOISE > 0) * 1.0, "label"),
        ("setpoint", np.full(5000, 14.62), "constant"),
        ("spare", np.full(5000, np.nan), "empty"),
    ],
)
def test_bookkeeping_is_recognised(name, values, role):
    assert role_of(name, values) == role


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("BattV", 12.5 + ROWS[:6] / 100),
        ("meter", 5100 + np.cumsum(np.abs(np.rint(3 * NOISE)))),
        ("rain_mm", np.abs(np.rint(NOISE))),
        ("tag7", np.rint(9 * NOISE)),
        ("air quality", 40 + NOISE),
        ("response time", 3 + NOISE),
        ("trip", np.where(ROWS == 333, 7.5, 0)),
        ("lab value", np.where(ROWS % 1000 == 333, NOISE, np.nan)),
    ],
)
def test_a_name_or_a_quiet_probe_alone_demotes_nothing(name, values):
    assert role_of(name, values) == "measurement"
