"""Reduce a study's replicates to one tidy table: a value and its Monte Carlo standard error in each row."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ofbm_core import clustering_scores
from ofbm_core.files import csv_text, write_text

from . import montecarlo as mc
from .diagnostics import AT_EACH_LEVEL, ONCE, Quantity, Replicates, model_facts
from .methods import METHODS
from .results import read_frame, write_frame
from .studies import Cell, Study

_COLUMNS = [
    "cell",
    "method",
    "alpha",
    "quantity",
    "index",
    "value",
    "standard_error",
    "n_replicates",
    "n_failed",
]


def summarise(study: Study, folder: Path) -> None:
    cells = read_frame(folder / "cells.parquet")[0]
    estimates, decisions, evidence = (
        dict(list(read_frame(folder / f"{name}.parquet")[0].groupby("cell")))
        for name in ("estimates", "decisions", "evidence")
    )
    rows = [
        (i, *row)
        for i, cell in enumerate(study.cells)
        for row in _cell_rows(cell, estimates[i], decisions.get(i), evidence[i])
    ]
    values = pd.DataFrame(rows, columns=_COLUMNS).astype({"alpha": float, "index": "Int64"})
    summary = cells.drop(columns=["n_replicates", "n_failed"]).merge(values, on="cell")
    write_frame(folder / "summary.parquet", summary, study.as_dict())
    write_text(folder / "summary.csv", csv_text(summary))


def _cell_rows(
    cell: Cell, estimates: pd.DataFrame, decisions: pd.DataFrame | None, evidence: pd.DataFrame
) -> Iterator[tuple[Any, ...]]:
    def rows(method: str, alpha: float | None, n: int, quantities: Iterator[Quantity]) -> Iterator[tuple[Any, ...]]:
        return ((method, alpha, name, index, *value, n, cell.replicates - n) for name, index, value in quantities)

    m = cell.settings.n_components
    for name in cell.settings.estimators:
        good = estimates[(estimates["estimator"] == name) & estimates["failure"].isna()]
        yield from rows(name, None, len(good) // m, _estimator(cell, good))
    yield from rows("model", None, cell.replicates, model_facts(cell.settings))
    if decisions is None:
        return
    first = estimates[estimates["estimator"] == cell.settings.estimators[0]]
    hurst, truth = (first[column].to_numpy().reshape(-1, m) for column in ("hurst", "hurst_true"))
    for (name, alpha), frame in decisions.groupby(["method", "alpha"]):
        kept = frame["failure"].isna().to_numpy()
        n, data = int(kept.sum()), Replicates(evidence[kept], hurst[kept], truth[kept], cell.correction)
        yield from rows(name, alpha, n, _decisions(name, frame[kept], truth[kept]))
        if n and name in AT_EACH_LEVEL:
            yield from rows(name, alpha, n, AT_EACH_LEVEL[name](data, alpha))
        if n and name in ONCE and alpha == cell.alphas[0]:
            yield from rows(name, None, n, ONCE[name](data))


def _estimator(cell: Cell, rows: pd.DataFrame) -> Iterator[Quantity]:
    m = cell.settings.n_components
    hurst, truth, errors = (rows[name].to_numpy().reshape(-1, m) for name in ("hurst", "hurst_true", "standard_error"))
    yield "rmse", None, mc.root_mean(((hurst - truth) ** 2).mean(axis=1))
    if cell.settings.resamples:
        singular = rows["n_singular"].to_numpy(float)[::m]
        yield "coverage", None, mc.mean((np.abs(hurst - truth) <= mc.Z95 * errors).mean(axis=1))
        yield "singular_share", None, mc.mean(singular / cell.settings.resamples)
        yield "any_singular_rate", None, mc.proportion(singular > 0)
    for k in range(m):
        yield "bias", k, mc.mean(hurst[:, k] - truth[:, k])
        yield "sd", k, mc.deviation(hurst[:, k] - truth[:, k])


def _decisions(name: str, rows: pd.DataFrame, truth: np.ndarray) -> Iterator[Quantity]:
    yield "rejection_rate", None, mc.proportion(rows["reject"].to_numpy(bool))
    if not METHODS[name].cluster or not len(rows):
        return
    true_labels = [np.unique(values, return_inverse=True)[1] for values in truth]
    scores = [clustering_scores(*pair) for pair in zip(true_labels, rows["labels"], strict=True)]
    counts = rows["n_clusters"].to_numpy(int)
    yield "ari", None, mc.mean(np.array([ari for ari, _ in scores]))
    if defined := [nmi for _, nmi in scores if nmi is not None]:
        yield "nmi", None, mc.mean(np.array(defined))
    yield "rmse", None, mc.root_mean(((np.stack(rows["hurst"]) - truth) ** 2).mean(axis=1))
    yield "correct_count_rate", None, mc.proportion(counts == [labels.max() + 1 for labels in true_labels])
    yield "mean_count", None, mc.mean(counts)
    for count in np.unique(counts):
        yield "count_rate", int(count), mc.proportion(counts == count)
