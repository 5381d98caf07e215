"""Make the figures and tables of the graph paper."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from ...reporting import page, panels, tables
from ...reporting.extensions import OutputSet
from ...reporting.needs import Need, cell_with
from ...reporting.selection import headline, select, setting_text, size_text
from ...study_results import StudyResults
from ..drawing import beside_published, scenario_title, setting_titles

if TYPE_CHECKING:
    from matplotlib.figure import Figure

outputs = OutputSet(needs=cell_with("graph"))
_METHODS = ["eigen_bc", "graph", "sort_folded", "sort"]
_LINES = {"n_components": "M", "size": "N"}


@outputs.figure(needs=cell_with("graph", null=True))
def fig1(results: StudyResults) -> Figure:
    """How often node m is found to differ from at least one other node when all exponents are equal, against the false
    discovery rate. Bands are 95% confidence intervals.
    """
    rows = select(results.summary, quantity="any_pair_rate", n_groups=1, index=[0, 1, 2])
    rows = select(rows, n_components=rows["n_components"].min())
    x, y = "False discovery rate α", "Rate of any rejection"
    figure, parts = page.facets(rows, rows["index"].astype(int), rows["n_samples"], x=x, y=y, height=2.0, sharex=True)
    for ax, part in parts:
        n = part["n_samples"].iloc[0]
        k = part["index"].iloc[0]
        panels.curves(ax, part, "alpha", "mixing", name=lambda kind: f"{kind} W")
        panels.diagonal(ax, rows["alpha"].max())
        ax.set_title(f"m = {k + 1}, {setting_text('n_samples', n)}")
    page.legend(figure)
    return figure


@outputs.figure
def fig2(results: StudyResults) -> Figure:
    """How often graph finds each number of clusters, by kind of mixing matrix. The true number is shaded, and whiskers
    are 95% confidence intervals.
    """
    rows = headline(select(results.summary, method="graph", quantity="count_rate"))
    rows = rows.sort_values(["n_components", "n_samples", "scenario"], kind="stable")
    figure, parts = page.facets(
        rows, setting_titles(rows), x="Clusters found", y="Share of replicates", wrap=4, height=1.55
    )
    for ax, part in parts:
        m = part["n_components"].iloc[0]
        panels.counts(ax, part, "mixing", sorted(rows["mixing"].unique()), select(rows, n_components=m)["index"].max())
    page.legend(figure)
    return figure


@outputs.table(needs=Need("the scenario m6_scenario4", lambda study: "m6_scenario4" in study.columns["scenario"]))
def table1(results: StudyResults) -> pd.DataFrame:
    """How often each node is declared isolated in Scenario 4 at M = 6, where only the first one is. Monte Carlo
    standard errors are in brackets.
    """
    rows = headline(select(results.summary, quantity="isolated_rate", scenario="m6_scenario4"))
    rows = _with_published(tables.formatted(rows), "table1")
    return tables.pivot(
        rows.assign(node=[f"m = {k + 1}" for k in rows["index"]]), {"size": "N", "source": "Source"}, "node"
    )


@outputs.table
def table2(results: StudyResults) -> pd.DataFrame:
    """Clustering scores at α = 0.05. The paper's sort rows stand beside sort_folded, the later of the two variants
    that it cites. Monte Carlo standard errors are in brackets. The paper's ± is a 95% interval.
    """
    rows = headline(select(results.summary, method=_METHODS[1:], quantity=["ari", "nmi"]))
    rows = _with_published(tables.formatted(rows), "table2")
    rows = rows.assign(score=rows["quantity"].str.upper())
    return tables.pivot(rows, _LINES | {"method": "Method", "score": "Score", "source": "Source"}, "title")


@outputs.table
def table3(results: StudyResults) -> pd.DataFrame:
    """RMSE × 100 per component, of the estimates and of their averages within clusters. The paper's sort rows stand
    beside sort_folded. Monte Carlo standard errors are in brackets.
    """
    rows = headline(select(results.summary, method=_METHODS, quantity="rmse"))
    rows = _with_published(tables.formatted(rows, scale=100, decimals=2), "table3")
    rows = rows.replace({"method": {"eigen_bc": "no averaging"}})
    return tables.pivot(rows, _LINES | {"method": "Averaged by", "source": "Source"}, "title")


def _with_published(rows: pd.DataFrame, item: str) -> pd.DataFrame:
    rows = beside_published(rows.assign(source="ours, " + rows["mixing"] + " W"), "graph", item)
    rows = rows.assign(size=rows["n_samples"].map(size_text), title=rows["scenario"].map(scenario_title))
    order = rows.assign(method=rows["method"].map(_METHODS.index), ours=rows["source"] != "published")
    keys = ["n_components", "n_samples", "method", "quantity", "ours", "source", "scenario", "index"]
    return rows.iloc[order.reset_index(drop=True).sort_values(keys).index]
