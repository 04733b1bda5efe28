"""Published data, read from the files of vega-datasets and BibMon. Neither package is imported."""

from importlib.util import find_spec
from pathlib import Path

import pandas as pd

from ..data import whole_number
from ..extras import missing


def city_temperatures() -> pd.DataFrame:
    """Hourly air temperatures (°F) in Seattle and San Francisco for 2010.

    Credit: NOAA (public domain), through vega-datasets.
    """
    cities = {"Seattle": "seattle-temps.csv", "San Francisco": "sf-temps.csv"}
    return pd.DataFrame(
        {
            city: pd.read_csv(_folder("vega_datasets") / "_data" / name, index_col="date", parse_dates=True)[
                "temp"
            ]
            for city, name in cities.items()
        }
    )


def iris() -> pd.DataFrame:
    """Four measurements (cm) and the species of 150 irises.

    Credit: Edgar Anderson (1935) and R. A. Fisher (1936), through vega-datasets.
    """
    return pd.read_json(_folder("vega_datasets") / "_data" / "iris.json")


def plant_record() -> pd.DataFrame:
    """Eleven days of 108 anonymised tags from a real plant, every 5 minutes.

    Credit: the BibMon developers, Petrobras (CC BY 4.0). Changed: status text such as "Bad" becomes NaN.
    """
    path = _folder("bibmon") / "real_process_data" / "real_process_data.csv"
    record = pd.read_csv(
        path, index_col=0, parse_dates=True, na_values=["Bad", "Inp OutRange", "Scan Timeout"]
    )
    return record.rename_axis("time")


def tennessee_eastman(fault: int = 0) -> pd.DataFrame:
    """48 hours of the simulated Tennessee Eastman process. Faults 1 to 21 begin after 8 hours; 0 is normal.

    Credit: Downs and Vogel (1993); Russell, Chiang and Braatz, University of Illinois; through BibMon.
    """
    path = _folder("bibmon") / "tennessee_eastman" / f"d{whole_number('fault', fault, 0, 21):02}_te.dat"
    names = [*(f"XMEAS({i})" for i in range(1, 42)), *(f"XMV({i})" for i in range(1, 12))]
    run = pd.read_csv(path, sep=r"\s+", names=names)
    return run.set_axis(pd.timedelta_range("0min", periods=len(run), freq="3min", name="elapsed"))


def _folder(package: str) -> Path:
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise missing(package, "lab")
    return Path(spec.origin).parent
