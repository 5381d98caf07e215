"""Show the papers' methods beside the invariant ones, at two ranges of octaves."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import pandas as pd

from ...reporting import page, panels, tables
from ...reporting.output_sets import OutputSet, cell_with
from ...reporting.selection import headline, select
from ...study_results import StudyResults
from ..drawing import in_words

if TYPE_CHECKING:
    from matplotlib.figure import Figure

outputs = OutputSet(needs=cell_with("clustering"))
_CLUSTERINGS = ["invariant_clustering", "graph", "sort", "sort_folded", "silverman"]
_HEADINGS = {"rmse": "RMSE", "coverage": "Coverage", "coverage_when_right": "Coverage, groups right"}
_LINES = {"scenario": "Scenario", "octaves": "Octaves", "n_replicates": "Replicates"}


@outputs.figure
def clustering(results: StudyResults) -> Figure:
    """Clustering. Mean ARI of each method on the same realizations, at the graph paper's octaves (left) and at a finer
    range (right), with 95% confidence intervals. Colours differ by the method, and panels by the octaves.
    """
    return _by_range(results, "ari", _CLUSTERINGS, "ARI")


@outputs.figure(needs=cell_with("test"))
def testing(results: StudyResults) -> Figure:
    """Testing. How often each test rejects equality at α = 0.05, on the same realizations, with 95% confidence
    intervals. Where all exponents are equal, this is the level.
    """
    return _by_range(results, "rejection_rate", ["invariant_test", "chi2", "pair", "dip"], "Rejection rate")


@outputs.figure
def estimation(results: StudyResults) -> Figure:
    """Estimation. RMSE per component of the eigenvalue regression, and of the exponents after each clustering, with
    95% confidence intervals.
    """
    return _by_range(results, "rmse", ["invariant_clustering", "graph", "sort", "eigen_bc"], "RMSE")


@outputs.table
def table_clustering(results: StudyResults) -> pd.DataFrame:
    """Clustering in figures. Mean ARI at α = 0.05. Monte Carlo standard errors are in brackets."""
    rows = headline(select(results.summary, quantity="ari"))
    rows = rows.assign(n_replicates=rows["n_replicates"] + rows["n_failed"])
    return tables.pivot(tables.formatted(rows, decimals=2), _LINES, "method")


@outputs.table(needs=cell_with("invariant_clustering"))
def table_coverage(results: StudyResults) -> pd.DataFrame:
    """Errors of the invariant clustering. Its RMSE, how often its exponent ± 1.96 standard errors covers the truth,
    and the same when it found the right groups. Monte Carlo standard errors are in brackets.
    """
    rows = headline(select(results.summary, method="invariant_clustering", quantity=list(_HEADINGS)))
    answers = rows.groupby("cell")["n_replicates"].transform("max")  # the last column rests on only some of them
    rows = tables.formatted(rows).assign(heading=rows["quantity"].map(_HEADINGS), n_replicates=answers)
    return tables.pivot(rows, _LINES | {"n_failed": "Failed"}, "heading")


def _name_scenario(name: str) -> str:
    """Return "M = 6, Scenario 2" for m6_scenario2, and "Noisy, split" for noisy_split."""
    name = re.sub(r"^m(\d+)_scenario", r"M = \1, Scenario ", name)
    name = re.sub(r"_(equal|split)$", r", \1", name).replace("_", " ")
    return name[0].upper() + name[1:]


def _by_range(results: StudyResults, quantity: str, methods: list[str], name: str) -> Figure:
    rows = headline(select(results.summary, quantity=quantity, method=methods))
    first = rows["octaves"].str.split("–").str.get(0).astype(int)
    finer = first < first.groupby(rows["scenario"]).transform("max")
    scenarios = sorted(rows["scenario"].unique(), key=lambda name: "scenario" not in name)  # the graph paper's first
    names = list(map(_name_scenario, scenarios))
    figure, parts = page.facets(rows, finer.astype(int), 0, x=name, height=0.9 + 0.36 * len(scenarios), sharex=True)
    for (ax, part), title in zip(parts, ("Coarser", "Finer"), strict=False):
        panels.dots(ax, part, part["scenario"].map(_name_scenario), names, "method", methods, in_words)
        ax.set_title(f"{title} range: octaves {part['octaves'].mode().iloc[0]}")
        if quantity == "rejection_rate":
            panels.nominal(ax, rows["alpha"].iloc[0], vertical=True)
    usual = rows.groupby(finer)["octaves"].transform(lambda octaves: octaves.mode().iloc[0])
    others = rows[rows["octaves"] != usual]
    page.notes(figure).remark = " ".join(
        f"“{_name_scenario(str(key))}” uses octaves {' and '.join(part['octaves'].unique())}."
        for key, part in others.groupby("scenario")
    )
    page.legend(figure)
    return figure
