"""Remove results from the store."""

import shutil
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..digests import digest
from .parquet import read_parquet, write_parquet
from .results import Result


def keep_only(path: Path, kept: Sequence[Result]) -> None:
    """Cut a batch file down to these of its results. One of format 1 is kept whole if any are."""
    if kept:
        table, metadata = read_parquet(path)
        rows = {result.row for result in kept}
        if metadata["format_version"] == 1 or len(rows) == len(metadata["settings"]["entries"]):
            return
        entries = [entry for entry in metadata["settings"]["entries"] if entry["row"] in rows]
        taken = [np.arange(entry["stop"] - entry["start"]) + entry["row"] for entry in entries]
        starts = np.cumsum([0, *map(len, taken)]).tolist()
        entries = [entry | {"row": row} for entry, row in zip(entries, starts, strict=False)]
        # Under a new name, so that a job which has read the old footer cannot take the wrong rows.
        new, settings = path.with_stem(digest([path.name, entries])), metadata["settings"] | {"entries": entries}
        write_parquet(new, table.schema.remove_metadata(), [table.take(np.concatenate(taken))], settings, like=metadata)
    path.unlink()
    if not any(path.parent.glob("*.parquet")):
        shutil.rmtree(path.parent)
