"""Figures and tables that suit any study."""

import textwrap
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats

from ofbm_core.style import plain

from .. import tables
from ..results import StudyResults
from ..selection import cell_names, headline, nonempty, select, swept_columns
from . import panels

_MOST_PANELS, _MOST_LINES = 24, 60
_NAMES = {
    "rejection_rate": "Rejection rate",
    "ari": "ARI",
    "nmi": "NMI",
    "rmse": "RMSE",
    "correct_count_rate": "Right count",
}


def level(results: StudyResults) -> Figure:
    rows = select(results.summary, quantity="rejection_rate", n_groups=1)
    figure, parts = _facets(rows, rows["cell"].map(cell_names(results.cells)), "Nominal level α", "Rejection rate")
    for ax, part in parts:
        panels.curves(ax, part, "alpha", "method", _methods(results))
        panels.diagonal(ax, rows["alpha"].max())
    panels.legend(figure)
    return figure


def power(results: StudyResults) -> Figure:
    return _overview(results, ["rejection_rate"])


def scores(results: StudyResults) -> Figure:
    return _overview(results, ["ari", "nmi"])


def rmse(results: StudyResults) -> Figure:
    return _overview(results, ["rmse"])


def qq_pvalues(results: StudyResults) -> Figure:
    null = select(results.decisions, cell=list(select(results.cells, n_groups=1)["cell"]))
    rows = nonempty(null.dropna(subset="pvalue").drop_duplicates(["cell", "method", "replicate"]))
    figure, parts = _facets(
        rows, rows["cell"].map(cell_names(results.cells)), "Uniform quantile", "Quantile of p-value"
    )
    for ax, part in parts:
        for k, (method, sample) in enumerate(part.groupby("method")):
            panels.qq(ax, sample["pvalue"], stats.uniform(), _methods(results).index(method), method, band=k == 0)
    panels.legend(figure)
    return figure


def qq_estimates(results: StudyResults) -> Figure:
    rows = nonempty(results.estimates.dropna(subset="hurst"))
    rows = rows[rows["estimator"] == rows.groupby("cell")["estimator"].transform("first")]
    rows = nonempty(rows[rows.groupby("cell")["replicate"].transform("nunique") > 1])
    figure, parts = _facets(
        rows, rows["cell"].map(cell_names(results.cells)), "Standard normal quantile", "Standardised estimate"
    )
    for ax, part in parts:
        ends = {part["component"].max(): (1, "last component"), 0: (0, "first component")}
        for k, (i, name) in sorted(ends.items()):
            sample = panels.standardised(part.loc[part["component"] == k, "hurst"].to_numpy())
            panels.qq(ax, sample, stats.norm(), i, name, band=k == 0)
    panels.legend(figure)
    return figure


def cluster_counts(results: StudyResults) -> Figure:
    rows = headline(select(results.summary, quantity="count_rate"))
    figure, parts = _facets(
        rows, rows["cell"].map(cell_names(results.cells)), "Number of clusters found", "Share of replicates"
    )
    for ax, part in parts:
        panels.counts(ax, part, "method", _methods(results), rows["index"].max())
    panels.legend(figure)
    return figure


def table_rejections(results: StudyResults) -> pd.DataFrame:
    rows = select(results.summary, quantity="rejection_rate")
    return _table(results, rows.assign(heading=[f"α = {alpha:g}" for alpha in rows["alpha"]]))


def table_scores(results: StudyResults) -> pd.DataFrame:
    rows = headline(select(results.summary, quantity=["ari", "nmi", "correct_count_rate"]))
    return _table(results, rows.assign(heading=rows["quantity"].map(_NAMES)))


def table_rmse(results: StudyResults) -> pd.DataFrame:
    rows = headline(select(results.summary, quantity=["rmse", "coverage"]))
    return _table(results, rows.assign(heading=rows["quantity"].map({"rmse": "RMSE", "coverage": "Coverage"})), 4)


def _table(results: StudyResults, rows: pd.DataFrame, decimals: int = 3) -> pd.DataFrame:
    rows = tables.formatted(rows, decimals=decimals).assign(setting=rows["cell"].map(cell_names(results.cells)))
    lines = {
        "setting": "Setting",
        "n_groups": "True groups",
        "method": "Method",
        "n_replicates": "Replicates",
        "n_failed": "Failed",
    }
    return tables.pivot(rows, lines, "heading")


def _methods(results: StudyResults) -> list[str]:
    """One order for the whole study, so that a method keeps its colour."""
    return list(
        dict.fromkeys([*sorted(results.decisions["method"].unique()), *results.estimates["estimator"].unique()])
    )


def _facets(rows: pd.DataFrame, names: pd.Series, x: str, y: str) -> tuple[Figure, Iterator[tuple[Axes, pd.DataFrame]]]:
    """A titled panel for each name, with the rows that belong in it."""
    groups = list(rows.groupby(names.to_numpy(), sort=False))
    figure, axes = panels.wrapped(min(len(groups), _MOST_PANELS), 3, sharey=True)
    if len(groups) > _MOST_PANELS:
        figure.set_label(f"The first {_MOST_PANELS} of {len(groups)} panels; summary.csv has every setting.")
    for ax, (name, _) in zip(axes, groups, strict=False):
        ax.set_title(plain(textwrap.fill(str(name), 30)))
    panels.label(axes, x, y)
    return figure, ((ax, part) for ax, (_, part) in zip(axes, groups, strict=False))


def _overview(results: StudyResults, quantities: list[str]) -> Figure:
    """Curves along a numeric sweep if every scenario has it, and otherwise a dot for each setting."""
    rows, cells = headline(select(results.summary, quantity=quantities)), results.cells
    numeric = [
        c
        for c in swept_columns(cells)
        if cells[c].dtype.kind in "if" and cells.groupby("scenario")[c].nunique().min() > 2
    ]
    is_rate = quantities == ["rejection_rate"]
    if numeric:
        x = max(numeric, key=lambda column: cells[column].nunique())
        names = rows["cell"].map(cell_names(cells, without=(x,)))
        names = names + ": " + rows["quantity"].map(_NAMES) if len(quantities) > 1 else names
        figure, parts = _facets(rows, names, plain(x), " or ".join(_NAMES[name] for name in quantities))
        for ax, part in parts:
            panels.curves(ax, part, x, "method", _methods(results))
            if is_rate:
                panels.nominal(ax, part["alpha"].iloc[0])
    else:
        shown = rows["cell"].unique()[:_MOST_LINES]
        figure = Figure(
            (panels.WIDTH, 1.5 + len(shown) * (0.15 + 0.08 * rows["method"].nunique())), layout="constrained"
        )
        if len(shown) < rows["cell"].nunique():
            figure.set_label(f"The first {_MOST_LINES} of {rows['cell'].nunique()} settings; summary.csv has all.")
        present = [name for name in quantities if name in set(rows["quantity"])]
        names = cell_names(cells)[shown].map(lambda name: textwrap.fill(name, 45))
        for ax, quantity in zip(np.atleast_1d(figure.subplots(1, len(present), sharey=True)), present, strict=True):
            part = rows[(rows["quantity"] == quantity) & rows["cell"].isin(shown)]
            panels.dots(ax, part, part["cell"].map(names), list(names), "method", _methods(results))
            ax.set_xlabel(_NAMES[quantity])
            ax.set_xlim(min(0, ax.get_xlim()[0]), None if quantity == "rmse" else 1.03)
            if is_rate:
                panels.nominal(ax, part["alpha"].iloc[0], vertical=True)
    panels.legend(figure)
    return figure
