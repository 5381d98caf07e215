"""Do one gathering job: read a part of a study's replicates, take their decisions, and leave rows and sums."""

import json
import pickle
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice, product
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq

from ofbm_core.errors import InputError
from ofbm_io.files import atomic, write_text

from ..digests import source_of
from ..plugins.dependencies import AFTER_A_CHANGE
from ..store.batches import Rows, read_results, read_rows
from ..store.results import Result, calls_behind, cover, result_key
from .chunks import Chunk, held_together
from .columns import TYPES, Tables
from .decisions import decide_all
from .quantities import sum_outcomes
from .receipts import FilesRead
from .summaries import CellSums

Stored = Mapping[str, list[Result]]  # by key
SUMS_FILE, FILES_READ = "sums.pickle", "files.json"
_CHANGED = "The store or the code changed during this run, so some results do not fit. Run it again."


def gather(spec: Path, part: int, folder: Path) -> None:
    """Gather one part into `folder`. The spec has a line about the study, and then one for each part."""
    with spec.open("rb") as lines:
        work = json.loads(next(islice(lines, part, None)))
    chunks = [Chunk.from_dict(chunk) for chunk in work["chunks"]]
    stored = _find_results(spec.parents[2] / work["store"], work["batches"])
    write_text(folder / FILES_READ, json.dumps(_files_read(chunks, stored)))
    for number, held in enumerate(held_together(chunks)):
        _gather_piece(held, stored, work["baselines"], folder / f"{number:06}")


def sum_stored(chunks: Iterable[Chunk], stored: Stored) -> Iterator[tuple[Chunk, CellSums]]:
    """Yield each chunk with the sums of its replicates, but without contrasts or facts about the model."""
    for held in held_together(chunks):
        for chunk, rows in _read_chunks(held, stored):
            outcomes = decide_all(chunk.cell, chunk.replicates, rows)
            yield chunk, sum_outcomes(chunk.cell, outcomes, baselines=(), with_facts=False)


def _find_results(store: Path, batches: Mapping[str, Any]) -> Stored:
    """Return the results that the planner chose. A file from other code, such as an earlier attempt's, is left out."""
    stored: dict[str, list[Result]] = defaultdict(list)
    for name, batch in batches.items():
        found = read_results((store / name).glob("[!.]*.parquet"))
        for key in batch["keys"]:
            stored[key] += [result for result in found[key] if source_of(result.code) == batch["source"]]
    return stored


def _gather_piece(chunks: Sequence[Chunk], stored: Stored, baselines: Sequence[str], folder: Path) -> None:
    tables = Tables()
    sums = []
    for chunk, rows in _read_chunks(chunks, stored):
        outcomes = decide_all(chunk.cell, chunk.replicates, rows)
        tables.add(chunk.number, chunk.cell, chunk.replicates, outcomes, rows)
        chunk_sums = sum_outcomes(chunk.cell, outcomes, baselines, with_facts=chunk.start == 0)
        sums.append((chunk.number, chunk_sums))
    for name in TYPES:
        with atomic(folder / f"{name}.parquet") as temporary:
            pq.write_table(tables.table(name), temporary, compression="zstd")
    with atomic(folder / SUMS_FILE) as temporary:
        temporary.write_bytes(pickle.dumps(sums))


def _read_chunks(chunks: Sequence[Chunk], stored: Stored) -> Iterator[tuple[Chunk, dict[str, Rows]]]:
    """Yield each chunk with the rows of each of its calls, by digest. Reading them together opens a file once."""
    requests: list[Any] = []
    for chunk in chunks:
        for call in chunk.cell.calls.values():
            results = stored.get(result_key(chunk.cell.settings, call), ())
            pieces = cover(results, chunk.start, chunk.stop)
            if any(piece.result is None for piece in pieces):
                raise InputError(_CHANGED)
            requests.append(pieces)
    all_rows = iter(read_rows(requests))
    for chunk in chunks:
        yield chunk, {digest: next(all_rows) for digest in chunk.cell.calls}


def _files_read(chunks: Sequence[Chunk], stored: Stored) -> FilesRead:
    """Return the files that the plugins read for these results. All jobs must have read what is there now."""
    files: FilesRead = defaultdict(dict)
    for chunk in chunks:
        for call in chunk.cell.calls.values():
            users_calls = [each for each in calls_behind(chunk.cell.settings, call) if each.own]
            for own, result in product(users_calls, stored[result_key(chunk.cell.settings, call)]):
                record = result.dependencies[own.function]
                change = own.method.plugin.change_since(own.use, record)
                if change:
                    raise InputError(
                        f"The results of '{own.use}' went out of date during this run: {change}. {AFTER_A_CHANGE}"
                    )
                files[str(own.method.plugin.path)] |= record.get("files", {})
    return files
