"""One gathering job: read some stored replicates, decide, and leave parts of the tables with their tallies."""

import pickle
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq

from ofbm_core.errors import InputError
from ofbm_recordings.output.files import atomic

from ..config.studies import Cell
from ..store.batches import Rows, read_rows
from ..store.entries import Entry, cover, result_key
from .columns import TYPES, Tables
from .decisions import Outcome, outcomes
from .summaries import tallied


@dataclass(frozen=True)
class Piece:
    """Replicates start … stop − 1 of one cell."""

    number: int
    cell: Cell
    start: int
    stop: int

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Piece":
        parsed: dict[str, Any] = values | {"cell": Cell.from_dict(values["cell"])}
        return cls(**parsed)

    def as_dict(self) -> dict[str, Any]:
        return vars(self) | {"cell": self.cell.as_dict()}


Load = Sequence[Piece]  # as many as are held in memory together


def gather(load: Load, entries: Mapping[str, list[Entry]], baselines: Sequence[str], part: Path) -> None:
    tables, tallies = Tables(), []
    for piece, rows, decided in decide(load, entries):
        tables.add(piece.number, piece.cell, range(piece.start, piece.stop), decided, rows)
        tallies.append((piece.number, tallied(piece.cell, decided, baselines, first=piece.start == 0)))
    for name in TYPES:
        with atomic(part / f"{name}.parquet") as temporary:
            pq.write_table(tables.table(name), temporary, compression="zstd")
    with atomic(part / "tallies.pickle") as temporary:
        temporary.write_bytes(pickle.dumps(tallies))


def decide(load: Load, entries: Mapping[str, list[Entry]]) -> Iterator[tuple[Piece, dict[str, Rows], list[Outcome]]]:
    requests: list[Any] = [
        cover(entries.get(result_key(piece.cell.settings, call), ()), piece.start, piece.stop)
        for piece in load
        for call in piece.cell.calls.values()
    ]
    if any(entry is None for spans in requests for entry, _, _ in spans):
        raise InputError("The store or the code changed during this run, so some results do not fit. Run it again.")
    read = iter(read_rows(requests))
    for piece in load:
        rows = {digest: next(read) for digest in piece.cell.calls}
        yield piece, rows, list(outcomes(piece.cell, range(piece.start, piece.stop), rows))
