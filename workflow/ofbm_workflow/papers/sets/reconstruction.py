"""Show the graph paper's printed cells against those that fitted mixing matrices predict."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ofbm_io.style import REFERENCE

from ...reporting import page
from ...reporting.output_sets import OutputSet
from ...reporting.style import look
from ...reporting.tables import with_error
from ...study_results import StudyResults
from ..drawing import GRAPH_SCENARIO
from ..reconstruction import predictions

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

outputs = OutputSet(needs=GRAPH_SCENARIO)
_PANELS = ["ARI and NMI", "RMSE × 100", "Isolation rate"]
_RATE_TICKS = [0, 0.02, 0.1, 0.3, 0.6, 1]


@outputs.figure
def predicted(results: StudyResults) -> Figure:
    """Predicted against printed values. For each M, the ensemble is the 20 of 5,000 near-diagonal matrices that best
    fit the eight hollow cells of the graph paper's Table 3. A point is the ensemble's mean on fresh realizations, and
    its bar is the ensemble's range. The lower row repeats the fit and the prediction at the octaves that the paper
    states.
    """
    rows = predictions(results.summary)
    rows = rows.assign(
        subject=rows["kind"].replace(["ARI", "NMI"], "ARI and NMI").replace("isolation rate", "Isolation rate")
    )
    across = rows["subject"].map(_PANELS.index)
    sizes = sorted(rows["n_components"].unique())
    figure, parts = page.facets(rows, across, rows["ensemble"], x="Printed", height=2.4, sharex="col", sharey="col")
    for ax, cells in parts:
        _cells(ax, cells.drop(columns="subject"), sizes)
        ax.set_title(f"{cells['subject'].iloc[0]}\n{cells['within'].sum()} of {(~cells['fitted']).sum()} within range")
        if cells["subject"].iloc[0] == _PANELS[0]:
            ax.set_ylabel(f"Predicted,\n{cells['ensemble'].iloc[0]}")
    rates = figure.axes[-1]
    for scale in (rates.set_xscale, rates.set_yscale):  # most of these rates are near 0
        scale("function", functions=(lambda x: np.sign(x) * np.sqrt(np.abs(x)), lambda x: x * np.abs(x)))
    rates.set(xlim=(0, 1.1), ylim=(0, 1.1))
    for ticks in (rates.set_xticks, rates.set_yticks):
        ticks(_RATE_TICKS, [f"{tick:g}".replace("0.", ".") for tick in _RATE_TICKS])
    page.legend(figure)
    page.notes(figure).remark = "Reconstruction: W is fitted to the hollow points. Bars span the ensemble of matrices."
    return figure


@outputs.table
def table_counts(results: StudyResults) -> pd.DataFrame:
    """Printed values within the predicted range. The mixing matrices are fitted to the paper, and the fitted cells are
    not counted. A miss is the distance from the printed value to the ensemble's mean.
    """
    rows = predictions(results.summary)
    lines: dict[tuple[int, str], dict[str, object]] = {}
    for (fitted, m, kind, ensemble), part in rows.groupby(["fitted", "n_components", "kind", "ensemble"]):
        name = f"{kind}, fitted" if fitted else kind
        line = lines.setdefault((m, name), {"M": m, "Cells": name})
        line[f"Within range, {ensemble}"] = "not counted" if fitted else f"{part['within'].sum()} of {len(part)}"
        line[f"Median miss, {ensemble}"] = f"{(part['mean'] - part['printed']).abs().median():.2g}"
    return pd.DataFrame(lines.values())


@outputs.table
def table_predictions(results: StudyResults) -> pd.DataFrame:
    """Each printed cell, and the range that the fitted mixing matrices predict for it. Standard errors are in
    brackets. A printed value is within the range if it is so give or take its rounding and its own standard error.
    """
    lines: dict[str, dict[str, object]] = {}
    for row in predictions(results.summary).itertuples():
        line = lines.setdefault(row.quantity, {"Cell": row.quantity, "Printed": f"{row.printed:g}"})
        ends = with_error(row.lowest, row.lowest_error), with_error(row.highest, row.highest_error)
        line[f"Range, {row.ensemble}"] = " to ".join(ends)
        is_within = "yes" if row.within else "no"
        line[f"Within, {row.ensemble}"] = "fitted" if row.fitted else is_within
    return pd.DataFrame(lines.values())


def _cells(ax: Axes, cells: pd.DataFrame, sizes: list[int]) -> None:
    for (fitted, m), part in cells.groupby(["fitted", "n_components"]):
        own = look(sizes.index(m))
        name = f"M = {m}, {'fitted' if fitted else 'predicted'}"
        ax.vlines(part["printed"], part["lowest"], part["highest"], color=own["color"], linewidth=0.7, alpha=0.6)
        if fitted:
            own |= {"markerfacecolor": "white", "zorder": 3}
        ax.plot(part["printed"], part["mean"], linestyle="", markersize=3.5, label=name, **own)
        page.record(ax, name, part["printed"], part["mean"], part, low=part["lowest"], high=part["highest"])
    ends = [0, cells["printed"].max()]
    ax.plot(ends, ends, label="as printed", zorder=0, **REFERENCE)
