"""Every family of methods beside the Cramér-Rao bound. Each wavelet method gets its best octaves in each cell."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ofbm_recordings.output.style import REFERENCE

from ...aggregation.power import POWER, crossing
from ...methods import register
from ...montecarlo import Estimate, rate
from ...reporting import page, panels, tables
from ...reporting.charts import ticks
from ...reporting.needs import cell_with
from ...reporting.selection import headline, select, size_text
from ...store.tables import StudyResults

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NEEDS = cell_with("clustering")
_MOST_FAILED = 0.1  # a range that fails more often would be judged on its easy replicates


@register.figure
def error(results: StudyResults) -> Figure:
    """Distance from the bound. RMSE per source over the Cramér-Rao bound, with 95% confidence intervals. Each wavelet
    method has, at each N, the octaves that gave it the least error. Flawed data are held against the bound without the
    flaw.

    Flawed data have no bound, so they are held against that of the same sources without the flaw.
    """
    rows = _cases(select(results.summary, quantity="rmse"))
    rows = rows[rows["n_failed"] <= _MOST_FAILED * (rows["n_replicates"] + rows["n_failed"])]
    rows = rows.loc[rows.groupby(["case", "method", "n_samples"], sort=False)["value"].idxmin()]
    bounds = select(results.summary, quantity="cramer_rao_bound").groupby(["n_groups", "n_samples"])["value"].first()
    bound = bounds.reindex(pd.MultiIndex.from_frame(rows[["n_groups", "n_samples"]])).to_numpy()
    rows = rows.assign(value=rows["value"] / bound, standard_error=rows["standard_error"] / bound, bound=bound)
    figure = _curves(rows, "RMSE over the bound", 1, "Cramér-Rao bound")
    for ax in figure.axes:
        ax.set_yscale("log")
        ax.set_yticks(shown := [1, 2, 5, 10, 20, 50], map(str, shown))
        ax.set_yticks([], minor=True)
    return figure


@register.figure
def count(results: StudyResults) -> Figure:
    """Right counts. How often each clustering finds the true number of exponents, with 95% confidence intervals. Each
    wavelet method has, at each N, the octaves that were right most often. A failed replicate counts as wrong.
    """
    return _curves(_right_counts(results), "Share of right counts", POWER, "four times in five")


@register.table
def table_samples(results: StudyResults) -> pd.DataFrame:
    """Samples needed. The N from which each clustering counts right four times in five, interpolated between the two
    sizes around it, with its standard error in brackets. Each wavelet method has its best octaves at each N.

    The N from which the count stays right four times in five.
    """
    rows = []
    for (case, method), line in _right_counts(results).groupby(["case", "method"], sort=False):
        points = line.sort_values("n_samples")[["n_samples", "value", "standard_error"]].to_numpy()
        below = np.flatnonzero(points[:, 1] < POWER)
        if not len(below):
            text = f"under {size_text(points[0, 0])}"
        elif below[-1] == len(points) - 1:
            text = f"not at {size_text(points[-1, 0])}"
        else:
            (x0, *weak), (x1, *strong) = points[below[-1] :][:2]
            found = crossing(x0, Estimate(*weak), x1, Estimate(*strong), logarithmic=True)
            text = "{:,.0f} ({:,.0f})".format(*(float(f"{each:.2g}") for each in found))
        rows.append({"case": case, "method": method, "text": text})
    return tables.pivot(pd.DataFrame(rows), {"case": "Data"}, "method")


def _right_counts(results: StudyResults) -> pd.DataFrame:
    """A failed replicate counts as wrong."""
    rows = _cases(select(results.summary, quantity="correct_count_rate"))
    total = rows["n_replicates"] + rows["n_failed"]
    hits = rows["value"].fillna(0) * rows["n_replicates"]
    errors = [estimate.error for estimate in map(rate, hits, total)]
    rows = rows.assign(value=hits / total, standard_error=errors, n_replicates=total)
    return rows.loc[rows.groupby(["case", "method", "n_samples"], sort=False)["value"].idxmax()]


def _cases(rows: pd.DataFrame) -> pd.DataFrame:
    """Name what was simulated, whichever scenario ran the method."""
    rows = headline(rows)
    rows = rows.assign(flaw=(rows["model"].str.partition(" (")[0].str.replace("_", " ") if "model" in rows else "fbm"))
    rows = rows.sort_values(["flaw", "n_groups", "mixing"], key=lambda c: c != "fbm" if c.name == "flaw" else c)
    flaws = (", " + rows["flaw"]).mask(rows["flaw"] == "fbm", "")
    return rows.assign(case=rows["n_groups"].astype(str) + " exponents, " + rows["mixing"] + " mixing" + flaws)


def _curves(rows: pd.DataFrame, name: str, reference: float, label: str) -> Figure:
    figure, parts = page.facets(rows, rows["case"], x="Sample size N", y=name)
    for ax, part in parts:
        panels.curves(ax, part, "n_samples", "method", sorted(rows["method"].unique()))
        ax.axhline(reference, label=label, **REFERENCE)
        ticks(ax, "n_samples", np.unique(rows["n_samples"]))
    page.legend(figure)
    return figure
