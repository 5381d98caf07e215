"""Make the figures and tables of the sort paper."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import scipy

from ...reporting import page, panels, tables
from ...reporting.output_sets import OutputSet, cell_with
from ...reporting.selection import headline, nonempty
from ...study_results import StudyResults
from ..additions import stated_scenarios
from ..drawing import ADDED, beside_published, evidence, example_of, facets, paper_rows, scenario_title, set_title

if TYPE_CHECKING:
    from matplotlib.axes import Axes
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
    rows = paper_rows("sort", results, quantity="gap_scale", n_groups=1)
    y = r"Quantile of $\tilde\delta_m / \hat\sigma_m$"
    figure, parts = facets(
        nonempty(rows.dropna(subset="value")), "cell", "index", x="Half-normal", y=y, wrap=5, sharex=True
    )
    for ax, part in parts:
        first = part.iloc[0]
        _half_normal_qq(ax, evidence(results, first["cell"], f"{first['method']}.gaps")[:, first["index"]])
        set_title(ax, part, f"m = {first['index'] + 1}")
    return figure


@outputs.figure(needs=cell_with("example"))
def fig3(results: StudyResults) -> Figure:
    """Quantiles of the standardised gaps of one realization's centred, sorted resamples against the half-normal law,
    in Scenario 2. The grey band holds 95% of each quantile if the law is right.
    """
    _, settings, field = example_of("sort", results)
    resamples = field("joint_resamples").reshape(-1, len(settings["hurst"]))
    true_gaps = np.diff(np.sort(settings["hurst"]))
    shown = dict.fromkeys((0, len(true_gaps) // 2, len(true_gaps) - 1))
    rows = pd.DataFrame({"index": list(shown)})
    titles = [f"m = {k + 1}: null hypothesis {'false' if true_gaps[k] else 'true'}" for k in shown]
    y = r"Quantile of $\tilde\delta^*_m / \hat\sigma^*_m$"
    figure, parts = page.facets(rows, titles, x="Half-normal quantile", y=y, wrap=5, sharex=True)
    gaps = np.diff(np.sort(resamples - resamples.mean(axis=0)))
    for ax, part in parts:
        _half_normal_qq(ax, gaps[:, part["index"].item()])
    page.notes(figure).remark = page.ONE_REALIZATION
    return figure


@outputs.figure
def fig4(results: StudyResults) -> Figure:
    """How often sort finds each number of clusters, at each false discovery rate α. The true number is shaded, and
    whiskers are 95% confidence intervals.
    """
    rows = paper_rows("sort", results, quantity="count_rate")
    figure, parts = facets(rows, "cell", x="Number of clusters found", y="Share of replicates", wrap=2, height=2.0)
    for ax, part in parts:
        first = part.iloc[0]
        panels.counts(ax, part, "alpha", sorted(rows["alpha"].unique()), first["n_components"])
        set_title(ax, part, scenario_title(first["scenario"]) if first["scenario"] in stated_scenarios("sort") else "")
    page.legend(figure)
    return figure


@outputs.table(needs=cell_with("sort", null=True))
def table1(results: StudyResults) -> pd.DataFrame:
    """Half-normal scale of each gap between sorted estimates when all exponents are equal: over the replicates, and
    the mean and standard deviation of its bootstrap estimate. Monte Carlo standard errors are in brackets.
    """
    rows = tables.formatted(paper_rows("sort", results, quantity=list(_SCALES), n_groups=1), scale=100, decimals=2)
    rows = beside_published(rows.assign(source=("ours, " + rows[ADDED]).str.removesuffix(", ")), "sort", "table1")
    rows = rows.assign(name=rows["quantity"].map(_SCALES), gap=[f"m = {k + 1}" for k in rows["index"]])
    rows = tables.in_order(rows, {"quantity": list(_SCALES)})
    return tables.pivot(rows, {"name": "Scale × 100", "source": "Source"}, "gap")


@outputs.table
def table2(results: StudyResults) -> pd.DataFrame:
    """Clustering scores of sort at α = 0.05. NMI is undefined for one true cluster. Monte Carlo standard errors are in
    brackets. The paper's ± is a 95% interval.
    """
    rows = tables.formatted(headline(paper_rows("sort", results, quantity=["nmi", "ari"])))
    rows = rows.assign(source=("ours, " + rows["method"]).mask(rows["method"] == "sort", "ours"))
    rows = beside_published(rows, "sort", "table2").sort_values("quantity", kind="stable")
    titles = [scenario_title(name, stated_scenarios("sort")) for name in rows["scenario"]]
    rows = rows.assign(score=rows["quantity"].str.upper(), title=titles)
    return tables.pivot(rows, {"score": "Score", "source": "Source"}, "title")


def _half_normal_qq(ax: Axes, gaps: np.ndarray) -> None:
    standardised = gaps / (gaps.std() or 1) * scipy.stats.halfnorm.std()
    panels.qq(ax, standardised, scipy.stats.halfnorm())
