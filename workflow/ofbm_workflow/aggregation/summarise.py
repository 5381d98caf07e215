"""Write a study's tables from its batches. One piece of the large tables is in memory at a time."""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ofbm_core._types import Floats
from ofbm_io.files import atomic, csv_text

from ..config.studies import Cell
from ..store.batches import read_results
from ..store.parquet import write_parquet
from ..store.results import Stored, result_key
from ..store.tables import FLAT_DECISIONS, PER_REPLICATE, TIMINGS, write_frame
from . import power, thresholds
from .archive import write_matrices
from .chunks import chunks_of
from .columns import TYPES
from .gather import gather
from .nulls import Test, matching_nulls
from .summaries import CellSums, ContrastRow, SummaryRow

_ROWS_AS_TEXT = 10_000  # at a time, since text takes several times the memory of a table
_NUMBER_TYPES = {
    "cell": int,
    "alpha": float,
    "value": float,
    "standard_error": float,
    "n_replicates": int,
    "n_failed": int,
}
_CONTRAST_TYPES = _NUMBER_TYPES | {"parameter": "string"}
_SUMMARY_TYPES = _CONTRAST_TYPES | {"index": "Int64", "failure": "string", "is_share": bool}


def write_tables(settings: dict[str, Any]) -> None:
    folder = Path(settings["folder"])
    metadata = settings["metadata"]
    cells = [Cell.from_dict(cell) for cell in metadata["cells"]]
    described = pd.DataFrame(settings["columns"])
    labels = described[["cell", "scenario", "n_samples", *_swept(cells)]]
    stored = read_results(map(Path, settings["batches"]))
    chunks = (chunk for number, cell in enumerate(cells) for chunk in chunks_of(number, cell, 0, cell.replicates))

    # The pieces are as large as the tables, so they lie on the same disk.
    with tempfile.TemporaryDirectory(prefix=".pieces-", dir=folder) as scratch:
        sums = gather(chunks, stored, metadata["baselines"], Path(scratch))
        small_tables = summarise(cells, described, sums) | {TIMINGS: _time_methods(cells, labels, stored)}
        for name, frame in small_tables.items():
            write_frame(folder / f"{name}.parquet", frame, metadata)
            if name != "cells":
                starts = range(0, max(len(frame), 1), _ROWS_AS_TEXT)
                _write_csv(folder / f"{name}.csv", (frame[start : start + _ROWS_AS_TEXT] for start in starts))
        _write_large_tables(folder, sorted(Path(scratch).iterdir()), labels, metadata)
    write_matrices(cells, labels, folder)


def summarise(
    cells: Sequence[Cell], described: pd.DataFrame, chunks: Iterable[tuple[int, CellSums]]
) -> dict[str, pd.DataFrame]:
    """Return the small tables. `chunks` gives each chunk's cell number and sums, in the order of the cells."""
    nulls = matching_nulls(cells)
    compared = {*nulls, *nulls.values()}  # only their p-values are needed, and all of them would not fit in memory
    rows: list[SummaryRow] = []
    contrasts: list[ContrastRow] = []
    pvalues: dict[Test, Floats] = {}
    n_failed = [0] * len(cells)
    for number, own_chunks in groupby(chunks, key=itemgetter(0)):
        total = CellSums()
        for _, sums in own_chunks:
            sums.pvalues = {name: values for name, values in sums.pvalues.items() if (number, name) in compared}
            total.add(sums)
        rows += total.summary_rows(number)
        contrasts += total.contrast_rows(number)
        for name, values in total.pvalues.items():
            pvalues[number, name] = np.sort(np.concatenate(values))
        n_failed[number] = total.failed
    rows += power.corrected_rows(cells, nulls, pvalues)

    summary = pd.DataFrame(rows, columns=SummaryRow._fields).astype(_SUMMARY_TYPES)
    differences = pd.DataFrame(contrasts, columns=ContrastRow._fields).astype(_CONTRAST_TYPES)
    # A study that sweeps a `parameter` of its own keeps that column. It estimates only exponents.
    taken = described.columns.intersection(["parameter"])
    return {
        "cells": described.assign(n_replicates=[cell.replicates for cell in cells], n_failed=n_failed),
        "summary": described.merge(summary.drop(columns=taken), on="cell"),
        "contrasts": described.merge(differences.drop(columns=taken), on="cell"),
        "thresholds": thresholds.make_table(cells, rows, _swept(cells)),
    }


