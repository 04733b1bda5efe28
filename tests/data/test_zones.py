import time

import numpy as np
import pandas as pd
import pytest
from dateutil import tz

from tsvis_widgets.data import Axis
from tsvis_widgets.intake import IntakeOptions, take_in


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="The machine's zone cannot be changed here")
@pytest.mark.parametrize(("setting", "name"), [("Europe/Zurich", "Europe/Zurich"), ("CET-1CEST", "+02:00")])
def test_the_local_zone_has_its_name_or_else_the_offset_of_the_data(setting, name):
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("TZ", setting)
            time.tzset()
            times = pd.date_range("2024-07-01", periods=3, tz=tz.tzlocal())
            for data, reading in [
                (pd.Series(1.0, times), IntakeOptions()),
                ([1.0], IntakeOptions(rate=1, start=times[0])),
            ]:
                assert take_in(data, reading).parts[0].timeline.axis.describe()["zone"] == name
    finally:
        time.tzset()


def test_coordinates_may_have_32_bits_as_small_integers_have_on_windows():
    assert Axis("duration").values(np.array([0, 5], np.int32)).tolist() == [pd.Timedelta(0), pd.Timedelta(5)]
