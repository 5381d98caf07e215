"""Read a study's replicates a few chunks at a time, take their decisions, and sum them."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq

from ofbm_core.errors import InputError
from ofbm_io.files import atomic

from ..store.results import Stored, cover, result_key
from ..store.rows import Rows, read_rows
from .chunks import Chunk, held_together
from .columns import TYPES, Tables
from .decisions import decide_all
from .quantities import sum_outcomes
from .summaries import CellSums


def gather(
    chunks: Iterable[Chunk], stored: Stored, baselines: Sequence[str], scratch: Path
) -> Iterator[tuple[int, CellSums]]:
    """Yield each chunk's cell number and sums. Its rows of the large tables are left in pieces under `scratch`."""
    for number, held in enumerate(held_together(chunks)):
        tables = Tables()
        for chunk, rows in _read_chunks(held, stored):
            outcomes = decide_all(chunk.cell, chunk.replicates, rows)
            tables.add(chunk.number, chunk.cell, chunk.replicates, outcomes, rows)
            yield chunk.number, sum_outcomes(chunk.cell, outcomes, baselines, with_facts=chunk.start == 0)
        for name in TYPES:
            with atomic(scratch / f"{number:06}" / f"{name}.parquet") as temporary:
                pq.write_table(tables.table(name), temporary, compression="zstd")


def sum_stored(chunks: Iterable[Chunk], stored: Stored) -> Iterator[tuple[int, CellSums]]:
    """Yield each chunk's cell number and sums, but without contrasts or facts about the model."""
    for held in held_together(chunks):
        for chunk, rows in _read_chunks(held, stored):
            outcomes = decide_all(chunk.cell, chunk.replicates, rows)
            yield chunk.number, sum_outcomes(chunk.cell, outcomes, baselines=(), with_facts=False)


def _read_chunks(chunks: Sequence[Chunk], stored: Stored) -> Iterator[tuple[Chunk, dict[str, Rows]]]:
    """Yield each chunk with the rows of each of its calls, by digest. Reading them together opens a file once."""
    requests: list[Any] = []
    for chunk in chunks:
        for call in chunk.cell.calls.values():
            results = stored.get(result_key(chunk.cell.settings, call), ())
            pieces = cover(results, chunk.start, chunk.stop)
            if any(piece.result is None for piece in pieces):
                raise InputError(
                    "A batch does not hold what its name says. Delete the folder `batches`, and run again."
                )
            requests.append(pieces)
    all_rows = iter(read_rows(requests))
    for chunk in chunks:
        yield chunk, {digest: next(all_rows) for digest in chunk.cell.calls}
