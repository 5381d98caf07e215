"""Draw the figures of the dip paper."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ofbm_io.style import REFERENCE

from ...reporting import page, panels
from ...reporting.extensions import OutputSet
from ...reporting.needs import cell_with
from ...reporting.selection import headline, nonempty, select, size_text
from ...study_results import StudyResults
from ..drawing import GAP

if TYPE_CHECKING:
    from matplotlib.figure import Figure

outputs = OutputSet(needs=cell_with("dip", gap=True))


@outputs.figure
def fig1(results: StudyResults) -> Figure:
    """Histograms of the estimates over components and replicates, as dimension, sample size and octaves grow at a
    fixed ratio c of components to coefficients.
    """
    rows = headline(_rates(results))
    all_gaps = np.unique(rows["gap"])
    middle_gap = all_gaps[np.abs(all_gaps - all_gaps.max() / 2).argmin()]
    gaps = np.unique([all_gaps[np.abs(all_gaps).argmin()], middle_gap, all_gaps.max()])
    longest = rows.sort_values("n_samples").drop_duplicates(["c", "n_components"], keep="last")
    # As in the paper: every M at the smallest c, and the two largest at the others.
    longest = longest.sort_values(["c", "n_components"])
    n_larger = longest.groupby("c").cumcount(ascending=False)
    shown = longest[(longest["c"] == longest["c"].min()) | (n_larger < 2)]
    cells = shown[["scenario", "n_components"]].assign(line=range(len(shown))).merge(select(rows, gap=list(gaps)))
    layout = {"x": r"Estimate $\hat H_m$", "y": "Density", "height": 1.45, "sharex": True, "sharey": False}
    figure, parts = page.facets(cells, cells["gap"], cells["line"], **layout)  # type: ignore[arg-type]
    for ax, part in parts:
        row = next(part.itertuples())
        panels.histogram(ax, select(results.estimates, cell=row.cell)["hurst"].dropna(), 50)
        for value in results.metadata["settings"]["cells"][row.cell]["settings"]["hurst"]:
            ax.axvline(value, label="true exponents", **REFERENCE)
        ax.set_title("" if row.line else f"ΔH = {row.gap:g}")
        if row.gap == gaps[-1]:
            ax.yaxis.set_label_position("right")
            text = f"c = {row.c}, M = {row.n_components}\nN = {size_text(row.n_samples)}, j = {row.octaves}"
            ax.set_ylabel(text, fontsize="small")
    page.legend(figure)
    return figure


@outputs.figure(needs=cell_with("dip", null=True))
def fig2(results: StudyResults) -> Figure:
    """Actual against nominal level of the dip test, at c = 1/8 (left) and 1/4 (right), for the coarser (top) and finer
    (bottom) octaves. The dashed line is the nominal level. Bands are 95% confidence intervals.
    """
    rows = select(_rates(results), n_groups=1)
    figure = _by_ratio(rows, "alpha", "Nominal level α")
    for ax in figure.axes:
        panels.diagonal(ax, rows["alpha"].max())
    page.legend(figure)
    return figure


@outputs.figure
def fig3(results: StudyResults) -> Figure:
    """Power of the dip test at c = 1/8 (left) and 1/4 (right), for the coarser (top) and finer (bottom) octaves. The
    dashed line is the nominal level, 0.05. Bands are 95% confidence intervals.
    """
    rows = headline(_rates(results))
    figure = _by_ratio(rows, "gap", GAP)
    for ax in figure.axes:
        panels.nominal(ax, rows["alpha"].iloc[0])
        ax.set_ylim(0, 1.03)
    page.legend(figure)
    return figure


def _rates(results: StudyResults) -> pd.DataFrame:
    """Return the rates with c = M 2^j2 / N, the number of components per coefficient at the last octave."""
    rows = select(results.summary, method="dip", quantity="rejection_rate")
    rows = nonempty(rows.dropna(subset="gap") if "gap" in rows else rows[:0])
    last = rows["octaves"].str.partition("–")[2].astype(int)
    ratios = zip(rows["n_components"] * 2**last, rows["n_samples"], strict=True)
    return rows.assign(c=[Fraction(int(a), int(b)) for a, b in ratios], span=2**last / rows["n_components"])


def _by_ratio(rows: pd.DataFrame, x: str, name: str) -> Figure:
    figure, parts = page.facets(
        rows, rows["c"].map(float), -rows["span"], x=name, y="Rejection rate", height=2.4, sharex=True
    )
    for ax, part in parts:
        span = part["span"].iloc[0]
        c = part["c"].iloc[0]
        panels.curves(ax, part, x, "n_components", sorted(rows["n_components"].unique()))
        sizes = ", ".join(map(size_text, sorted(part["n_samples"].unique())))
        ax.set_title(f"c = {c}, $2^{{j_2}}$ = {'M' if span == 1 else f'{span:g} M'}, N = {sizes}")
        ax.locator_params(axis="x", nbins=5)
    return figure
