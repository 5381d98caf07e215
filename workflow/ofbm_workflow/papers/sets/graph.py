"""Make the figures and tables of the graph paper."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from ...reporting import page, panels, tables
from ...reporting.output_sets import Need, OutputSet, cell_with
from ...reporting.selection import headline, nonempty, setting_text, size_text
from ...study_results import StudyResults
from ..additions import stated_scenarios
from ..drawing import (
    ADDED,
    beside_published,
    facets,
    in_words,
    number_panels,
    paper_rows,
    scenario_title,
    set_title,
    setting_title,
)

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
    rows = paper_rows("graph", results, quantity="any_pair_rate", n_groups=1, index=[0, 1, 2])
    rows = nonempty(rows[rows["scenario"] != "m20_scenario1"])
    down = number_panels(rows, "n_samples")
    x, y = "False discovery rate α", "Rate of any rejection"
    figure, parts = page.facets(rows, rows["index"].astype(int), down, x=x, y=y, height=2.0, sharex=True)
    for ax, part in parts:
        first = part.iloc[0]
        panels.curves(ax, part, "alpha", "mixing", sorted(rows["mixing"].unique()), _name_mixing)
        panels.diagonal(ax, rows["alpha"].max())
        set_title(ax, part, f"m = {first['index'] + 1}, {setting_text('n_samples', first['n_samples'])}")
    page.legend(figure)
    return figure


@outputs.figure
def fig2(results: StudyResults) -> Figure:
    """How often graph finds each number of clusters, by kind of mixing matrix. The true number is shaded, and whiskers
    are 95% confidence intervals.
    """
    rows = headline(paper_rows("graph", results, quantity="count_rate"))
    rows = nonempty(rows[~rows["method"].isin(["sort", "sort_folded"])])
    layout = {"x": "Clusters found", "y": "Share of replicates", "wrap": 4, "height": 1.55}
    figure, parts = facets(rows, "n_components", "n_samples", "scenario", **layout)
    for ax, part in parts:
        scenario = part["scenario"].iloc[0]
        largest = rows.loc[rows["n_components"] == part["n_components"].iloc[0], "index"].max()
        panels.counts(ax, part, "mixing", sorted(rows["mixing"].unique()), largest, name=_name_mixing)
        title = scenario_title(scenario) if scenario in stated_scenarios("graph") else ""
        set_title(ax, part, setting_title(part, title))
    page.legend(figure)
    return figure


@outputs.table(needs=Need("the scenario m6_scenario4", lambda study: "m6_scenario4" in study.columns["scenario"]))
def table1(results: StudyResults) -> pd.DataFrame:
    """How often each node is declared isolated in Scenario 4 at M = 6, where only the first one is. Monte Carlo
    standard errors are in brackets.
    """
    rows = headline(paper_rows("graph", results, quantity="isolated_rate"))
    rows = rows[(rows["scenario"] == "m6_scenario4") | ~rows["scenario"].isin(stated_scenarios("graph"))]
    rows = _with_published(tables.formatted(rows), "table1", (", " + rows[ADDED]).str.removesuffix(", "))
    return tables.pivot(
        rows.assign(node=[f"m = {k + 1}" for k in rows["index"]]), {"size": "N", "source": "Source"}, "node"
    )


@outputs.table
def table2(results: StudyResults) -> pd.DataFrame:
    """Clustering scores at α = 0.05. The paper's sort rows stand beside sort_folded, the later of the two variants
    that it cites. Monte Carlo standard errors are in brackets. The paper's ± is a 95% interval.
    """
    rows = headline(paper_rows("graph", results, quantity=["ari", "nmi"]))
    rows = _with_published(tables.formatted(rows), "table2")
    rows = rows.assign(score=rows["quantity"].str.upper())
    return tables.pivot(rows, _LINES | {"method": "Method", "score": "Score", "source": "Source"}, "title")


@outputs.table
def table3(results: StudyResults) -> pd.DataFrame:
    """RMSE × 100 per component, of the estimates and of their averages within clusters. The paper's sort rows stand
    beside sort_folded. Monte Carlo standard errors are in brackets.
    """
    rows = headline(paper_rows("graph", results, quantity="rmse", parameter="hurst"))
    rows = _with_published(tables.formatted(rows, scale=100, decimals=2), "table3")
    rows = rows.replace({"method": {"eigen_bc": "no averaging"}})
    return tables.pivot(rows, _LINES | {"method": "Averaged by", "source": "Source"}, "title")


def _name_mixing(kind: object) -> str:
    return f"{in_words(kind)} W"


def _with_published(rows: pd.DataFrame, item: str, additions: pd.Series | str = "") -> pd.DataFrame:
    sources = "ours, " + rows["mixing"].str.replace("near_", "near-") + " W" + additions
    rows = beside_published(rows.assign(source=sources), "graph", item)
    scenarios = list(dict.fromkeys([*stated_scenarios("graph"), *rows["scenario"]]))
    methods = list(dict.fromkeys([*_METHODS, *rows["method"]]))
    ranks = {
        "n_components": rows["n_components"],
        "n_samples": rows["n_samples"],
        "method": rows["method"].map(methods.index),
        "quantity": rows["quantity"],
        "source": rows["source"].replace("published", ""),
        "scenario": rows["scenario"].map(scenarios.index),
        "index": rows["index"],
    }
    rows = rows.loc[pd.DataFrame(ranks).sort_values(list(ranks)).index]
    titles = [scenario_title(name, stated_scenarios("graph")) for name in rows["scenario"]]
    return rows.assign(size=rows["n_samples"].map(size_text), title=titles)
