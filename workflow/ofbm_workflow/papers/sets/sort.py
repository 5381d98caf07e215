"""Make the figures and tables of the sort paper."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import scipy

from ofbm_io.style import plain

from ...reporting import page, panels, tables
from ...reporting.extensions import OutputSet
from ...reporting.needs import cell_with
from ...reporting.selection import headline, select
from ...study_results import StudyResults
from ..drawing import beside_published, evidence, example_of, scenario_title

if TYPE_CHECKING:
    from matplotlib.figure import Figure

outputs = OutputSet(needs=cell_with("sort"))
_SCALES = {
    "gap_scale": "Monte Carlo σ",
    "bootstrap_scale": "bootstrap σ, mean",
    "bootstrap_scale_sd": "bootstrap σ, deviation",
}


@outputs.figure(needs=cell_with("sort", null=True))
def fig2(results: StudyResults) -> Figure:
    """Quantiles of each standardised gap between sorted estimates against the half-normal law, when all exponents are
    equal. The grey band holds 95% of each quantile if the law is right.
    """
    cell = select(results.summary, quantity="gap_scale", n_groups=1)["cell"].iloc[0]
    gaps = evidence(results, cell, "sort.gaps")
    return _half_normal_qq(
        gaps,
        {k: f"m = {k + 1}" for k in range(gaps.shape[1])},
        r"Quantile of $\tilde\delta_m / \hat\sigma_m$",
    )


@outputs.figure(needs=cell_with("example"))
def fig3(results: StudyResults) -> Figure:
    """Quantiles of the standardised gaps of one realization's centred, sorted resamples against the half-normal law,
    in Scenario 2. The grey band holds 95% of each quantile if the law is right.
    """
    settings, field = example_of(results)
    resamples = field("joint_resamples").reshape(-1, len(settings["hurst"]))
    true_gaps = np.diff(np.sort(settings["hurst"]))
    shown = dict.fromkeys((0, len(true_gaps) // 2, len(true_gaps) - 1))
    titles = {k: f"m = {k + 1}: null hypothesis {'false' if true_gaps[k] else 'true'}" for k in shown}
    gaps = np.diff(np.sort(resamples - resamples.mean(axis=0)))
    figure = _half_normal_qq(gaps, titles, r"Quantile of $\tilde\delta^*_m / \hat\sigma^*_m$")
    page.notes(figure).remark = page.ONE_REALIZATION
    return figure


@outputs.figure
def fig4(results: StudyResults) -> Figure:
    """How often sort finds each number of clusters, at each false discovery rate α. The true number is shaded, and
    whiskers are 95% confidence intervals.
    """
    rows = select(results.summary, method="sort", quantity="count_rate")
    figure, parts = page.facets(
        rows, rows["cell"], x="Number of clusters found", y="Share of replicates", wrap=2, height=2.0
    )
    for ax, part in parts:
        panels.counts(ax, part, "alpha", sorted(rows["alpha"].unique()), rows["n_components"].max())
        ax.set_title(plain(scenario_title(part["scenario"].iloc[0])))
    page.legend(figure)
    return figure


@outputs.table(needs=cell_with("sort", null=True))
def table1(results: StudyResults) -> pd.DataFrame:
    """Half-normal scale of each gap between sorted estimates when all exponents are equal: over the replicates, and
    the mean and standard deviation of its bootstrap estimate. Monte Carlo standard errors are in brackets.
    """
    rows = tables.formatted(select(results.summary, quantity=list(_SCALES), n_groups=1), scale=100, decimals=2)
    rows = beside_published(rows[rows["cell"] == rows["cell"].min()], "sort", "table1")
    rows = rows.assign(name=rows["quantity"].map(_SCALES), gap=[f"m = {k + 1}" for k in rows["index"]])
    rows = rows.sort_values("quantity", key=lambda names: names.map(list(_SCALES).index), kind="stable")
    return tables.pivot(rows, {"name": "Scale × 100", "source": "Source"}, "gap")


@outputs.table
def table2(results: StudyResults) -> pd.DataFrame:
    """Clustering scores of sort at α = 0.05. NMI is undefined for one true cluster. Monte Carlo standard errors are in
    brackets. The paper's ± is a 95% interval.
    """
    rows = tables.formatted(headline(select(results.summary, method="sort", quantity=["nmi", "ari"])))
    rows = beside_published(rows, "sort", "table2").sort_values("quantity", kind="stable")
    rows = rows.assign(score=rows["quantity"].str.upper(), title=rows["scenario"].map(scenario_title))
    return tables.pivot(rows, {"score": "Score", "source": "Source"}, "title")


def _half_normal_qq(gaps: np.ndarray, titles: dict[int, str], name: str) -> Figure:
    x = "Half-normal quantile" if len(titles) < 5 else "Half-normal"  # five panels leave no room for more
    rows = pd.DataFrame({"title": titles})
    figure, parts = page.facets(rows, rows["title"], x=x, y=name, wrap=5, sharex=True)
    for (ax, _), k in zip(parts, titles, strict=True):
        standardised = gaps[:, k] / (gaps[:, k].std() or 1) * scipy.stats.halfnorm.std()
        panels.qq(ax, standardised, scipy.stats.halfnorm())
    return figure
