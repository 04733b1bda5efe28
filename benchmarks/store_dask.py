"""Building a store from Parquet partitions: in one process, and with Dask on two worker processes."""

import os
import tempfile
from functools import partial
from pathlib import Path

import dask.dataframe as dd
import pyarrow as pa
import pyarrow.parquet as pq
from distributed import Client, LocalCluster

import tsvis_widgets as tv

from .measure import print_table, race
from .store_scale import batches

SAMPLES = int(float(os.environ.get("STORE_SAMPLES", "1e8")))


def build(path: Path, data: object) -> None:
    tv.SeriesStore.create(path, data, overwrite=True)


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as temporary,
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster),
    ):
        source, store = Path(temporary, "parquet"), Path(temporary, "store")
        source.mkdir()
        for number, batch in enumerate(batches(SAMPLES)):
            pq.write_table(pa.table(batch), source / f"{number:03}.parquet", use_dictionary=False)
        times = race(partial(build, store, source), partial(build, store, dd.read_parquet(source)), rounds=3)
        print_table(
            ["Samples", "One process", "Two workers"], [[f"{SAMPLES:.0e}", *(f"{t:.2f} s" for t in times)]]
        )
