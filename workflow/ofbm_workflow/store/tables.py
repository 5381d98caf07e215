"""A study's tables."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from .parquet import opened, write_parquet

if TYPE_CHECKING:
    import pandas as pd

PER_REPLICATE = ("estimates", "decisions", "evidence")
COMPARISONS = ("contrasts", "thresholds")  # format 1 has none
FLAT_DECISIONS = "decisions_flat"  # for readers that take no column of lists
SCORECARD = "scorecard.csv"  # only with `published`
TABLES = ("cells", *PER_REPLICATE, "summary", *COMPARISONS)
FILES = (
    *(f"{name}.parquet" for name in (*TABLES, FLAT_DECISIONS)),
    *(f"{name}.csv" for name in ("summary", "failures", *COMPARISONS, "matrices")),
)


def read_frame(path: Path, replicates: int | None = None) -> tuple["pd.DataFrame", dict[str, Any]]:
    with opened(path) as (file, metadata):
        if replicates is None:
            table = file.read(use_threads=False)
        else:
            parts = []
            for group in range(file.num_row_groups):
                early = (
                    file.read_row_group(group, ["replicate"], use_threads=False)["replicate"].to_numpy() < replicates
                )
                parts += [file.read_row_group(group, use_threads=False).filter(early)] if early.any() else []
            table = pa.concat_tables([file.schema_arrow.empty_table(), *parts])
    return table.to_pandas(use_threads=False), metadata


def read_replicate(path: Path, cell: int, replicate: int) -> list[dict[str, Any]]:
    rows = []
    with opened(path) as (file, _):
        for group in range(file.num_row_groups):
            keys = file.read_row_group(group, ["cell", "replicate"], use_threads=False)
            if (chosen := (keys["cell"].to_numpy() == cell) & (keys["replicate"].to_numpy() == replicate)).any():
                rows += file.read_row_group(group, use_threads=False).filter(chosen).to_pylist()
    return rows


def write_frame(path: Path, frame: "pd.DataFrame", settings: dict[str, Any]) -> None:
    table = pa.Table.from_pandas(frame, preserve_index=False, nthreads=1)
    write_parquet(path, table.schema, [table], settings)
