"""One gathering job: read a part of a study's replicates, take their decisions, and leave rows and sums."""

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
from .decisions import Outcome, outcomes
from .receipts import FilesRead
from .summaries import CellSums, summed

Stored = Mapping[str, list[Result]]  # by key
_CHANGED = "The store or the code changed during this run, so some results do not fit. Run it again."


def gather(spec: Path, part: int, folder: Path) -> None:
    """The spec of a study's tables has a line about the study, and then one for each part."""
    with spec.open("rb") as lines:
        work = json.loads(next(islice(lines, part, None)))
    chunks = [Chunk.from_dict(chunk) for chunk in work["chunks"]]
    stored: dict[str, list[Result]] = defaultdict(list)
    for name, batch in work["batches"].items():
        found = read_results((spec.parents[2] / work["store"] / name).glob("[!.]*.parquet"))
        for key in batch["keys"]:
            stored[key] += [result for result in found[key] if source_of(result.code) == batch["source"]]
    write_text(folder / "files.json", json.dumps(_files_read(chunks, stored)))
    for i, held in enumerate(held_together(chunks)):
        tables, sums = Tables(), []
        for chunk, rows, decided in decide(held, stored):
            tables.add(chunk.number, chunk.cell, range(chunk.start, chunk.stop), decided, rows)
            sums.append((chunk.number, summed(chunk.cell, decided, work["baselines"], first=chunk.start == 0)))
        for name in TYPES:
            with atomic(folder / f"{i:06}" / f"{name}.parquet") as temporary:
                pq.write_table(tables.table(name), temporary, compression="zstd")
        with atomic(folder / f"{i:06}" / "sums.pickle") as temporary:
            temporary.write_bytes(pickle.dumps(sums))


def decide(chunks: Sequence[Chunk], stored: Stored) -> Iterator[tuple[Chunk, dict[str, Rows], list[Outcome]]]:
    requests: list[Any] = [
        cover(stored.get(result_key(chunk.cell.settings, call), ()), chunk.start, chunk.stop)
        for chunk in chunks
        for call in chunk.cell.calls.values()
    ]
    if any(result is None for spans in requests for result, _, _ in spans):
        raise InputError(_CHANGED)
    read = iter(read_rows(requests))
    for chunk in chunks:
        rows = {digest: next(read) for digest in chunk.cell.calls}
        yield chunk, rows, list(outcomes(chunk.cell, range(chunk.start, chunk.stop), rows))


def sum_stored(chunks: Iterable[Chunk], stored: Stored) -> Iterator[tuple[Chunk, CellSums]]:
    """Yield each chunk with the sums of its replicates, but without contrasts or facts about the model."""
    for held in held_together(chunks):
        for chunk, _, decided in decide(held, stored):
            yield chunk, summed(chunk.cell, decided, (), first=False)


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
