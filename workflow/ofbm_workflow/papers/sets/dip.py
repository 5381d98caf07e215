"""Draw the figures of the dip paper."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

import pandas as pd

from ofbm_io.style import REFERENCE

from ...reporting import page, panels
from ...reporting.output_sets import OutputSet, cell_with
from ...reporting.selection import headline, nonempty, select, size_text
from ...study_results import StudyResults
from ..drawing import GAP, facets, number_panels, paper_rows, set_title

if TYPE_CHECKING:
    from matplotlib.figure import Figure

outputs = OutputSet(needs=cell_with("dip", gap=True))
_SHOWN_GAPS = (0, 0.1, 0.2)


@outputs.figure
def fig1(results: StudyResults) -> Figure:
    """Histograms of the estimates over components and replicates, as dimension, sample size and octaves grow at a
    fixed ratio c of components to coefficients.
    """
    rows = headline(_rates(results)).drop_duplicates("cell")
    # As in the paper: the coarser octaves, with every M at c = 1/8, and all but the smallest at 1/4.
    is_left_out = rows["scenario"].isin(["c8_fine", "c4_fine"])
    is_left_out |= (rows["scenario"] == "c4_coarse") & (rows["n_components"] == 16)
    rows = rows[~is_left_out] if not is_left_out.all() else rows
    lines = number_panels(rows, "c", "n_components", "scenario")
    columns = []
    for gap in _SHOWN_GAPS:  # or the nearest that each line has
        distance = (rows["gap"] - gap).abs()
        nearest = distance.groupby(lines).idxmin()
        columns.append(rows.loc[nearest].assign(column=gap))
    cells = pd.concat(columns).assign(line=lines).drop_duplicates("cell").reset_index(drop=True)
    layout = {"x": r"Estimate $\hat H_m$", "y": "Density", "height": 1.45, "sharex": True, "sharey": False}
    figure, parts = page.facets(cells, cells["column"], cells["line"], **layout)  # type: ignore[arg-type]
    for ax, part in parts:
        row = part.iloc[0]
        estimates = select(results.estimates, cell=row["cell"])
        panels.histogram(ax, select(estimates, estimator=estimates["estimator"].iloc[0])["hurst"].dropna(), 50)
        for value in results.metadata["settings"]["cells"][row["cell"]]["settings"]["hurst"]:
            ax.axvline(value, label="true exponents", **REFERENCE)
        size = f"M = {row['n_components']}, N = {size_text(row['n_samples'])}"
        set_title(ax, part, f"ΔH = {row['gap']:g}, {size}\nc = {row['c']}, octaves {row['octaves']}")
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
    rows = paper_rows("dip", results, quantity="rejection_rate")
    rows = nonempty(rows.dropna(subset="gap").query("octaves != 'none'") if "gap" in rows else rows[:0])
    last = rows["octaves"].str.partition("–")[2].astype(int)
    ratios = zip(rows["n_components"] * 2**last, rows["n_samples"], strict=True)
    return rows.assign(c=[Fraction(int(a), int(b)) for a, b in ratios], span=2**last / rows["n_components"])


def _by_ratio(rows: pd.DataFrame, x: str, name: str) -> Figure:
    rows = rows.assign(fineness=-rows["span"])
    figure, parts = facets(
        rows, "fineness", "c", "scenario", x=name, y="Rejection rate", wrap=2, height=2.4, sharex=True
    )
    for ax, part in parts:
        span = part["span"].iloc[0]
        c = part["c"].iloc[0]
        panels.curves(ax, part.drop(columns="fineness"), x, "n_components", sorted(rows["n_components"].unique()))
        sizes = ", ".join(map(size_text, sorted(part["n_samples"].unique())))
        set_title(ax, part, f"c = {c}, $2^{{j_2}}$ = {'M' if span == 1 else f'{span:g} M'}, N = {sizes}")
        ax.locator_params(axis="x", nbins=5)
    return figure
