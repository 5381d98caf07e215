"""Figures of the equality paper."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy import stats

from ofbm_recordings.output.style import REFERENCE

from ...store.tables import StudyResults
from ..selection import headline, nonempty, select, setting_text
from . import page, panels


def fig1(results: StudyResults) -> page.Page:
    def panel(ax: Axes, cell: int, m: int) -> None:
        panels.qq(ax, panels.evidence(results, cell, "chi2.statistic"), stats.chi2(m - 1))

    return _null_grid(results, panel, r"$\chi^2_{M-1}$ quantile", r"Quantile of $T^*$", sharey="row")


def fig2(results: StudyResults) -> page.Page:
    def panel(ax: Axes, cell: int, m: int) -> None:
        pvalues, bins = panels.evidence(results, cell, "chi2.pvalue"), 10
        panels.histogram(ax, pvalues, np.linspace(0, 1, bins + 1))
        low, high = np.array(stats.binom.interval(0.95, len(pvalues), 1 / bins)) * bins / len(pvalues)
        ax.axhspan(low, high, color="0.85", linewidth=0, zorder=0)
        ax.axhline(1, **REFERENCE)

    return _null_grid(results, panel, "p-value", "Density", sharey=True)


def fig3(results: StudyResults) -> page.Page:
    rows = _rates(results, swept=False)
    figure, axes = page.grid(1, rows["n_components"].nunique(), 2.8, sharey=True)
    for ax, (m, part) in zip(axes.flat, rows.groupby("n_components"), strict=True):
        panels.curves(ax, part, "alpha", "n_samples", sorted(rows["n_samples"].unique()))
        panels.diagonal(ax, rows["alpha"].max())
        ax.set_title(f"M = {m}")
    page.label(axes, "Nominal level α", "Rejection rate")
    page.legend(figure)
    return figure


def fig4(results: StudyResults) -> page.Page:
    rows = headline(_rates(results, swept=True))
    rows = rows.assign(groups=rows.groupby("scenario")["n_groups"].transform("max"))
    sizes, dimensions, kinds = (sorted(rows[column].unique()) for column in ("n_samples", "n_components", "groups"))
    skipped = pd.DataFrame(results.metadata["settings"]["skipped"], columns=["scenario", "gap"])
    figure, axes = page.grid(len(kinds), len(dimensions), 2.5, sharey=True, sharex="row")
    for (kind, m), part in rows.groupby(["groups", "n_components"]):
        ax = axes[kinds.index(kind), dimensions.index(m)]
        styles = []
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
        ax.set(title=f"M = {m}, scenario {' and '.join(styles)}", xlabel=panels.GAP, ylim=(0, 1.03))
    page.label(axes, panels.GAP, "Rejection rate")
    page.legend(figure)
    return figure


def _rates(results: StudyResults, *, swept: bool) -> pd.DataFrame:
    """The null scenarios are those that sweep no gap."""
    rows = select(results.summary, method="chi2", quantity="rejection_rate")
    has_gap = rows["gap"].notna() if "gap" in rows else pd.Series(False, rows.index)
    return nonempty(rows[has_gap] if swept else rows[~has_gap & (rows["n_groups"] == 1)])


def _null_grid(
    results: StudyResults, panel: Callable[[Axes, int, int], None], x: str, y: str, **options: object
) -> page.Page:
    cells = _rates(results, swept=False).drop_duplicates(["n_components", "n_samples"])
    dimensions, sizes = sorted(cells["n_components"].unique()), sorted(cells["n_samples"].unique())
    figure, axes = page.grid(len(dimensions), len(sizes), 2.0, **options)
    for row in cells.itertuples():
        ax = axes[dimensions.index(row.n_components), sizes.index(row.n_samples)]
        panel(ax, row.cell, row.n_components)
        ax.set_title(f"M = {row.n_components}, {setting_text('n_samples', row.n_samples)}")
    page.label(axes, x, y)
    return figure
