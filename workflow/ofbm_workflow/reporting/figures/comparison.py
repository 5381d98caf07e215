"""The papers' methods beside the invariant ones, at two ranges of octaves."""

import pandas as pd

from ...store.tables import StudyResults
from .. import tables
from ..selection import headline, select
from . import page, panels

_CLUSTERINGS = ["invariant_clustering", "graph", "sort", "sort_folded", "silverman"]
_HEADINGS = {"rmse": "RMSE", "coverage": "Coverage", "coverage_when_right": "Coverage, groups right"}
_LINES = {"scenario": "Scenario", "octaves": "Octaves", "n_replicates": "Replicates"}


def clustering(results: StudyResults) -> page.Page:
    return _by_range(results, "ari", _CLUSTERINGS, "ARI")


def testing(results: StudyResults) -> page.Page:
    return _by_range(results, "rejection_rate", ["invariant_test", "chi2", "pair", "dip"], "Rejection rate")


def estimation(results: StudyResults) -> page.Page:
    return _by_range(results, "rmse", ["invariant_clustering", "graph", "sort", "eigen_bc"], "RMSE")


def table_clustering(results: StudyResults) -> pd.DataFrame:
    rows = headline(select(results.summary, quantity="ari"))
    rows = rows.assign(n_replicates=rows["n_replicates"] + rows["n_failed"])
    return tables.pivot(tables.formatted(rows, decimals=2), _LINES, "method")


def table_coverage(results: StudyResults) -> pd.DataFrame:
    rows = headline(select(results.summary, method="invariant_clustering", quantity=list(_HEADINGS)))
    rows = tables.formatted(rows).assign(heading=rows["quantity"].map(_HEADINGS))
    return tables.pivot(rows, _LINES | {"n_failed": "Failed"}, "heading")


def _by_range(results: StudyResults, quantity: str, methods: list[str], name: str) -> page.Page:
    rows = headline(select(results.summary, quantity=quantity, method=methods))
    first = rows["octaves"].str.partition("–")[0].astype(int)
    finer = first < first.groupby(rows["scenario"]).transform("max")
    scenarios = list(
        rows.sort_values("scenario", key=lambda names: ~names.str.contains("scenario"), kind="stable")[
            "scenario"
        ].unique()
    )
    figure, axes = page.grid(1, 2, 0.9 + 0.36 * len(scenarios), sharex=True, sharey=True)
    for ax, part, title in zip(axes.flat, (rows[~finer], rows[finer]), ("Coarser", "Finer"), strict=True):
        panels.dots(ax, part, part["scenario"], scenarios, "method", methods)
        usual = part["octaves"].mode()
        ax.set(xlabel=name, title=f"{title} range: octaves {usual.iloc[0]}" if len(usual) else "")
        if quantity == "rejection_rate":
            panels.nominal(ax, rows["alpha"].iloc[0], vertical=True)
    others = rows[rows["octaves"] != rows.groupby(finer)["octaves"].transform(lambda octaves: octaves.mode()[0])]
    figure.set_label(
        " ".join(
            f"{key} uses octaves {' and '.join(part['octaves'].unique())}." for key, part in others.groupby("scenario")
        )
    )
    page.legend(figure)
    return figure
