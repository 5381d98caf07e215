"""Keep small files beside a batch, for what was learnt after it was written."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ofbm_io.files import write_text


def set_aside(batches: Iterable[Path], function: str) -> None:
    """Keep all later runs from using this function's results in these batches. `ofbm prune` removes them."""
    for batch in batches:
        write_text(batch / f"{function}.outdated", "")


def all_set_aside(store: Path) -> set[tuple[Path, str]]:
    return {(path.parent, path.stem) for path in store.glob("*/*.outdated")}


def add_dependencies(batch: Path, function: str, dependencies: dict[str, Any]) -> None:
    """Note what a function depends on, which a batch of format 2 did not record."""
    write_text(batch / f"{function}.json", json.dumps(dependencies))


def added_dependencies(batch: Path, function: str) -> dict[str, Any] | None:
    try:
        found = json.loads((batch / f"{function}.json").read_bytes())
        return {"code": found["code"], "files": dict(found["files"]), "libraries": dict(found["libraries"])}
    except (OSError, ValueError, LookupError, TypeError):  # then the result is judged as one of format 2
        return None
