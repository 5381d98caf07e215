"""Reduce a study's replicates to one tidy table: a value and its Monte Carlo standard error in each row."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ofbm_core import clustering_scores
from ofbm_core.clustering import node_rejections
from ofbm_core.files import csv_text, write_text

from . import montecarlo as mc
from .methods import METHODS
from .results import read_frame, write_frame
from .studies import Cell, Study

Quantity = tuple[str, int | None, mc.Estimate]  # a name, an index such as a component, and the estimate
_HALF_NORMAL = np.sqrt(1 - 2 / np.pi)
_Z95 = 1.959964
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
    def rows(
        method: str, alpha: float | None, n: int, quantities: Iterator[Quantity]
    ) -> Iterator[tuple[Any, ...]]:
        return (
            (method, alpha, name, index, *value, n, cell.replicates - n) for name, index, value in quantities
        )

    m = cell.settings.n_components
    for name in cell.settings.estimators:
        good = estimates[(estimates["estimator"] == name) & estimates["failure"].isna()]
        yield from rows(name, None, len(good) // m, _estimator(cell, good))
    if m == 2 and not cell.settings.draw:
        model = cell.settings.model(0)
        (first_variance, covariance), (_, second_variance) = model.mixing @ model.correlation @ model.mixing.T
        exact = (covariance / np.sqrt(first_variance * second_variance), 0.0)
        yield from rows("model", None, cell.replicates, iter([("channel_correlation", None, exact)]))
    if decisions is None:
        return
    first = estimates[estimates["estimator"] == cell.settings.estimators[0]]
    truth = first["hurst_true"].to_numpy().reshape(-1, m)
    for (name, alpha), frame in decisions.groupby(["method", "alpha"]):
        kept = frame["failure"].isna().to_numpy()
        good, facts = frame[kept], evidence[kept]
        yield from rows(name, alpha, len(good), _decisions(name, good, truth[kept]))
        if len(good) and name == "graph":
            yield from rows(name, alpha, len(good), _nodes(facts, m, alpha, cell.correction))
        if len(good) and name in _DIAGNOSTICS and alpha == cell.alphas[0]:
            yield from rows(name, None, len(good), _DIAGNOSTICS[name](facts, truth[kept]))


def _estimator(cell: Cell, rows: pd.DataFrame) -> Iterator[Quantity]:
    m = cell.settings.n_components
    hurst, truth, errors = (
        rows[name].to_numpy().reshape(-1, m) for name in ("hurst", "hurst_true", "standard_error")
    )
    yield "rmse", None, mc.root_mean(((hurst - truth) ** 2).mean(axis=1))
    if cell.settings.resamples:
        singular = rows["n_singular"].to_numpy(float)[::m]
        yield "coverage", None, mc.mean((np.abs(hurst - truth) <= _Z95 * errors).mean(axis=1))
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


def _nodes(evidence: pd.DataFrame, m: int, alpha: float, correction: str) -> Iterator[Quantity]:
    rejected = np.array(
        [node_rejections(p.reshape(m, m), alpha, correction) for p in evidence["graph.pvalues"]]
    )
    for k in range(m):
        yield "isolated_rate", k, mc.proportion(rejected[:, k].all(axis=1))
        yield "any_pair_rate", k, mc.proportion(rejected[:, k].any(axis=1))


def _difference(evidence: pd.DataFrame, truth: np.ndarray) -> Iterator[Quantity]:
    differences, scales = (evidence[f"pair.{field}"].to_numpy(float) for field in ("difference", "scale"))
    yield "difference_bias", None, mc.mean(differences - (truth[:, -1] - truth[:, 0]))
    yield "difference_sd", None, mc.deviation(differences)
    yield "difference_sd_ratio", None, mc.deviation_ratio(differences, scales)
    if len(differences) > 1:
        # What the test would do if the bootstrap gave the true standard deviation.
        yield (
            "known_sd_rejection_rate",
            None,
            mc.proportion(np.abs(differences) > _Z95 * differences.std(ddof=1)),
        )


def _gaps(evidence: pd.DataFrame, truth: np.ndarray) -> Iterator[Quantity]:
    gaps, scales = (np.stack(evidence[f"sort.{field}"]) for field in ("gaps", "scales"))
    for k in range(gaps.shape[1]):
        yield "gap_scale", k, mc.deviation(gaps[:, k] / _HALF_NORMAL)
        yield "bootstrap_scale", k, mc.mean(scales[:, k])
        yield "bootstrap_scale_sd", k, mc.deviation(scales[:, k])


def _statistic(evidence: pd.DataFrame, truth: np.ndarray) -> Iterator[Quantity]:
    yield (
        "statistic_per_degree",
        None,
        mc.mean(evidence["chi2.statistic"].to_numpy(float) / (truth.shape[1] - 1)),
    )


def _coverage(evidence: pd.DataFrame, truth: np.ndarray) -> Iterator[Quantity]:
    hurst, errors = (
        np.stack(evidence[f"invariant_clustering.{field}"]) for field in ("hurst", "standard_error")
    )
    covered = (np.abs(hurst - truth) <= _Z95 * errors).mean(axis=1)
    yield "coverage", None, mc.mean(covered)
    if (right := ((np.diff(hurst) > 0) == (np.diff(truth) > 0)).all(axis=1)).any():
        yield "coverage_when_right", None, mc.mean(covered[right])


_DIAGNOSTICS: dict[str, Callable[[pd.DataFrame, np.ndarray], Iterator[Quantity]]] = {
    "pair": _difference,
    "sort": _gaps,
    "chi2": _statistic,
    "invariant_clustering": _coverage,
}
