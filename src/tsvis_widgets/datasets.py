"""Data to try the widgets on: published records, and seeded simulations for sizes that cannot be shipped.

The records are read from the files of vega-datasets and BibMon, which are in the `lab` extra.
"""

from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

from .data import whole_number
from .extras import missing

__all__ = [
    "assembly_line",
    "batches",
    "body_suit",
    "city_temperatures",
    "iris",
    "plant_record",
    "sensor_trace",
    "tennessee_eastman",
]

MAX_VALUES = 2 * 10**9
_CHUNK = 1 << 20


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


def sensor_trace(samples: int = 10_000_000, *, seed: int = 0) -> pd.DataFrame:
    """A simulated furnace temperature at 10 Hz, indexed by time.

    Each zoom shows something new: a slow drift, a daily swing, a batch every 90 minutes, the controller's
    ripple, rare one-sample spikes, and one outage (NaN).

    Parameters
    ----------
    samples : int
        How many rows to make. Each takes 12 bytes.
    seed : int
        The same seed gives the same data.

    Returns
    -------
    DataFrame
        The float32 column "temperature".

    Examples
    --------
    >>> trace = tv.datasets.sensor_trace(1_000)
    >>> int(trace["temperature"].isna().sum())
    20
    """
    whole_number("samples", samples, 0, MAX_VALUES)
    rng = np.random.default_rng(seed)
    knots = np.arange(0, samples / 10 + 7200, 3600)
    drift = np.cumsum(rng.normal(0, 0.5, len(knots)))
    values = np.empty(samples, np.float32)
    for start in range(0, samples, _CHUNK):
        seconds = np.arange(start, min(start + _CHUNK, samples)) / 10
        in_batch = seconds % 5400
        batch = np.where(in_batch < 3600, 1 - np.exp(-in_batch / 300), np.exp((3600 - in_batch) / 400))
        cycles = 2 * np.sin(2 * np.pi * seconds / 86400) + 5 * batch + 0.4 * np.sin(2 * np.pi * seconds / 20)
        noise = rng.normal(0, 0.12, len(seconds))
        values[start : start + _CHUNK] = 420 + np.interp(seconds, knots, drift) + cycles + noise
    spikes = rng.integers(0, max(samples, 1), min(samples // 1000, 8))
    values[spikes] += rng.choice([-1, 1], len(spikes)) * rng.uniform(8, 16, len(spikes))
    values[samples * 62 // 100 : samples * 64 // 100] = np.nan
    time = pd.date_range("2025-03-01", periods=samples, freq="100ms", name="time")
    return pd.DataFrame({"temperature": values}, index=time, copy=False)


def assembly_line(
    parts: int = 500, stations: int = 12, *, faults: float = 0.03, seed: int = 0
) -> pd.DataFrame:
    """Simulated cycle times (s) of parts at the stations of an assembly line, one row per part.

    Parameters
    ----------
    parts : int
        How many rows to make.
    stations : int
        How many stations each part passes.
    faults : float
        The share of the parts that are slow from one early station onwards.
    seed : int
        The same seed gives the same data.

    Returns
    -------
    DataFrame
        The columns are "part", "product" (one of three), "faulty", and the stations in order.

    Examples
    --------
    >>> list(tv.datasets.assembly_line(100, stations=2))
    ['part', 'product', 'faulty', 'station 1', 'station 2']
    """
    whole_number("stations", stations, 2, 10_000)
    whole_number("parts", parts, 0, MAX_VALUES // stations)
    if not 0 <= faults <= 1:
        raise ValueError(f"faults is a share of the parts, between 0 and 1, not {faults!r}.")
    rng = np.random.default_rng(seed)
    products = np.array(["pump", "valve", "motor"])
    recipes = rng.uniform(30, 60, stations) + rng.normal(0, 3, (len(products), stations))
    sensitivity = rng.normal(0, 1.2, (2, stations))  # to a part's fit and to its material
    product = rng.integers(0, len(products), parts)
    times = (
        recipes[product] + rng.normal(size=(parts, 2)) @ sensitivity + rng.normal(0, 0.8, (parts, stations))
    )
    faulty = rng.random(parts) < faults
    onset = rng.integers(1, max(stations // 2, 2), parts)
    times += 9 * (faulty[:, None] & (np.arange(stations) >= onset[:, None]))
    labels = {"part": [f"P{i:05}" for i in range(parts)], "product": products[product], "faulty": faulty}
    return pd.DataFrame(labels | {f"station {i + 1}": times[:, i] for i in range(stations)})


def batches(count: int = 40, *, faults: float = 0.1, seed: int = 0) -> pd.DataFrame:
    """Simulated batches of a reactor, a row a minute. Each is filled, heated, held, cooled and drained.

    The stages last longer in some batches than in others. A faulty batch has a hot spot, a leak or a
    slipping stirrer for a part of its time.

    Parameters
    ----------
    count : int
        How many batches to make. Each has about 150 rows.
    faults : float
        The share of the batches that are faulty.
    seed : int
        The same seed gives the same data.

    Returns
    -------
    DataFrame
        Indexed by time. The columns are "batch", five series, "outcome" ("good" or "off spec") and "fault".

    Examples
    --------
    >>> tv.datasets.batches(20).groupby("batch")["outcome"].first().value_counts().to_dict()
    {'good': 18, 'off spec': 2}
    """
    whole_number("count", count, 1, 100_000)
    if not 0 <= faults <= 1:
        raise ValueError(f"faults is a share of the batches, between 0 and 1, not {faults!r}.")
    rng = np.random.default_rng(seed)
    recipe: dict[str, list[float]] = {  # at the start, and at the end of each stage
        "temperature": [20, 22, 85, 88, 30, 26],
        "jacket": [20, 60, 105, 70, 12, 18],
        "pressure": [1, 1.2, 3.4, 4.2, 1.4, 1],
        "level": [0, 80, 82, 76, 74, 2],
        "stirrer": [2, 9, 11, 19, 22, 3],
    }
    kinds = [("hot spot", "temperature", 22), ("leak", "pressure", -1.2), ("slipping stirrer", "stirrer", -7)]
    faulty = rng.permutation(count)[: round(faults * count)].tolist()
    frames, start = [], pd.Timestamp("2025-03-03 06:00")
    for number in range(count):
        ends = np.cumsum([0, *np.multiply([20, 30, 55, 30, 15], rng.lognormal(0, 0.18, 5))])
        minutes = np.arange(int(ends[-1]) + 1)
        frame = pd.DataFrame(index=start + pd.to_timedelta(minutes, "min").rename("time"))
        frame["batch"] = f"B{number + 1:03}"
        for name, levels in recipe.items():
            course = np.interp(minutes, ends, levels * rng.normal(1, 0.025, len(levels)))
            frame[name] = course + rng.normal(0, 0.008 * max(levels), len(minutes))
        frame["outcome"], frame["fault"] = "good", "none"
        if number in faulty:
            fault, name, size = kinds[faulty.index(number) % len(kinds)]
            frame[name] += size * np.interp(minutes, ends[2] + np.array([5, 12, 50, 65]), [0, 1, 1, 0])
            frame["outcome"], frame["fault"] = "off spec", fault
        frames.append(frame)
        start += pd.Timedelta(minutes=len(minutes) + int(rng.integers(20, 90)))
    return pd.concat(frames)


def body_suit(samples: int = 51_116, sensors: int = 230, *, seed: int = 0) -> pd.DataFrame:
    """Simulated sensors on a moving body at 30 Hz, indexed by elapsed time, with the columns shuffled.

    Sensors on one body part, which their names give, move together. The activity changes every 20 seconds.

    Parameters
    ----------
    samples : int
        How many rows to make.
    sensors : int
        How many columns to make. They are shared among ten body parts.
    seed : int
        The same seed gives the same data.

    Returns
    -------
    DataFrame
        A float32 column for each sensor.

    Examples
    --------
    >>> sorted(tv.datasets.body_suit(300, sensors=3))
    ['head 1', 'left arm 1', 'torso 1']
    """
    whole_number("sensors", sensors, 1, 100_000)
    whole_number("samples", samples, 0, MAX_VALUES // sensors)
    rng = np.random.default_rng(seed)
    limbs = [f"{side} {limb}" for side in ("left", "right") for limb in ("arm", "hand", "leg", "foot")]
    body = ["head", "torso", *limbs]
    seconds = np.arange(samples) / 30
    changes = np.arange(0, samples / 30 + 40, 20)

    def by_activity(low: float, high: float) -> np.ndarray:
        """A level per activity, reached over its first two seconds."""
        levels = np.repeat(rng.uniform(low, high, len(changes)), 2)
        return np.asarray(np.interp(seconds, (changes[:, None] + [2, 20]).ravel() - 20, levels))

    stride = 2 * np.pi * np.cumsum(by_activity(0.2, 1.1)) / 30
    motions = [(by_activity(-1, 1), by_activity(0, 1), rng.uniform(0, 2 * np.pi)) for _ in body]
    columns = {}
    for sensor in rng.permutation(sensors):
        number, part = divmod(int(sensor), len(body))
        posture, swing, phase = motions[part]
        motion = rng.uniform(0.6, 1) * posture + swing * np.sin(stride + phase + rng.normal(0, 0.35))
        reading = rng.uniform(0.5, 20) * (motion + rng.normal(0, 0.08, samples)) + rng.normal(0, 50)
        columns[f"{body[part]} {number + 1}"] = reading.astype(np.float32)
    return pd.DataFrame(columns, index=pd.to_timedelta(np.round(seconds * 1000), "ms").rename("elapsed"))
