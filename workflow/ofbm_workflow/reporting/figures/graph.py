"""Figures and tables of the graph paper."""

import pandas as pd

from ofbm_recordings.output.style import plain

from ...store.tables import StudyResults
from .. import tables
from ..selection import headline, scenario_title, select, setting_text, size_text
from . import page, panels

_METHODS = ["eigen_bc", "graph", "sort_folded", "sort"]
_LINES = {"n_components": "M", "size": "N"}


def fig1(results: StudyResults) -> page.Page:
    rows = select(results.summary, quantity="any_pair_rate", n_groups=1, index=[0, 1, 2])
    rows = select(rows, n_components=rows["n_components"].min())
    figure, axes = page.grid(rows["n_samples"].nunique(), rows["index"].nunique(), 2.0, sharex=True, sharey=True)
    for ax, ((n, k), part) in zip(axes.flat, rows.groupby(["n_samples", "index"]), strict=True):
        panels.curves(ax, part, "alpha", "mixing", name=lambda kind: f"{kind} W")
        panels.diagonal(ax, rows["alpha"].max())
        ax.set_title(f"m = {k + 1}, {setting_text('n_samples', n)}")
    page.label(axes, "False discovery rate α", "Rate of any rejection")
    page.legend(figure)
    return figure


def fig2(results: StudyResults) -> page.Page:
    rows = headline(select(results.summary, method="graph", quantity="count_rate"))
    settings = rows.groupby(["n_components", "n_samples", "scenario"])
    figure, axes = page.wrapped(settings.ngroups, 4, 1.55, sharey=True)
    for ax, ((m, n, scenario), part) in zip(axes, settings, strict=True):
        panels.counts(ax, part, "mixing", sorted(rows["mixing"].unique()), select(rows, n_components=m)["index"].max())
        ax.set_title(f"{plain(scenario_title(scenario))}\nM = {m}, {setting_text('n_samples', n)}")
    page.label(axes, "Clusters found", "Share of replicates")
    page.legend(figure)
    return figure


def table1(results: StudyResults) -> pd.DataFrame:
    rows = headline(select(results.summary, quantity="isolated_rate", scenario="m6_scenario4"))
    rows = _with_published(tables.formatted(rows), "table1")
    return tables.pivot(
        rows.assign(node=[f"m = {k + 1}" for k in rows["index"]]), {"size": "N", "source": "Source"}, "node"
    )


def table2(results: StudyResults) -> pd.DataFrame:
    rows = headline(select(results.summary, method=_METHODS[1:], quantity=["ari", "nmi"]))
    rows = _with_published(tables.formatted(rows), "table2")
    rows = rows.assign(score=rows["quantity"].str.upper())
    return tables.pivot(rows, _LINES | {"method": "Method", "score": "Score", "source": "Source"}, "title")


def table3(results: StudyResults) -> pd.DataFrame:
    rows = headline(select(results.summary, method=_METHODS, quantity="rmse"))
    rows = _with_published(tables.formatted(rows, scale=100, decimals=2), "table3")
    rows = rows.replace({"method": {"eigen_bc": "no averaging"}})
    return tables.pivot(rows, _LINES | {"method": "Averaged by", "source": "Source"}, "title")


def _with_published(rows: pd.DataFrame, item: str) -> pd.DataFrame:
    rows = tables.beside_published(rows.assign(source="ours, " + rows["mixing"] + " W"), "graph", item)
    rows = rows.assign(size=rows["n_samples"].map(size_text), title=rows["scenario"].map(scenario_title))
    order = rows.assign(method=rows["method"].map(_METHODS.index), ours=rows["source"] != "published")
    keys = ["n_components", "n_samples", "method", "quantity", "ours", "source", "scenario", "index"]
    return rows.iloc[order.reset_index(drop=True).sort_values(keys).index]
