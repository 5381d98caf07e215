"""Show the level and power of the invariant test."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from ...reporting import page, panels, standard
from ...reporting.output_sets import OutputSet, cell_with
from ...reporting.selection import cell_names, headline, select
from ...study_results import StudyResults
from ..drawing import GAP, in_words

if TYPE_CHECKING:
    from matplotlib.figure import Figure

outputs = OutputSet(needs=cell_with("invariant_test"))


@outputs.figure(needs=cell_with("invariant_test", null=True))
def level(results: StudyResults) -> Figure:
    """Level of the invariant test. Its rejection rate at α = 0.05 when all exponents are equal, by kind of
    innovations, with 95% confidence intervals.
    """
    rows = headline(select(results.summary, method="invariant_test", quantity="rejection_rate", n_groups=1))
    names = rows["cell"].map(cell_names(results.cells, without=("scenario",)))
    names = names.str.replace(r"\b[hm](?= =)", lambda name: name[0].upper(), regex=True)
    figure, parts = page.facets(
        rows, rows["scenario"].map(in_words), 0, x="Rejection rate", height=0.8 + 0.2 * names.nunique(), sharex=True
    )
    for ax, part in parts:
        panels.dots(ax, part, names[part.index], list(names.unique()), "method", ["invariant_test"], in_words)
        panels.nominal(ax, part["alpha"].iloc[0], vertical=True)
    figure.axes[0].set_xlim(left=0)
    page.legend(figure)
    return figure


@outputs.figure(needs=cell_with("invariant_test", null=False, gap=True))
def power(results: StudyResults) -> Figure:
    """Power of the invariant test. Its rejection rate and that of the χ² test at α = 0.05, for two equal groups, at the
    equality paper's octaves and at a finer range. Bands are 95% confidence intervals.
    """
    rows = headline(
        select(results.summary, quantity="rejection_rate", n_groups=2, gap=list(results.cells.get("gap", [])))
    )
    rows = rows.sort_values(["n_components", "octaves"], kind="stable")
    titles = "M = " + rows["n_components"].astype(str) + ", octaves " + rows["octaves"]
    figure, parts = page.facets(rows, titles, x=GAP, y="Rejection rate", wrap=2, height=2.0, sharex=True)
    for ax, part in parts:
        panels.curves(ax, part, "gap", "method", sorted(rows["method"].unique(), reverse=True), in_words)
        panels.nominal(ax, part["alpha"].iloc[0])
        ax.set_ylim(0, 1.03)
    page.legend(figure)
    return figure


@outputs.table
def table_rejections(results: StudyResults) -> pd.DataFrame:
    """Level and power in figures. Monte Carlo standard errors are in brackets."""
    return standard.table_rejections(results)
