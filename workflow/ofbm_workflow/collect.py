"""Gather a study's batches into its tables, and take the decisions at each α."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ofbm_core.errors import InputError
from ofbm_core.files import csv_text, write_text

from .columns import SWEEPABLE, setting_label
from .methods import METHODS
from .results import read_frame, write_frame
from .studies import Cell, Study

_ESTIMATES = {
    "replicate": "int64",
    "estimator": "str",
    "component": "int64",
    "hurst_true": "float64",
    "hurst": "float64",
    "standard_error": "float64",
    "n_singular": "Int64",
    "failure": "string",
}
_DECISIONS = {
    "replicate": "int64",
    "method": "str",
    "alpha": "float64",
    "pvalue": "float64",
    "reject": "boolean",
    "n_clusters": "Int64",
    "labels": "object",
    "hurst": "object",
    "failure": "string",
}


def collect(study: Study, batch_files: dict[str, list[str]], folder: Path) -> None:
    stored = list(_stored_rows(study, batch_files))
    cells = _cells_table(study)
    labels = cells[["cell", "scenario", "n_samples", *swept_names(study)]]

    def gathered(parts: list[list[pd.DataFrame]], types: dict[str, str]) -> pd.DataFrame:
        frames = [frame.assign(cell=i) for i, frames in enumerate(parts) for frame in frames]
        table = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame({"cell": []}, dtype=int)
        return labels.merge(table.reindex(columns=["cell", *types]).astype(types) if types else table, on="cell")

    estimates = gathered([list(_estimates(cell, rows)) for cell, rows in stored], _ESTIMATES)
    decisions = gathered([list(_decisions(cell, rows)) for cell, rows in stored], _DECISIONS)
    for column in ("labels", "hurst"):
        decisions[column] = decisions[column].where(decisions[column].notna(), None)
    evidence = gathered([[_evidence(cell, rows)] for cell, rows in stored], {})
    failures = _failures(estimates, decisions, list(labels))
    failed = failures.groupby("cell")["replicate"].nunique()
    cells["n_failed"] = failed.reindex(cells["cell"], fill_value=0).to_numpy()

    settings = study.as_dict()
    for name, frame in {
        "cells": cells,
        "estimates": estimates,
        "decisions": decisions,
        "evidence": evidence,
    }.items():
        write_frame(folder / f"{name}.parquet", frame, settings)
    write_text(folder / "failures.csv", csv_text(failures))


def swept_names(study: Study) -> list[str]:
    return sorted({name for cell in study.cells for name in cell.swept})


def _stored_rows(study: Study, batch_files: dict[str, list[str]]) -> Iterator[tuple[Cell, pd.DataFrame]]:
    for group in study.groups:
        frames = [_read_batch(Path(path), group.points) for path in batch_files[group.digest]]
        rows = pd.concat(frames).drop_duplicates(["point", "replicate"]).sort_values("replicate")
        by_point = dict(list(rows[rows["replicate"] < group.replicates].groupby("point")))
        for cell in group.cells:
            yield cell, by_point[cell.settings.digest].reset_index(drop=True)


def _read_batch(path: Path, points: list) -> pd.DataFrame:
    frame, metadata = read_frame(path)
    expected = {"points": {s.digest for s in points}, "replicates": [int(x) for x in path.stem.split("-")]}
    found = metadata["settings"]
    if set(found.get("points", ())) != expected["points"] or found.get("replicates") != expected["replicates"]:
        raise InputError(f"{path} holds other results than its name says. Move it away and run again.")
    return frame.dropna(axis="columns", how="all")


def _cells_table(study: Study) -> pd.DataFrame:
    swept = swept_names(study)
    shown = [*swept, *(key for key in ("octaves", "correlation", "mixing") if key not in swept)]
    table = pd.DataFrame(
        {
            "cell": i,
            "scenario": cell.scenario,
            "n_samples": cell.settings.n_samples,
            **{key: setting_label(cell.settings, key) if key in SWEEPABLE else cell.swept.get(key) for key in shown},
            "n_components": cell.settings.n_components,
            "n_groups": len(set(cell.settings.hurst)),
            "n_replicates": cell.replicates,
        }
        for i, cell in enumerate(study.cells)
    )
    return table.astype(dict.fromkeys(table.select_dtypes(exclude="number"), "str"))


def _field(rows: pd.DataFrame, name: str) -> pd.Series:
    return rows[name] if name in rows else pd.Series(None, index=rows.index, dtype=object)


def _matrix(rows: pd.DataFrame, name: str, m: int) -> np.ndarray:
    """A column of arrays as (replicates, m), with NaN where a replicate has none."""
    values, matrix = _field(rows, name), np.full((len(rows), m), np.nan)
    if values.notna().any():
        matrix[values.notna()] = np.stack(values.dropna())
    return matrix


def _estimates(cell: Cell, rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    m = cell.settings.n_components
    truth = _matrix(rows, "hurst_true", m)
    for name in cell.settings.estimators:
        yield pd.DataFrame(
            {
                "replicate": np.repeat(rows["replicate"].to_numpy(), m),
                "estimator": name,
                "component": np.tile(np.arange(m), len(rows)),
                # Eigenvalues ascend, so they are matched with the exponents in ascending order.
                "hurst_true": (truth if name == "univariate" else np.sort(truth)).ravel(),
                "hurst": _matrix(rows, f"{name}.hurst", m).ravel(),
                "standard_error": _matrix(rows, f"{name}.standard_error", m).ravel(),
                "n_singular": np.repeat(_field(rows, f"{name}.n_singular").to_numpy(float), m),
                "failure": np.repeat(_field(rows, f"{name}.failure").to_numpy(object), m),
            }
        )


def _decisions(cell: Cell, rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    for name in cell.settings.methods:
        if not METHODS[name].decides:
            continue
        failure = _field(rows, f"{name}.failure").astype(object)
        for alpha in cell.alphas:
            frame = pd.DataFrame({"replicate": rows["replicate"], "method": name, "alpha": alpha, "failure": failure})
            if METHODS[name].cluster:
                yield frame.join(pd.DataFrame(list(_clusters(cell, rows, name, alpha))))
            else:
                pvalue = _field(rows, f"{name}.pvalue").astype(float)
                yield frame.assign(pvalue=pvalue, reject=(pvalue <= alpha).astype("boolean").mask(pvalue.isna()))


def _clusters(cell: Cell, rows: pd.DataFrame, name: str, alpha: float) -> Iterator[dict[str, Any]]:
    cluster = METHODS[name].cluster
    assert cluster is not None
    fields = {column.partition(".")[2]: rows[column].to_numpy() for column in rows if column.startswith(f"{name}.")}
    failed = _field(rows, f"{name}.failure").notna()
    for i, hurst in enumerate(_matrix(rows, f"{cell.settings.estimators[0]}.hurst", cell.settings.n_components)):
        if failed[i]:
            yield {}
            continue
        decision = cluster({field: values[i] for field, values in fields.items()}, hurst, alpha, cell.correction)
        n_clusters = int(decision.labels.max()) + 1
        yield {
            "pvalue": np.nan if decision.pvalue is None else decision.pvalue,
            "reject": n_clusters > 1,
            "n_clusters": n_clusters,
            "labels": decision.labels.astype(np.int64),
            "hurst": decision.hurst,
        }


def _evidence(cell: Cell, rows: pd.DataFrame) -> pd.DataFrame:
    return rows[["replicate", *sorted(c for c in rows if c.partition(".")[0] in cell.settings.methods)]]


def _failures(estimates: pd.DataFrame, decisions: pd.DataFrame, labels: list[str]) -> pd.DataFrame:
    columns = [*labels, "replicate", "method", "failure"]
    steps = (estimates.rename(columns={"estimator": "method"}), decisions)
    return pd.concat([frame.loc[frame["failure"].notna(), columns] for frame in steps]).drop_duplicates()
