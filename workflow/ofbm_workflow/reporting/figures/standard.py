"""Figures and tables that suit any study."""

import pandas as pd

from ofbm_recordings.output.style import REFERENCE

from ...store.tables import StudyResults
from .. import tables
from ..declared import DIFFERENCE, name_of
from ..selection import cell_names, headline, nonempty, select, setting_text
from . import page, panels
from .charts import by_setting, facets, overview, rows_of


def level(results: StudyResults) -> page.Page:
    rows = select(results.summary, quantity="rejection_rate", n_groups=1)
    if rows["alpha"].nunique() == 1:
        return by_setting(results, rows)
    figure, parts = facets(rows, rows["cell"].map(cell_names(results.cells)), "Nominal level α", "Rejection rate")
    for ax, part in parts:
        panels.curves(ax, part, "alpha", "method")
        panels.diagonal(ax, rows["alpha"].max())
    page.legend(figure)
    return figure


def power(results: StudyResults) -> page.Page:
    return overview(results, rows_of(results, ["rejection_rate"]))


def corrected_power(results: StudyResults) -> page.Page:
    return overview(results, nonempty(rows_of(results, ["size_corrected_power"]).dropna(subset="value")))


def contrasts(results: StudyResults) -> page.Page:
    """Each method by the main quantity of its kind."""
    rows = rows_of(results, [name + DIFFERENCE for name in ("ari", "rejection_rate", "rmse")])
    rank = rows["quantity"].map({"ari": 0, "rejection_rate": 1, "rmse": 2})
    return overview(results, rows[rank == rank.groupby(rows["method"]).transform("min")])


def scores(results: StudyResults) -> page.Page:
    return overview(results, rows_of(results, ["ari", "nmi"]))


def rmse(results: StudyResults) -> page.Page:
    rows = rows_of(results, ["rmse", "cramer_rao_bound"])
    return overview(results, rows.assign(quantity="rmse", method=rows["method"].replace("model", page.BOUND)))


def coverage(results: StudyResults) -> page.Page:
    return overview(results, rows_of(results, ["coverage"]))


def bias(results: StudyResults) -> page.Page:
    rows = rows_of(results, ["bias"])
    rows = rows.assign(component=rows["index"].astype(int) + 1)
    figure, parts = facets(rows, rows["cell"].map(cell_names(results.cells)), "Component m", "Bias")
    for ax, part in parts:
        panels.curves(ax, part, "component", "method")
        ax.axhline(0, **REFERENCE)
        ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    page.legend(figure)
    return figure


def qq_pvalues(results: StudyResults) -> page.Page:
    from scipy import stats  # slow to import, and each figure is a job

    null = select(results.decisions, cell=list(select(results.cells, n_groups=1)["cell"]))
    rows = nonempty(null.dropna(subset="pvalue").drop_duplicates(["cell", "method", "replicate"]))
    figure, parts = facets(rows, rows["cell"].map(cell_names(results.cells)), "Uniform quantile", "Quantile of p-value")
    for ax, part in parts:
        for k, (method, sample) in enumerate(part.groupby("method")):
            panels.qq(ax, sample["pvalue"], stats.uniform(), page.place("method", method, k), method, band=k == 0)
    page.legend(figure)
    return figure


def qq_estimates(results: StudyResults) -> page.Page:
    from scipy import stats

    rows = nonempty(results.estimates.dropna(subset="hurst"))
    rows = rows[rows["estimator"] == rows.groupby("cell")["estimator"].transform("first")]
    rows = nonempty(rows[rows.groupby("cell")["replicate"].transform("nunique") > 1])
    figure, parts = facets(
        rows, rows["cell"].map(cell_names(results.cells)), "Standard normal quantile", "Standardised estimate"
    )
    for ax, part in parts:
        ends = {part["component"].max(): (1, "last component"), 0: (0, "first component")}
        for k, (i, name) in sorted(ends.items()):
            sample = panels.standardised(part.loc[part["component"] == k, "hurst"].to_numpy())
            panels.qq(ax, sample, stats.norm(), i, name, band=k == 0)
    page.legend(figure)
    return figure


def cluster_counts(results: StudyResults) -> page.Page:
    rows = headline(select(results.summary, quantity="count_rate"))
    figure, parts = facets(
        rows, rows["cell"].map(cell_names(results.cells)), "Number of clusters found", "Share of replicates"
    )
    for ax, part in parts:
        truth = results.summary[
            (results.summary["quantity"] == "true_count_rate") & results.summary["cell"].isin(part["cell"])
        ]
        panels.counts(ax, part, "method", sorted(rows["method"].unique()), rows["index"].max(), truth)
    page.legend(figure)
    return figure


def table_rejections(results: StudyResults) -> pd.DataFrame:
    rows = select(results.summary, quantity="rejection_rate")
    return _table(results, rows.assign(heading=[f"α = {alpha:g}" for alpha in rows["alpha"]]))


def table_contrasts(results: StudyResults) -> pd.DataFrame:
    rows = headline(rows_of(results, [name + DIFFERENCE for name in ("rejection_rate", "ari", "rmse", "coverage")]))
    rows = rows.assign(method=rows["method"] + " − " + rows["baseline"], heading=rows["quantity"].map(name_of))
    return _table(results, rows, 4)


def table_thresholds(results: StudyResults) -> pd.DataFrame:
    if results.thresholds is None or results.thresholds.empty:
        return pd.DataFrame(
            {"note": ["No power curve crosses 80% within the grid. Widen the sweep, or add sample sizes."]}
        )
    places = results.thresholds.columns[: results.thresholds.columns.get_loc("method")]
    return pd.DataFrame(
        {
            "Setting": ", ".join(setting_text(column, row[column]) for column in places if pd.notna(row[column])),
            "Method": row["method"],
            "α": f"{row['alpha']:g}",
            "Along": "N" if (is_size := row["along"] == "n_samples") else row["along"],
            "80% power at": tables.with_error(row["value"], row["standard_error"], 0 if is_size else 4),
            "Between": f"{row['below']:.12g} and {row['above']:.12g}",
        }
        for row in results.thresholds.to_dict("records")
    )


def table_scores(results: StudyResults) -> pd.DataFrame:
    rows = headline(select(results.summary, quantity=["ari", "nmi", "correct_count_rate"]))
    return _table(results, rows.assign(heading=rows["quantity"].map(name_of)))


def table_rmse(results: StudyResults) -> pd.DataFrame:
    rows = headline(select(results.summary, quantity=["rmse", "coverage"]))
    return _table(results, rows.assign(heading=rows["quantity"].map({"rmse": "RMSE", "coverage": "Coverage"})), 4)


def _table(results: StudyResults, rows: pd.DataFrame, decimals: int = 3) -> pd.DataFrame:
    rows = tables.formatted(rows, decimals=decimals).assign(setting=rows["cell"].map(cell_names(results.cells)))
    lines = {
        "setting": "Setting",
        "n_groups": "True groups",
        "method": "Method",
        "n_replicates": "Replicates",
        "n_failed": "Failed",
    }
    return tables.pivot(rows, lines, "heading")
