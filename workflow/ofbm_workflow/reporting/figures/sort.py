"""Figures and tables of the sort paper."""

import numpy as np
import pandas as pd
from scipy import stats

from ofbm_recordings.output.style import plain

from ...store.tables import StudyResults
from .. import tables
from ..selection import headline, scenario_title, select
from . import page, panels

_SCALES = {
    "gap_scale": "Monte Carlo σ",
    "bootstrap_scale": "bootstrap σ, mean",
    "bootstrap_scale_sd": "bootstrap σ, deviation",
}


def fig2(results: StudyResults) -> page.Page:
    cell = select(results.summary, quantity="gap_scale", n_groups=1)["cell"].iloc[0]
    gaps = panels.evidence(results, cell, "sort.gaps")
    return _half_normal_qq(
        gaps,
        {k: f"m = {k + 1}" for k in range(gaps.shape[1])},
        r"Quantile of $\tilde\delta_m / \hat\sigma_m$",
    )


def fig3(results: StudyResults) -> page.Page:
    settings, field = panels.example_of(results)
    resamples = field("joint_resamples").reshape(-1, len(settings["hurst"]))
    true_gaps = np.diff(np.sort(settings["hurst"]))
    shown = dict.fromkeys((0, len(true_gaps) // 2, len(true_gaps) - 1))
    titles = {k: f"m = {k + 1}: null hypothesis {'false' if true_gaps[k] else 'true'}" for k in shown}
    gaps = np.diff(np.sort(resamples - resamples.mean(axis=0)))
    figure = _half_normal_qq(gaps, titles, r"Quantile of $\tilde\delta^*_m / \hat\sigma^*_m$")
    figure.set_label(page.ONE_REALIZATION)
    return figure


def fig4(results: StudyResults) -> page.Page:
    rows = select(results.summary, method="sort", quantity="count_rate")
    figure, axes = page.wrapped(rows["cell"].nunique(), 2, 2.0, sharey=True)
    for ax, (_, part) in zip(axes, rows.groupby("cell"), strict=True):
        panels.counts(ax, part, "alpha", sorted(rows["alpha"].unique()), rows["n_components"].max())
        ax.set_title(plain(scenario_title(part["scenario"].iloc[0])))
    page.label(axes, "Number of clusters found", "Share of replicates")
    page.legend(figure)
    return figure


def table1(results: StudyResults) -> pd.DataFrame:
    rows = tables.formatted(select(results.summary, quantity=list(_SCALES), n_groups=1), scale=100, decimals=2)
    rows = tables.beside_published(rows[rows["cell"] == rows["cell"].min()], "sort", "table1")
    rows = rows.assign(name=rows["quantity"].map(_SCALES), gap=[f"m = {k + 1}" for k in rows["index"]])
    rows = rows.sort_values("quantity", key=lambda names: names.map(list(_SCALES).index), kind="stable")
    return tables.pivot(rows, {"name": "Scale × 100", "source": "Source"}, "gap")


def table2(results: StudyResults) -> pd.DataFrame:
    rows = tables.formatted(headline(select(results.summary, method="sort", quantity=["nmi", "ari"])))
    rows = tables.beside_published(rows, "sort", "table2").sort_values("quantity", kind="stable")
    rows = rows.assign(score=rows["quantity"].str.upper(), title=rows["scenario"].map(scenario_title))
    return tables.pivot(rows, {"score": "Score", "source": "Source"}, "title")


def _half_normal_qq(gaps: np.ndarray, titles: dict[int, str], name: str) -> page.Page:
    figure, axes = page.wrapped(len(titles), 5, sharex=True, sharey=True)
    for ax, (k, title) in zip(axes, titles.items(), strict=True):
        panels.qq(ax, gaps[:, k] / (gaps[:, k].std() or 1) * stats.halfnorm.std(), stats.halfnorm())
        ax.set_title(title)
    page.label(axes, "Half-normal quantile" if len(titles) < 5 else "Half-normal", name)
    return figure
