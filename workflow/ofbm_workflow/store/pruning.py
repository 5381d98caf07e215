"""Remove results from the store."""

import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..digests import digest
from .parquet import read_parquet, write_parquet
from .results import Result


def keep_only(path: Path, kept: Sequence[Result]) -> None:
    """Cut a batch file down to these of its results. One of format 1 is kept whole if any are."""
    if kept:
        table, metadata = read_parquet(path)
        if metadata["format_version"] == 1:
            return
        rows = {result.row for result in kept}
        entries = [entry for entry in metadata["settings"]["entries"] if entry["row"] in rows]
        if len(entries) == len(metadata["settings"]["entries"]):
            return
        _write_part(path, table, metadata, entries)
    path.unlink()
    if not any(path.parent.glob("*.parquet")):
        shutil.rmtree(path.parent)


def _write_part(path: Path, table: Any, metadata: dict[str, Any], entries: list[dict[str, Any]]) -> None:
    """Write these entries' rows under a new name, so that a job which has read the old footer takes no wrong rows."""
    rows: list[int] = []
    moved = []
    for entry in entries:
        moved.append(entry | {"row": len(rows)})
        rows += range(entry["row"], entry["row"] + entry["stop"] - entry["start"])
    new_path = path.with_stem(digest([path.name, moved]))
    settings = metadata["settings"] | {"entries": moved}
    write_parquet(new_path, table.schema.remove_metadata(), [table.take(rows)], settings, like=metadata)
