"""Show how results spread over draws of the mixing matrix."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ... import montecarlo
from ...reporting import page, panels, tables
from ...reporting.output_sets import OutputSet, cell_with
from ...reporting.selection import headline, nonempty, select, size_text
from ...reporting.style import look
from ...study_results import StudyResults
from ..claims import claims_of
from ..drawing import in_words, scenario_title, setting_title

if TYPE_CHECKING:
    from matplotlib.figure import Figure

outputs = OutputSet(needs=cell_with("graph"))


@outputs.figure
def ari_spread(results: StudyResults) -> Figure:
    """ARI over mixing matrices. Each dot is the mean ARI of graph for one draw of W, with its 95% confidence interval.
    Orthogonal draws differ by Monte Carlo error alone. The line is the graph paper's value.
    """
    return _spread(results, "graph", "ari", "ARI of graph", 1)


@outputs.figure(needs=cell_with("eigen_bc"))
def rmse_spread(results: StudyResults) -> Figure:
    """RMSE over mixing matrices. Each dot is the RMSE of the unclustered estimates for one draw of W, with its 95%
    confidence interval. The line is the graph paper's value.
    """
    return _spread(results, "eigen_bc", "rmse", "RMSE × 100", 100)


@outputs.table
def table_spread(results: StudyResults) -> pd.DataFrame:
    """Range of ARI over mixing matrices. The mean ARI of graph over the draws of W, and the worst and best draw. Monte
    Carlo standard errors are in brackets.
    """
    lines = []
    draws = _draws(results, "graph", "ari")
    for (m, n, scenario, kind), rows in draws.groupby(["n_components", "n_samples", "scenario", "mixing"]):
        printed = _printed(rows)
        lowest = rows.iloc[rows["value"].argmin()]
        highest = rows.iloc[rows["value"].argmax()]
        lines.append(
            {
                "M": m,
                "N": size_text(n),
                "Scenario": scenario_title(scenario).removeprefix("Scenario "),
                "W": kind,
                "Draws": len(rows),
                "Mean ARI": tables.with_error(*montecarlo.mean(rows["value"].to_numpy()).estimate(), 2),
                "Lowest": tables.with_error(lowest["value"], lowest["standard_error"], 2),
                "Highest": tables.with_error(highest["value"], highest["standard_error"], 2),
                "Published": "n/a" if printed is None else f"{printed:.2f}",
            }
        )
    return pd.DataFrame(lines)


def _draws(results: StudyResults, method: str, quantity: str) -> pd.DataFrame:
    return nonempty(headline(select(results.summary, method=method, quantity=quantity)).dropna(subset="value"))


def _printed(rows: pd.DataFrame) -> float | None:
    """Return the graph paper's table entry for these rows, whatever their mixing."""
    row = rows.iloc[0]
    keys = ("scenario", "n_samples", "method", "quantity")
    for claim in claims_of("graph"):
        if claim.item != "text" and all(claim.where.get(key) == row[key] for key in keys):
            return claim.printed.value
    return None


def _spread(results: StudyResults, method: str, quantity: str, name: str, scale: float) -> Figure:
    rows = _draws(results, method, quantity)
    rows = rows.assign(value=scale * rows["value"], standard_error=scale * rows["standard_error"])
    kinds = sorted(rows["mixing"].unique(), reverse=True)
    across = rows["scenario"].map(scenario_title)
    down = rows.groupby(["n_samples", "n_components"]).ngroup()
    shared = True if quantity == "ari" else "row"
    figure, parts = page.facets(rows, across, down, x="Draws of W, sorted", y=name, height=1.75, sharey=shared)
    for ax, part in parts:
        for i, kind in enumerate(kinds):
            draws = part[part["mixing"] == kind].sort_values("value")
            x = i + np.linspace(-0.38, 0.38, len(draws))
            low, high = panels.interval(draws)
            page.record(ax, f"{kind} W", range(1, len(draws) + 1), draws["value"], draws, low=low, high=high)
            ax.vlines(x, low, high, color=look(i)["color"], linewidth=0.6, alpha=0.5)
            ax.plot(
                x,
                draws["value"],
                linestyle="",
                markersize=2.5,
                markeredgewidth=0,
                label=f"{in_words(kind)} W",
                **look(i),
            )
        printed = _printed(part)
        if printed is not None:
            ax.axhline(printed, color="black", linewidth=1, label="published")
            page.record(ax, "published", [np.nan], [printed])
        ax.set(
            title=setting_title(part, scenario_title(part["scenario"].iloc[0])),
            xticks=[],
            xlim=(-0.55, len(kinds) - 0.45),
        )
    page.legend(figure)
    return figure
