"""Draw the figures of the equality paper."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy

from ofbm_io.style import REFERENCE, plain

from ...reporting import page, panels
from ...reporting.output_sets import OutputSet, cell_with
from ...reporting.selection import headline, nonempty, select, setting_text
from ...study_results import StudyResults
from ..additions import stated_scenarios
from ..drawing import GAP, evidence, facets, number_panels, paper_rows, set_title

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

outputs = OutputSet(needs=cell_with("chi2"))
_LINE_STYLES = ("solid", "dashed", "dotted")


@outputs.figure(needs=cell_with("chi2", null=True, gap=False))
def fig1(results: StudyResults) -> Figure:
    """Quantiles of the statistic under the null hypothesis against the χ² law with M − 1 degrees of freedom. The grey
    band holds 95% of each quantile if the law is right.
    """

    def panel(ax: Axes, row: Any) -> None:
        panels.qq(ax, evidence(results, row.cell, f"{row.method}.statistic"), scipy.stats.chi2(row.n_components - 1))

    rows = _rows(results, "statistic_per_degree", swept=False)
    return _null_grid(rows, panel, r"$\chi^2_{M-1}$ quantile", r"Quantile of $T^*$", sharey="row")


@outputs.figure(needs=cell_with("chi2", null=True, gap=False))
def fig2(results: StudyResults) -> Figure:
    """Histograms of the p-values under the null hypothesis. The grey band holds 95% of the bars of a uniform law."""

    decisions = results.decisions.dropna(subset="pvalue").drop_duplicates(["cell", "method", "replicate"])

    def panel(ax: Axes, row: Any) -> None:
        pvalues = select(decisions, cell=row.cell, method=row.method)["pvalue"]
        bins = 10
        panels.histogram(ax, pvalues, np.linspace(0, 1, bins + 1))
        counts = scipy.stats.binom.interval(0.95, len(pvalues), 1 / bins)
        low, high = np.array(counts) * bins / len(pvalues)
        ax.axhspan(low, high, color="0.85", linewidth=0, zorder=0)
        ax.axhline(1, **REFERENCE)

    rows = headline(_rows(results, "rejection_rate", swept=False))
    rows = rows.merge(decisions[["cell", "method"]].drop_duplicates())
    return _null_grid(nonempty(rows), panel, "p-value", "Density", sharey=True)


@outputs.figure(needs=cell_with("chi2", null=True, gap=False))
def fig3(results: StudyResults) -> Figure:
    """Actual against nominal level of the χ² test. Bands are 95% confidence intervals."""
    rows = _rows(results, "rejection_rate", swept=False)
    figure, parts = facets(rows, "n_components", x="Nominal level α", y="Rejection rate", wrap=2, height=2.8)
    for ax, part in parts:
        set_title(ax, part, f"M = {part['n_components'].iloc[0]}")
        panels.curves(ax, part, "alpha", "n_samples", sorted(rows["n_samples"].unique()))
        panels.diagonal(ax, rows["alpha"].max())
    page.legend(figure)
    return figure


@outputs.figure(needs=cell_with("chi2", gap=True))
def fig4(results: StudyResults) -> Figure:
    """Power of the χ² test. Top: two groups, of equal sizes (1a) or unequal sizes (1b). Bottom: four groups, ΔH apart.
    Points at which no process exists are left out. Bands are 95% confidence intervals.
    """
    rows = headline(_rows(results, "rejection_rate", swept=True))
    rows = rows.assign(groups=rows.groupby("scenario")["n_groups"].transform("max"))
    sizes = sorted(rows["n_samples"].unique())
    skipped = pd.DataFrame(results.metadata["settings"]["skipped"], columns=["scenario", "gap"])
    figure, parts = facets(rows, "groups", "n_components", x=GAP, y="Rejection rate", wrap=2, height=2.5)
    for ax, part in parts:
        names = []
        for i, (scenario, lines) in enumerate(part.groupby("scenario")):
            style = _LINE_STYLES[i % len(_LINE_STYLES)]
            if i == 0:
                panels.curves(ax, lines, "gap", "n_samples", sizes, linestyle=style)
            else:  # the first scenario has filled the legend
                panels.curves(ax, lines, "gap", "n_samples", sizes, _no_name, linestyle=style, markerfacecolor="white")
            if scenario in stated_scenarios("equality"):
                name = _number_of(scenario)
                names.append(f"{name} ({style})" if part["scenario"].nunique() > 1 else name)
        _note_skipped(ax, skipped[skipped["scenario"].isin(part["scenario"])])
        m = part["n_components"].iloc[0]
        panels.nominal(ax, part["alpha"].iloc[0])
        set_title(ax, part, f"M = {m}, scenario {' and '.join(names)}" if names else f"M = {m}")
        ax.set(xlabel=GAP, ylim=(0, 1.03))
    page.legend(figure)
    return figure


def _no_name(level: object) -> str:
    return ""


def _number_of(scenario: object) -> str:
    """Return 1a for m6_scenario1a."""
    return plain(str(scenario).rpartition("scenario")[2])


def _note_skipped(ax: Axes, skipped: pd.DataFrame) -> None:
    least_gaps = skipped.groupby("scenario")["gap"].min()
    if len(least_gaps):
        limits = "\n".join(f"{_number_of(scenario)}: ΔH ≥ {gap:g}" for scenario, gap in least_gaps.items())
        text = f"No such process:\n{limits}"
        ax.text(0.98, 0.12, text, transform=ax.transAxes, ha="right", fontsize="x-small", color="0.3")


def _rows(results: StudyResults, quantity: str, *, swept: bool) -> pd.DataFrame:
    """Return a quantity's rows. The null scenarios are those that sweep no gap."""
    rows = paper_rows("equality", results, quantity=quantity).dropna(subset="value")
    has_gap = rows["gap"].notna() if "gap" in rows else pd.Series(False, rows.index)
    return nonempty(rows[has_gap] if swept else rows[~has_gap & (rows["n_groups"] == 1)])


def _null_grid(rows: pd.DataFrame, panel: Callable[[Axes, Any], None], x: str, y: str, sharey: bool | str) -> Figure:
    down = number_panels(rows, "n_components", "scenario")
    figure, parts = page.facets(rows, rows["n_samples"], down, x=x, y=y, height=2.0, sharey=sharey)
    for ax, part in parts:
        [row] = part.itertuples()
        panel(ax, row)
        set_title(ax, part, f"M = {row.n_components}, {setting_text('n_samples', row.n_samples)}")
    return figure