def _time_methods(cells: Sequence[Cell], labels: pd.DataFrame, stored: Stored) -> pd.DataFrame:
    """Return the mean CPU time of one call of each estimator and method."""
    rows = []
    for number, cell in enumerate(cells):
        for variant in cell.settings.variants:
            keys = {result_key(cell.settings, variant.call.at(alpha)) for alpha in cell.alphas}
            timed = [result for key in keys for result in stored[key] if result.seconds]  # some releases kept no time
            n_calls = sum(result.n_replicates for result in timed)
            seconds = sum(result.seconds for result in timed) / n_calls if n_calls else np.nan
            rows.append((number, variant.name, seconds))
    times = pd.DataFrame(rows, columns=["cell", "method", "seconds"])
    return labels.rename(columns={"seconds": "seconds_swept"}).merge(times, on="cell")


def _write_large_tables(folder: Path, parts: Sequence[Path], labels: pd.DataFrame, metadata: dict[str, Any]) -> None:
    """Write the tables that have rows for each replicate, and the simpler copies of two of them."""
    for name in PER_REPLICATE:
        schema, pieces = _join(name, parts, labels)
        write_parquet(folder / f"{name}.parquet", schema, pieces, metadata)

    schema, pieces = _join("decisions", parts, labels)
    flat_schema = _flatten(schema.empty_table()).schema
    write_parquet(folder / f"{FLAT_DECISIONS}.parquet", flat_schema, map(_flatten, pieces), metadata)

    _, pieces = _join("failures", parts, labels)
    _write_csv(folder / "failures.csv", (piece.to_pandas(use_threads=False) for piece in pieces))


def _write_csv(path: Path, pieces: Iterable[pd.DataFrame]) -> None:
    with atomic(path) as temporary, temporary.open("w", encoding="utf-8") as file:
        for number, piece in enumerate(pieces):
            text = csv_text(piece)
            _header, _, rows = text.partition("\n")
            file.write(rows if number else text)


def _flatten(table: pa.Table) -> pa.Table:
    """Return the table with each list as text, its items parted by spaces."""
    for place, field in enumerate(table.schema):
        if pa.types.is_list(field.type):
            items = table[place].cast(pa.list_(pa.string()))
            table = table.set_column(place, field.name, pc.binary_join(items, " "))
    return table.replace_schema_metadata()


def _swept(cells: Sequence[Cell]) -> list[str]:
    return sorted({name for cell in cells for name in cell.swept})


def _join(name: str, parts: Sequence[Path], labels: pd.DataFrame) -> tuple[pa.Schema, Iterator[pa.Table]]:
    """Return the schema of a table, and its pieces one by one, with each row's cell described by its `labels`."""
    files = [part / f"{name}.parquet" for part in parts]
    described = pa.Table.from_pandas(labels, preserve_index=False, nthreads=1)
    all_fields = pa.unify_schemas([pq.read_schema(file) for file in files])
    own_fields = [field for field in all_fields if field.name != "cell"]
    # The metadata of an empty frame tells pandas which integers and truth values may be missing.
    empty_columns = {column: pd.Series(dtype=held.in_pandas) for column, held in TYPES[name].items()}
    for_pandas = pa.Schema.from_pandas(labels[:0].assign(**empty_columns), preserve_index=False)
    schema = pa.schema([*described.schema, *own_fields], for_pandas.metadata)

    def read_piece(path: Path) -> pa.Table:
        with pq.ParquetFile(path) as file:
            table = file.read(use_threads=False)
        columns = described.take(table["cell"]).columns
        for field in own_fields:
            is_present = field.name in table.column_names
            columns.append(table[field.name] if is_present else pa.nulls(len(table), field.type))
        return pa.table(columns, schema=schema)

    return schema, map(read_piece, files)
