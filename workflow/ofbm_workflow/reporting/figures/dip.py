"""Figures of the dip paper."""

from fractions import Fraction

import numpy as np
import pandas as pd

from ofbm_recordings.output.style import REFERENCE

from ...store.tables import StudyResults
from ..selection import headline, nonempty, select, size_text
from . import page, panels


def fig1(results: StudyResults) -> page.Page:
    rows = headline(_rates(results))
    gaps = np.unique(rows["gap"])
    gaps = np.unique([gaps[np.abs(gaps - share * gaps[-1]).argmin()] for share in (0, 0.5, 1)])
    longest = rows.sort_values("n_samples").drop_duplicates(["c", "n_components"], keep="last")
    # As in the paper: every M at the smallest c, and the two largest at the others.
    longest = longest.sort_values(["c", "n_components"])
    shown = longest[(longest["c"] == longest["c"].min()) | (longest.groupby("c").cumcount(ascending=False) < 2)]
    figure, axes = page.grid(len(shown), len(gaps), 1.45, sharex=True)
    for line, setting in zip(axes, shown.itertuples(), strict=True):
        for ax, gap in zip(line, gaps, strict=True):
            cell = select(rows, scenario=setting.scenario, n_components=setting.n_components, gap=gap)["cell"].iloc[0]
            estimates = select(results.estimates, cell=cell)
            panels.histogram(ax, estimates["hurst"].dropna(), 50)
            for value in results.metadata["settings"]["cells"][cell]["settings"]["hurst"]:
                ax.axvline(value, label="true exponents", **REFERENCE)
        line[-1].yaxis.set_label_position("right")
        text = f"c = {setting.c}, M = {setting.n_components}\nN = {size_text(setting.n_samples)}, j = {setting.octaves}"
        line[-1].set_ylabel(text, fontsize="small")
    for ax, gap in zip(axes[0], gaps, strict=True):
        ax.set_title(f"ΔH = {gap:g}")
    page.label(axes, r"Estimate $\hat H_m$", "Density")
    page.legend(figure)
    return figure


def fig2(results: StudyResults) -> page.Page:
    rows = select(_rates(results), n_groups=1)
    figure = _by_ratio(rows, "alpha", "Nominal level α")
    for ax in figure.axes:
        panels.diagonal(ax, rows["alpha"].max())
    page.legend(figure)
    return figure


def fig3(results: StudyResults) -> page.Page:
    rows = headline(_rates(results))
    figure = _by_ratio(rows, "gap", panels.GAP)
    for ax in figure.axes:
        panels.nominal(ax, rows["alpha"].iloc[0])
        ax.set_ylim(0, 1.03)
    page.legend(figure)
    return figure


def _rates(results: StudyResults) -> pd.DataFrame:
    """With c = M 2^j2 / N, the number of components per coefficient at the last octave."""
    rows = select(results.summary, method="dip", quantity="rejection_rate")
    rows = nonempty(rows.dropna(subset="gap") if "gap" in rows else rows[:0])
    last = rows["octaves"].str.partition("–")[2].astype(int)
    ratios = zip(rows["n_components"] * 2**last, rows["n_samples"], strict=True)
    return rows.assign(c=[Fraction(int(a), int(b)) for a, b in ratios], span=2**last / rows["n_components"])


def _by_ratio(rows: pd.DataFrame, x: str, name: str) -> page.Page:
    ratios, spans = sorted(rows["c"].unique()), sorted(rows["span"].unique(), reverse=True)
    figure, axes = page.grid(len(spans), len(ratios), 2.4, sharex=True, sharey=True)
    for (span, c), part in rows.groupby(["span", "c"]):
        ax = axes[spans.index(span), ratios.index(c)]
        panels.curves(ax, part, x, "n_components", sorted(rows["n_components"].unique()))
        sizes = ", ".join(map(size_text, sorted(part["n_samples"].unique())))
        ax.set_title(f"c = {c}, $2^{{j_2}}$ = {'M' if span == 1 else f'{span:g} M'}, N = {sizes}")
        ax.locator_params(axis="x", nbins=5)
    page.label(axes, name, "Rejection rate")
    return figure
