"""Published data, read from the files of vega-datasets and BibMon. Neither package is imported."""

from importlib.util import find_spec
from pathlib import Path

import pandas as pd

from ..data import whole_number
from ..extras import missing


def city_temperatures() -> pd.DataFrame:
    """Hourly air temperatures (°F) in Seattle and San Francisco for 2010.

    Credit: NOAA (public domain), through vega-datasets.

    Returns
    -------
    DataFrame
        A column for each city, indexed by time.

    Examples
    --------
    >>> tv.datasets.city_temperatures().max().to_dict()
    {'Seattle': 75.9, 'San Francisco': 72.2}
    """
    cities = {"Seattle": "seattle-temps.csv", "San Francisco": "sf-temps.csv"}
    folder = _folder("vega_datasets") / "_data"
    tables = {
        city: pd.read_csv(folder / name, index_col="date", parse_dates=True) for city, name in cities.items()
    }
    return pd.DataFrame({city: table["temp"] for city, table in tables.items()})


def iris() -> pd.DataFrame:
    """Four measurements (cm) and the species of 150 irises.

    Credit: Edgar Anderson (1935) and R. A. Fisher (1936), through vega-datasets.

    Returns
    -------
    DataFrame
        A row for each flower.

    Examples
    --------
    >>> list(tv.datasets.iris())
    ['sepalLength', 'sepalWidth', 'petalLength', 'petalWidth', 'species']
    """
    return pd.read_json(_folder("vega_datasets") / "_data" / "iris.json")


def plant_record() -> pd.DataFrame:
    """Eleven days of 108 anonymised tags from a real plant, every 5 minutes.

    Credit: the BibMon developers, Petrobras (CC BY 4.0). Changed: status text such as "Bad" becomes NaN.

    Returns
    -------
    DataFrame
        A column for each tag, indexed by time. The publisher has standardized the values.

    Examples
    --------
    >>> record = tv.datasets.plant_record()
    >>> len(record.columns), record.index[1] - record.index[0]
    (108, Timedelta('0 days 00:05:00'))
    """
    path = _folder("bibmon") / "real_process_data" / "real_process_data.csv"
    record = pd.read_csv(
        path, index_col=0, parse_dates=True, na_values=["Bad", "Inp OutRange", "Scan Timeout"]
    )
    return record.rename_axis("time").copy()  # in one block, or pandas would warn at each new column


def tennessee_eastman(fault: int = 0) -> pd.DataFrame:
    """48 hours of the simulated Tennessee Eastman process.

    Credit: Downs and Vogel (1993); Russell, Chiang and Braatz, University of Illinois; through BibMon.

    Parameters
    ----------
    fault : int
        0 gives a normal run. 1 to 21 give a run with that fault, which begins after 8 hours.

    Returns
    -------
    DataFrame
        41 measured and 11 manipulated variables, every 3 minutes, indexed by elapsed time.

    Examples
    --------
    >>> tv.datasets.tennessee_eastman(4).shape
    (960, 52)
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
