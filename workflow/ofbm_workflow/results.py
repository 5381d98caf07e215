"""Load a study's results."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ofbm_core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

TABLES = ("cells", "estimates", "decisions", "evidence", "summary")


@dataclass(frozen=True, eq=False)
class StudyResults:
    """A study's tables, as docs/results.md describes them, and the metadata that they were stored with."""

    cells: "pd.DataFrame"
    estimates: "pd.DataFrame"
    decisions: "pd.DataFrame"
    evidence: "pd.DataFrame"
    summary: "pd.DataFrame"
    metadata: dict[str, Any]


def load_study(folder: str | Path) -> StudyResults:
    """Read `<results_dir>/<study>` into DataFrames."""
    frames, settings = {}, []
    for name in TABLES:
        frames[name], metadata = read_frame(Path(folder, f"{name}.parquet"))
        settings.append(metadata["settings"])
    if any(other != settings[0] for other in settings):
        raise InputError(f"The files in {folder} come from different settings: a run did not finish. Run it again.")
    return StudyResults(**frames, metadata=metadata)


def read_frame(path: str | Path) -> tuple["pd.DataFrame", dict[str, Any]]:
    from .storage import read_parquet  # planning a run needs no Arrow

    table, metadata = read_parquet(path)
    return table.to_pandas(use_threads=False), metadata


def write_frame(path: str | Path, frame: "pd.DataFrame", settings: dict[str, Any]) -> None:
    import pyarrow as pa

    from .storage import write_parquet

    write_parquet(path, pa.Table.from_pandas(frame, preserve_index=False, nthreads=1), settings)
