"""A study's tables."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from ofbm_core.errors import InputError

from .parquet import opened, write_parquet

if TYPE_CHECKING:
    import pandas as pd

PER_REPLICATE = ("estimates", "decisions", "evidence")
COMPARISONS = ("contrasts", "thresholds")  # format 1 has none
FLAT_DECISIONS = "decisions_flat"  # for readers that take no column of lists
TABLES = ("cells", *PER_REPLICATE, "summary", *COMPARISONS)
FILES = (
    *(f"{name}.parquet" for name in (*TABLES, FLAT_DECISIONS)),
    *(f"{name}.csv" for name in ("summary", "failures", *COMPARISONS, "matrices")),
)


@dataclass(frozen=True, eq=False)
class StudyResults:
    """A study's tables, as DataFrames. A cell is one scenario at one sample size and one point of its sweep.

    Attributes:
        cells: A row for each cell, with its settings.
        estimates: A row for each replicate, estimator and component.
        decisions: A row for each replicate, method and level α.
        evidence: A row for each replicate, with what the methods computed before any α.
        summary: A row for each cell, method, α and quantity, with its Monte Carlo standard error.
        metadata: The settings and the versions with which they were made.
        contrasts: The paired differences from the study's baseline. Results of the first release have None.
        thresholds: Where each power curve reaches 80%. Results of the first release have None.

    Examples:
        >>> from ofbm_workflow import load_study
        >>> study = load_study("results/my_study")  # after `ofbm init` and `ofbm study`
        >>> list(study.cells["scenario"].unique())
        ['equal', 'split']
    """

    cells: "pd.DataFrame"
    estimates: "pd.DataFrame"
    decisions: "pd.DataFrame"
    evidence: "pd.DataFrame"
    summary: "pd.DataFrame"
    metadata: dict[str, Any]
    contrasts: "pd.DataFrame | None" = None
    thresholds: "pd.DataFrame | None" = None


def load_study(folder: str | Path) -> StudyResults:
    """Read the tables of a finished study. docs/results.md describes their columns.

    Args:
        folder: The study's folder, such as `results/sort`.

    Returns:
        The tables, and the settings that made them.

    Examples:
        >>> from ofbm_workflow import load_study
        >>> study = load_study("results/my_study")  # after `ofbm init` and `ofbm study`
        >>> power = study.summary.query("quantity == 'rejection_rate' and alpha == 0.05")
        >>> {"method", "value", "standard_error"} <= set(power)
        True
    """
    study = read_study(Path(folder))
    # Arrow opens files in compiled code. This shows the workflow that a plugin which loads a study depends on it.
    Path(folder, "summary.parquet").open("rb").close()
    return study


def read_study(folder: Path, replicates: int | None = None) -> StudyResults:
    """With `replicates`, the tables that have rows for each replicate hold only that many of each cell."""
    cells, metadata = read_frame(folder / "cells.parquet")
    frames = {}
    for name in TABLES[1:]:
        if name in COMPARISONS and metadata["format_version"] == 1:
            continue
        frames[name], other = read_frame(folder / f"{name}.parquet", replicates if name in PER_REPLICATE else None)
        if other["settings"] != metadata["settings"]:
            raise InputError(f"The files in {folder} come from different settings: a run did not finish. Run it again.")
    return StudyResults(cells=cells, metadata=metadata, **frames)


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
