"""Show every family of methods beside the Cramér-Rao bound. Each wavelet method gets its best octaves in each cell."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ofbm_core.intervals import Z95
from ofbm_io.style import REFERENCE

from ...aggregation.thresholds import OUT_OF_REACH, POWER
from ...montecarlo import rate
from ...reporting import page, panels, tables
from ...reporting.bound import held_to_bound
from ...reporting.charts import ticks
from ...reporting.output_sets import Need, OutputSet, cell_with
from ...reporting.selection import headline, nonempty, select
from ...study_results import StudyResults
from ..drawing import in_words

if TYPE_CHECKING:
    from matplotlib.figure import Figure

outputs = OutputSet(needs=cell_with("clustering"))
_MOST_FAILED = 0.1  # a range that fails more often would be judged on its easy replicates


@outputs.figure
def error(results: StudyResults) -> Figure:
    """Distance from the bound. RMSE per source over the Cramér-Rao bound, with 95% confidence intervals. Each wavelet
    method has, at each N, the octaves that gave it the least error. Flawed data are held against the bound without the
    flaw. The bound is for unbiased estimators. The spectral count has a weak penalty on the correlation between groups,
    which lets it lie below the bound where gaps are narrow.
    """
    rows = _on_grid(results, "rmse")
    rows = nonempty(rows[held_to_bound(results, rows)])
    rows = rows[rows["n_failed"] <= _MOST_FAILED * (rows["n_replicates"] + rows["n_failed"])]
    rows = rows.loc[rows.groupby(["case", "method", "n_samples"], sort=False)["value"].idxmin()]
    bounds = select(results.summary, quantity="cramer_rao_bound").groupby(["n_groups", "n_samples"])["value"].first()
    bound = bounds.reindex(pd.MultiIndex.from_frame(rows[["n_groups", "n_samples"]])).to_numpy()
    rows = rows.assign(value=rows["value"] / bound, standard_error=rows["standard_error"] / bound, bound=bound)
    figure = _curves(rows, "RMSE over the bound", 1, "Cramér-Rao bound")
    for ax in figure.axes:
        ax.set_yscale("log")
        shown = [1, 2, 5, 10, 20, 50]
        ax.set_yticks(shown, map(str, shown))
        ax.set_yticks([], minor=True)
    return figure


@outputs.figure
def count(results: StudyResults) -> Figure:
    """Right counts. How often each clustering finds the true number of exponents, with 95% confidence intervals. Each
    wavelet method has, at each N, the octaves that were right most often. A failed replicate counts as wrong.
    """
    return _curves(_right_counts(results), "Share of right counts", POWER, "four times in five")


@outputs.table(needs=Need("`solve`", lambda study: any("correct_count_rate" in cell.solve for cell in study.cells)))
def table_samples(results: StudyResults) -> pd.DataFrame:
    """Samples needed. The N at which each clustering counts right four times in five, with its standard error in
    brackets. Each wavelet method has the range of octaves that surely got there first.
    A failed replicate counts as wrong.
    """
    assert results.thresholds is not None
    found = select(results.thresholds, quantity="correct_count_rate")
    columns = ["cell", "method", "alpha", "value", "standard_error", "failure"]
    rows = _cases(results.cells.merge(found[columns], on="cell"))
    rows = rows.assign(
        has_doubt=rows["failure"].notna(),
        upper_limit=rows["value"] + Z95 * rows["standard_error"],
        is_out_of_reach=rows["failure"].fillna("").str.startswith(OUT_OF_REACH),
    )
    lines = []
    for (case, method), ranges in rows.groupby(["case", "method"], sort=False):
        best = ranges.sort_values(["has_doubt", "upper_limit", "is_out_of_reach"]).iloc[0]
        lines.append({"case": case, "method": method, "text": _describe(best)})
    return tables.pivot(nonempty(pd.DataFrame(lines)), {"case": "Data"}, "method")


def _describe(threshold: pd.Series) -> str:
    """Return an N and its error to two digits, with the first words of any doubt about it."""
    doubt = "" if pd.isna(threshold["failure"]) else re.split("[:,]", threshold["failure"])[0].lower()
    if pd.isna(threshold["value"]):
        return doubt
    value, error = (float(f"{threshold[name]:.2g}") for name in ("value", "standard_error"))
    return f"{value:,.0f} ({error:,.0f})" + (f"; {doubt}" if doubt else "")


def _on_grid(results: StudyResults, quantity: str) -> pd.DataFrame:
    """Return the rows at the listed sample sizes. Those that `solve` adds have only one range of octaves each."""
    rows = select(results.summary, quantity=quantity)
    return _cases(rows[~rows["from_solve"]] if "from_solve" in rows else rows)


def _right_counts(results: StudyResults) -> pd.DataFrame:
    """Return how often the count is right. A failed replicate counts as wrong."""
    rows = _on_grid(results, "correct_count_rate")
    total = rows["n_replicates"] + rows["n_failed"]
    hits = rows["value"].fillna(0) * rows["n_replicates"]
    errors = [estimate.error for estimate in map(rate, hits, total)]
    rows = rows.assign(value=hits / total, standard_error=errors, n_replicates=total)
    return rows.loc[rows.groupby(["case", "method", "n_samples"], sort=False)["value"].idxmax()]


def _cases(rows: pd.DataFrame) -> pd.DataFrame:
    """Name what was simulated, whichever scenario ran the method."""
    rows = headline(rows)
    rows = rows.assign(flaw="fbm")
    if "model" in rows:
        without_parameters = rows["model"].str.split(" (", regex=False).str.get(0)
        rows["flaw"] = without_parameters.str.replace("_", " ")
    rows = rows.assign(is_flawed=rows["flaw"] != "fbm").sort_values(["is_flawed", "n_groups", "mixing"])
    flaws = (", " + rows["flaw"]).mask(rows["flaw"] == "fbm", "")
    return rows.assign(
        case=rows["n_groups"].astype(str) + " exponents, " + rows["mixing"].map(in_words) + " mixing" + flaws
    )


def _curves(rows: pd.DataFrame, name: str, reference: float, label: str) -> Figure:
    figure, parts = page.facets(rows, rows["case"], x="Sample size N", y=name)
    for ax, part in parts:
        panels.curves(ax, part, "n_samples", "method", sorted(rows["method"].unique()), in_words)
        ax.axhline(reference, label=label, **REFERENCE)
        ticks(ax, "n_samples", np.unique(rows["n_samples"]))
    page.legend(figure)
    return figure
