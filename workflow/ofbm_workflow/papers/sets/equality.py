"""Figures of the equality paper."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import scipy

from ofbm_io.style import REFERENCE

from ...reporting import page, panels
from ...reporting.extensions import OutputSet
from ...reporting.needs import cell_with
from ...reporting.selection import headline, nonempty, select, setting_text
from ...study_results import StudyResults
from ..drawing import GAP, evidence

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

outputs = OutputSet(needs=cell_with("chi2"))


@outputs.figure(needs=cell_with("chi2", null=True, gap=False))
def fig1(results: StudyResults) -> Figure:
    """Quantiles of the statistic under the null hypothesis against the χ² law with M − 1 degrees of freedom. The grey
    band holds 95% of each quantile if the law is right.
    """

    def panel(ax: Axes, cell: int, m: int) -> None:
        panels.qq(ax, evidence(results, cell, "chi2.statistic"), scipy.stats.chi2(m - 1))

    return _null_grid(results, panel, r"$\chi^2_{M-1}$ quantile", r"Quantile of $T^*$", sharey="row")


@outputs.figure(needs=cell_with("chi2", null=True, gap=False))
def fig2(results: StudyResults) -> Figure:
    """Histograms of the p-values under the null hypothesis. The grey band holds 95% of the bars of a uniform law."""

    def panel(ax: Axes, cell: int, m: int) -> None:
        pvalues, bins = evidence(results, cell, "chi2.pvalue"), 10
        panels.histogram(ax, pvalues, np.linspace(0, 1, bins + 1))
        low, high = np.array(scipy.stats.binom.interval(0.95, len(pvalues), 1 / bins)) * bins / len(pvalues)
        ax.axhspan(low, high, color="0.85", linewidth=0, zorder=0)
        ax.axhline(1, **REFERENCE)

    return _null_grid(results, panel, "p-value", "Density", sharey=True)


@outputs.figure(needs=cell_with("chi2", null=True, gap=False))
def fig3(results: StudyResults) -> Figure:
    """Actual against nominal level of the χ² test. Bands are 95% confidence intervals."""
    rows = _rates(results, swept=False)
    rows = rows.sort_values("n_components", kind="stable")
    figure, parts = page.facets(
        rows, rows["n_components"].map("M = {}".format), x="Nominal level α", y="Rejection rate", height=2.8
    )
    for ax, part in parts:
        panels.curves(ax, part, "alpha", "n_samples", sorted(rows["n_samples"].unique()))
        panels.diagonal(ax, rows["alpha"].max())
    page.legend(figure)
    return figure


@outputs.figure(needs=cell_with("chi2", gap=True))
def fig4(results: StudyResults) -> Figure:
    """Power of the χ² test. Top: two groups, of equal sizes (1a) or unequal sizes (1b). Bottom: four groups, ΔH apart.
    Points at which no process exists are left out. Bands are 95% confidence intervals.
    """
    rows = headline(_rates(results, swept=True))
    rows = rows.assign(groups=rows.groupby("scenario")["n_groups"].transform("max"))
    sizes = sorted(rows["n_samples"].unique())
    skipped = pd.DataFrame(results.metadata["settings"]["skipped"], columns=["scenario", "gap"])
    figure, parts = page.facets(
        rows, rows["n_components"], rows["groups"], x=GAP, y="Rejection rate", height=2.5, sharex="row"
    )
    for ax, part in parts:
        m, styles = part["n_components"].iloc[0], []
        for i, (scenario, lines) in enumerate(part.groupby("scenario")):
            style = {"linestyle": ("-", "--", ":")[i % 3], **({"markerfacecolor": "white"} if i else {})}
            panels.curves(ax, lines, "gap", "n_samples", sizes, name=(lambda n: "") if i else None, **style)
            short = str(scenario).rpartition("scenario")[2]
            styles.append(
                short + (f" ({('solid', 'dashed', 'dotted')[i % 3]})" if part["scenario"].nunique() > 1 else "")
            )
        missing = skipped[skipped["scenario"].isin(part["scenario"])].groupby("scenario")["gap"].min()
        if len(missing):
            limits = "\n".join(f"{str(s).rpartition('scenario')[2]}: ΔH ≥ {gap:g}" for s, gap in missing.items())
            ax.text(
                0.98,
                0.12,
                f"No such process:\n{limits}",
                transform=ax.transAxes,
                ha="right",
                fontsize="x-small",
                color="0.3",
            )
        panels.nominal(ax, part["alpha"].iloc[0])
        ax.set(title=f"M = {m}, scenario {' and '.join(styles)}", xlabel=GAP, ylim=(0, 1.03))
    page.legend(figure)
    return figure


def _rates(results: StudyResults, *, swept: bool) -> pd.DataFrame:
    """The null scenarios are those that sweep no gap."""
    rows = select(results.summary, method="chi2", quantity="rejection_rate")
    has_gap = rows["gap"].notna() if "gap" in rows else pd.Series(False, rows.index)
    return nonempty(rows[has_gap] if swept else rows[~has_gap & (rows["n_groups"] == 1)])


def _null_grid(
    results: StudyResults, panel: Callable[[Axes, int, int], None], x: str, y: str, sharey: bool | str
) -> Figure:
    cells = _rates(results, swept=False).drop_duplicates(["n_components", "n_samples"])
    figure, parts = page.facets(cells, cells["n_samples"], cells["n_components"], x=x, y=y, height=2.0, sharey=sharey)
    for ax, part in parts:
        [row] = part.itertuples()
        panel(ax, row.cell, row.n_components)
        ax.set_title(f"M = {row.n_components}, {setting_text('n_samples', row.n_samples)}")
    return figure
