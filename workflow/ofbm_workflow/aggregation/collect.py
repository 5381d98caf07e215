"""Join the parts that the gathering jobs left into a study's tables. One part is in memory at a time."""

import json
import pickle
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ofbm_core._types import Floats
from ofbm_io.files import atomic, csv_text, write_text

from ..config.studies import Cell
from ..plugins.dependencies import Plugin
from ..store.parquet import write_parquet
from ..store.tables import FILES, FLAT_DECISIONS, PER_REPLICATE, write_frame
from . import power, thresholds
from .columns import TYPES
from .inputs import write_inputs, write_matrices
from .nulls import Test, matching_nulls
from .receipts import files_read_by, merge_files_read, write_receipt
from .summaries import CellSums, ContrastRow, SummaryRow


def collect(spec: Path, gathered: Sequence[Path], inputs: dict[str, Any], plugins: Sequence[Plugin]) -> None:
    """`gathered` are the folders of the gathering jobs, in order. `inputs` is the study's."""
    with spec.open("rb") as lines:
        study = json.loads(next(lines))
    folder = spec.parents[1]
    metadata = study["metadata"]
    described = pd.DataFrame(study["columns"])
    cells = [Cell.from_dict(cell) for cell in metadata["cells"]]
    parts = [path.parent for each in gathered for path in sorted(each.glob("*/sums.pickle"))]
    chunks = (chunk for part in parts for chunk in pickle.loads((part / "sums.pickle").read_bytes()))
    frames = summarised(cells, described, chunks)
    labels = described[["cell", "scenario", "n_samples", *_swept(cells)]]
    for name, frame in frames.items():
        write_frame(folder / f"{name}.parquet", frame, metadata)
        if name != "cells":
            write_text(folder / f"{name}.csv", csv_text(frame))
    for name in PER_REPLICATE:
        write_parquet(folder / f"{name}.parquet", *_joined(name, parts, labels), metadata)
    schema, tables = _joined("decisions", parts, labels)
    write_parquet(
        folder / f"{FLAT_DECISIONS}.parquet", _flat(schema.empty_table()).schema, map(_flat, tables), metadata
    )
    with atomic(folder / "failures.csv") as temporary, temporary.open("w", encoding="utf-8") as file:
        for i, table in enumerate(_joined("failures", parts, labels)[1]):
            text = csv_text(table.to_pandas(use_threads=False))
            file.write(text.partition("\n")[2] if i else text)
    write_matrices(cells, labels, folder)
    for_simulations = [json.loads((each / "files.json").read_bytes()) for each in gathered]
    read = merge_files_read([*for_simulations, files_read_by(plugins)])
    write_inputs(inputs, plugins, folder / "inputs", read)
    write_receipt(spec, FILES, read)


def summarised(
    cells: Sequence[Cell], described: pd.DataFrame, chunks: Iterable[tuple[int, CellSums]]
) -> dict[str, pd.DataFrame]:
    """The tables that are small, from the sums of each cell's chunks, which come in order."""
    nulls = matching_nulls(cells)
    compared = {*nulls, *nulls.values()}
    rows: list[SummaryRow] = []
    contrasts: list[ContrastRow] = []
    pvalues: dict[Test, Floats] = {}
    failed = {}
    for i, group in groupby(chunks, key=lambda chunk: chunk[0]):
        total = CellSums()
        for _, cell_sums in group:
            cell_sums.pvalues = {name: values for name, values in cell_sums.pvalues.items() if (i, name) in compared}
            total.add(cell_sums)
        rows += total.summary_rows(i)
        contrasts += total.contrast_rows(i)
        pvalues |= {(i, name): np.sort(np.concatenate(values)) for name, values in total.pvalues.items()}
        failed[i] = total.failed
    rows += power.corrected_rows(cells, nulls, pvalues)
    numbers = {
        "cell": int,
        "alpha": float,
        "value": float,
        "standard_error": float,
        "n_replicates": int,
        "n_failed": int,
    }
    types = numbers | {"parameter": "string"}
    summary = pd.DataFrame(rows, columns=SummaryRow._fields).astype(types | {"index": "Int64", "failure": "string"})
    differences = pd.DataFrame(contrasts, columns=ContrastRow._fields).astype(types)
    # A study that sweeps a `parameter` of its own keeps that column. It estimates only exponents.
    taken = described.columns.intersection(["parameter"])
    return {
        "cells": described.assign(
            n_replicates=[cell.replicates for cell in cells], n_failed=[failed.get(i, 0) for i in range(len(cells))]
        ),
        "summary": described.merge(summary.drop(columns=taken), on="cell"),
        "contrasts": described.merge(differences.drop(columns=taken), on="cell"),
        "thresholds": thresholds.make_table(cells, rows, _swept(cells)),
    }


def _flat(table: pa.Table) -> pa.Table:
    """With each list as text, its items parted by spaces."""
    for i, field in enumerate(table.schema):
        if pa.types.is_list(field.type):
            table = table.set_column(i, field.name, pc.binary_join(table[i].cast(pa.list_(pa.string())), " "))
    return table.replace_schema_metadata()


def _swept(cells: Sequence[Cell]) -> list[str]:
    return sorted({name for cell in cells for name in cell.swept})


def _joined(name: str, parts: Sequence[Path], labels: pd.DataFrame) -> tuple[pa.Schema, Iterator[pa.Table]]:
    """The schema of a table, and its parts with each row's cell described."""
    described = pa.Table.from_pandas(labels, preserve_index=False, nthreads=1)
    own = pa.unify_schemas([pq.read_schema(part / f"{name}.parquet") for part in parts]).remove(0)
    # The metadata of an empty frame tells pandas which integers and truth values may be missing.
    empty = labels[:0].assign(**{column: pd.Series(dtype=dtype) for column, (_, dtype) in TYPES[name].items()})
    schema = pa.schema([*described.schema, *own], pa.Schema.from_pandas(empty, preserve_index=False).metadata)

    def tables() -> Iterator[pa.Table]:
        for part in parts:
            with pq.ParquetFile(part / f"{name}.parquet") as file:
                table = file.read(use_threads=False)
            columns = [table[f.name] if f.name in table.column_names else pa.nulls(len(table), f.type) for f in own]
            yield pa.table([*described.take(table["cell"]).columns, *columns], schema=schema)

    return schema, tables()
