"""Split a group's replicates into batch files, keeping those that are already stored."""

import re
from dataclasses import dataclass
from pathlib import Path

from .studies import Group


@dataclass(frozen=True)
class Batch:
    """Replicates start … stop − 1 of every cell of a group."""

    path: Path
    start: int
    stop: int
    stored: bool


def plan_batches(group: Group, store: Path, size: int) -> list[Batch]:
    """Cover the replicates with stored batches where there are some, and fill the gaps with new ones.

    Once the new ones are stored, planning again gives the same list.
    """
    folder = store / group.digest
    names = (re.fullmatch(r"(\d+)-(\d+)\.parquet", path.name) for path in folder.glob("*.parquet"))
    waiting = sorted(((int(name[1]), int(name[2])) for name in names if name), reverse=True)
    batches: list[Batch] = []
    covered = 0
    while covered < group.replicates:
        begun = []
        while waiting and waiting[-1][0] <= covered:
            begun.append(waiting.pop())
        start, stop = max(begun, key=lambda span: span[1], default=(covered, covered))
        if not (stored := stop > covered):
            start, stop = covered, min(covered + size, group.replicates, *(span[0] for span in waiting[-1:]))
        batches.append(Batch(folder / f"{start}-{stop}.parquet", start, stop, stored))
        covered = stop
    return batches
