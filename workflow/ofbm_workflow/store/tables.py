"""Name, read and write a study's tables."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.parquet as pq

from ofbm_core._types import Bools, Ints

from .parquet import opened, write_parquet

if TYPE_CHECKING:
    import pandas as pd

PER_REPLICATE = ("estimates", "decisions", "evidence")
COMPARISONS = ("contrasts", "thresholds")
FLAT_DECISIONS = "decisions_flat"  # for readers that take no column of lists
SCORECARD = "scorecard.csv"  # only with `published`
TIMINGS = "timings"
TABLES = ("cells", *PER_REPLICATE, "summary", *COMPARISONS, TIMINGS)
FILES = (
    *(f"{name}.parquet" for name in (*TABLES, FLAT_DECISIONS)),
    *(f"{name}.csv" for name in ("summary", "failures", *COMPARISONS, TIMINGS, "matrices")),
)


def read_frame(path: Path, replicates: int | None = None) -> tuple["pd.DataFrame", dict[str, Any]]:
    """Return a table and its metadata. With `replicates`, only that many of each cell are read."""
    with opened(path) as (file, metadata):
        if replicates is None:
            table = file.read(use_threads=False)
        else:
            table = _read_chosen(file, lambda cell, replicate: replicate < replicates)
    return table.to_pandas(use_threads=False), metadata


def read_replicate(path: Path, number: int, wanted: int) -> list[dict[str, Any]]:
    """Return the rows of one replicate of the cell that has this number."""
    with opened(path) as (file, _):
        table = _read_chosen(file, lambda cell, replicate: (cell == number) & (replicate == wanted))
    return table.to_pylist()


def _read_chosen(file: pq.ParquetFile, choose: Callable[[Ints, Ints], Bools]) -> pa.Table:
    """Read the rows that are chosen by their cell and their replicate. One group of rows is in memory at a time."""
    parts = [file.schema_arrow.empty_table()]
    for group in range(file.num_row_groups):
        keys = file.read_row_group(group, ["cell", "replicate"], use_threads=False)
        is_chosen = choose(keys["cell"].to_numpy(), keys["replicate"].to_numpy())
        if is_chosen.any():
            parts.append(file.read_row_group(group, use_threads=False).filter(is_chosen))
    return pa.concat_tables(parts)


def write_frame(path: Path, frame: "pd.DataFrame", settings: dict[str, Any]) -> None:
    table = pa.Table.from_pandas(frame, preserve_index=False, nthreads=1)
    write_parquet(path, table.schema, [table], settings)
