"""Arrow batches as tables."""

from collections.abc import Iterable, Iterator

import pyarrow as pa

from ...data import Table
from ...intake import as_table

BLOCK_VALUES = 1 << 21


def tables_of_batches(schema: pa.Schema, batches: Iterable[pa.RecordBatch]) -> Iterator[Table]:
    """Starts with an empty table, so that a source without rows still has columns."""
    yield table_of_arrow(schema.empty_table())
    for batch in batches:
        yield table_of_arrow(pa.Table.from_batches([batch], schema))


def table_of_arrow(table: pa.Table) -> Table:
    """One that came from pandas gets its index, its names and its units back."""
    if table.schema.pandas_metadata is None:
        return as_table(table)
    return as_table(table.to_pandas(split_blocks=True, date_as_object=False))
