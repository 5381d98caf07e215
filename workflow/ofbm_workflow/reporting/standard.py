"""Make the figures and tables that suit any study."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd
import scipy

from ofbm_io.style import REFERENCE, plain

from ..aggregation.nulls import matching_nulls
from ..aggregation.summaries import is_users_statistic
from ..config.studies import Cell, Study
from ..methods.kinds import gives_pvalue, is_bootstrapped
from ..study_results import StudyResults
from . import page, panels, published, tables
from .bound import held_to_bound
from .charts import by_setting, overview
from .declared import DIFFERENCE, name_of
from .output_sets import BASELINE, PUBLISHED, Need, OutputSet, cell_with
from .selection import cell_names, headline, nonempty, null_rows, rows_of, select, stored_cells, threshold_setting
from .style import BOUND, look

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

outputs = OutputSet()


def _statistics(cells: Sequence[Cell]) -> set[str]:
    variants = [variant for cell in cells for variant in cell.settings.methods]
    return {variant.name for variant in variants if is_users_statistic(variant)}


def _has_errors(study: Study) -> bool:
    """Return whether some estimator surely gives standard errors."""
    for cell in study.cells:
        for variant in cell.settings.estimators:
            if variant.method.uses_path or (cell.settings.resamples and is_bootstrapped(variant.method)):
                return True
    return False


def _has_own_estimator(study: Study) -> bool:
    return any(variant.call.own for cell in study.cells for variant in cell.settings.estimators)


def _has_other_parameters(study: Study) -> bool:
    return any(cell.settings.other_parameters for cell in study.cells)


def _estimates_exponents(study: Study) -> bool:
    return any(cell.settings.estimators and cell.settings.n_components for cell in study.cells)


def _has_axis(study: Study) -> bool:
    if any(cell.solve for cell in study.cells):
        return True
    varied = {(cell.scenario, cell.settings.true_hurst, cell.settings.n_samples, cell.is_null) for cell in study.cells}
    return len(varied) > len({cell.scenario for cell in study.cells}) and bool(_POWER.met(study))


def _has_null_pvalues(study: Study) -> bool:
    nulls = [cell for cell in study.cells if cell.is_null]
    return any(gives_pvalue(variant.method) for cell in nulls for variant in cell.settings.methods)


def _has_matching_null(study: Study) -> bool:
    matched = matching_nulls(study.cells)
    for number, cell in enumerate(study.cells):
        for variant in cell.settings.methods:
            if gives_pvalue(variant.method) and (number, variant.name) in matched:
                return True
    return False


_POWER = cell_with("test", "clustering", null=False)
_CLUSTERS = cell_with("clustering")
_ESTIMATOR = cell_with("estimator")
_ESTIMATES = cell_with("estimator", "clustering")


@outputs.figure(needs=PUBLISHED)
def against_published(results: StudyResults) -> Figure:
    """Our values against the printed ones. Whiskers are our 95% confidence intervals. A verdict also allows for the
    paper's own Monte Carlo error, and for its rounding.
    """
    return published.draw_against(results)


@outputs.table(needs=PUBLISHED)
def table_published(results: StudyResults) -> pd.DataFrame:
    """Printed values beside ours. Standard errors are in brackets. A value disagrees if chance and its rounding
    would part the two so far less than 3 times in 1,000.
    """
    return published.make_table(results)


@outputs.figure(needs=cell_with("test", "clustering", null=True))
def level(results: StudyResults) -> Figure:
    """Level. How often each method rejects where {null}, at each α, with 95% confidence intervals."""
    rows = null_rows(select(results.summary, quantity="rejection_rate"))
    if rows["alpha"].nunique() == 1:
        return by_setting(results, rows)
    figure, parts = _panel_per_cell(results, rows, x="Nominal level α", y="Rejection rate")
    for ax, part in parts:
        panels.curves(ax, part, "alpha", "method")
        panels.diagonal(ax, rows["alpha"].max())
    page.legend(figure)
    return figure


@outputs.figure(needs=_POWER)
def power(results: StudyResults) -> Figure:
    """Power. How often each method rejects, at the α nearest to 0.05, with 95% confidence intervals. Where {null},
    this is the level.
    """
    return overview(results, rows_of(results, ["rejection_rate"]))


@outputs.figure(needs=Need("a matching null", _has_matching_null))
def corrected_power(results: StudyResults) -> Figure:
    """Size-corrected power. Each method rejects at the threshold that gives it exactly the level α in the matching
    cell where {null}, so a liberal method gains nothing. The 95% confidence intervals include that threshold's error.
    """
    return overview(results, nonempty(rows_of(results, ["size_corrected_power"]).dropna(subset="value")))


@outputs.figure(needs=BASELINE)
def contrasts(results: StudyResults) -> Figure:
    """Differences from the baseline. Tests by their rejection rate, clusterings by ARI and estimators by RMSE, at the
    α nearest to 0.05. The methods see the same realizations, so the 95% confidence intervals are paired.
    """
    rows = rows_of(results, [name + DIFFERENCE for name in ("ari", "rejection_rate", "rmse")])
    rank = rows["quantity"].map({"ari": 0, "rejection_rate": 1, "rmse": 2})
    return overview(results, rows[rank == rank.groupby(rows["method"]).transform("min")])


@outputs.figure(needs=_CLUSTERS)
def scores(results: StudyResults) -> Figure:
    """Clustering scores. ARI and NMI at the α nearest to 0.05, with 95% confidence intervals. NMI is undefined for one
    true cluster.
    """
    return overview(results, rows_of(results, ["ari", "nmi"]))


@outputs.figure(needs=_ESTIMATES)
def rmse(results: StudyResults) -> Figure:
    """Estimation error. RMSE per component of each estimator, and of each clustering's averaged exponents, with 95%
    confidence intervals. Where it is drawn, the Cramér-Rao bound is the least that an unbiased estimator can have if
    it does not know the mixing.
    """
    rows = rows_of(results, ["rmse", "cramer_rao_bound"])
    is_bound = rows["quantity"] == "cramer_rao_bound"
    is_held = held_to_bound(results, rows) & rows["cell"].isin(rows.loc[is_bound, "cell"])
    shows_bound = rows["cell"].isin(rows.loc[is_held, "cell"])
    subjects = rows["component"].fillna("") if "component" in rows else pd.Series("", rows.index)
    # Estimates to which the bound does not apply get a panel apart, where it is not drawn.
    is_apart = shows_bound & ~is_held & ~is_bound & (subjects == subjects[is_bound].max())
    subjects = subjects.mask(is_apart, (subjects + ", no bound applies").str.removeprefix(", "))
    rows = rows.assign(quantity="rmse", method=rows["method"].replace("model", BOUND))[shows_bound | ~is_bound]
    return overview(results, rows, subjects)


@outputs.figure(needs=Need("standard errors", _has_errors, may_be_met=_has_own_estimator))
def coverage(results: StudyResults) -> Figure:
    """Coverage. How often estimate ± 1.96 standard errors covers the true value, with 95% confidence intervals."""
    return overview(results, rows_of(results, ["coverage"]))


@outputs.figure(needs=_ESTIMATOR)
def bias(results: StudyResults) -> Figure:
    """Bias. The mean error of each estimate, with 95% confidence intervals. Exponents run from the lowest to the
    highest, or for an estimator per channel, follow the channels.
    """
    rows = rows_of(results, ["bias"])
    if "component" in rows:
        return overview(results, rows)
    rows = rows.assign(component=rows["index"].astype(int) + 1)
    figure, parts = _panel_per_cell(results, rows, x="Component m", y="Bias")
    for ax, part in parts:
        panels.curves(ax, part, "component", "method")
        ax.axhline(0, **REFERENCE)
        ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    page.legend(figure)
    return figure


@outputs.figure(needs=Need("named parameters", _has_other_parameters))
def spread(results: StudyResults) -> Figure:
    """Spread. The standard deviation of each estimate, with 95% confidence intervals."""
    return overview(results, rows_of(results, ["sd"]))


@outputs.figure(needs=Need("p-values under the null", _has_null_pvalues))
def qq_pvalues(results: StudyResults) -> Figure:
    """P-values where {null}. Their quantiles against the uniform law; points below the line mean too many rejections.
    The grey band holds 95% of each quantile if the law is right.
    """
    null = select(results.decisions, cell=list(null_rows(results.cells)["cell"]))
    rows = nonempty(null.dropna(subset="pvalue").drop_duplicates(["cell", "method", "replicate"]))
    figure, parts = _panel_per_cell(results, rows, x="Uniform quantile", y="Quantile of p-value")
    for ax, part in parts:
        for k, (method, sample) in enumerate(part.groupby("method")):
            panels.qq(
                ax, sample["pvalue"], scipy.stats.uniform(), look(k, "method", method), plain(method), band=k == 0
            )
    page.legend(figure)
    return figure


@outputs.figure(needs=Need("estimates of exponents", _estimates_exponents))
def qq_estimates(results: StudyResults) -> Figure:
    """Normality of the estimates. Quantiles of the first and last standardised estimate against the normal law. The
    grey band holds 95% of each quantile if the law is right.
    """
    rows = nonempty(results.estimates.dropna(subset="hurst"))
    rows = rows[rows["estimator"] == rows.groupby("cell")["estimator"].transform("first")]
    rows = nonempty(rows[rows.groupby("cell")["replicate"].transform("nunique") > 1])
    figure, parts = _panel_per_cell(results, rows, x="Standard normal quantile", y="Standardised estimate")
    for ax, part in parts:
        ends = {part["component"].max(): (1, "last component"), 0: (0, "first component")}
        for k, (i, name) in sorted(ends.items()):
            sample = panels.standardised(part.loc[part["component"] == k, "hurst"].to_numpy())
            panels.qq(ax, sample, scipy.stats.norm(), look(i), name, band=k == 0)
    page.legend(figure)
    return figure


@outputs.figure(needs=_CLUSTERS)
def cluster_counts(results: StudyResults) -> Figure:
    """Number of clusters. How often each number is found, at the α nearest to 0.05. The true number is shaded, and
    whiskers are 95% confidence intervals.
    """
    rows = headline(select(results.summary, quantity="count_rate"))
    figure, parts = _panel_per_cell(results, rows, x="Number of clusters found", y="Share of replicates")
    true_counts = results.summary[results.summary["quantity"] == "true_count_rate"]
    for ax, part in parts:
        truth = true_counts[true_counts["cell"].isin(part["cell"])]
        panels.counts(ax, part, "method", sorted(rows["method"].unique()), rows["index"].max(), truth)
    page.legend(figure)
    return figure


@outputs.table(needs=cell_with("test", "clustering"))
def table_rejections(results: StudyResults) -> pd.DataFrame:
    """Rejection rates. How often each method rejects: the level where {null}, and otherwise the power. Monte Carlo
    standard errors are in brackets.
    """
    rows = select(results.summary, quantity="rejection_rate")
    return _table(results, rows.assign(heading=[f"α = {alpha:g}" for alpha in rows["alpha"]]))


@outputs.table(needs=BASELINE)
def table_contrasts(results: StudyResults) -> pd.DataFrame:
    """Differences from the baseline in figures. Each method minus the baseline of its kind, on the same realizations,
    at the α nearest to 0.05. Paired Monte Carlo standard errors are in brackets.
    """
    quantities = ["rejection_rate", "ari", "rmse", "coverage", *_measures(results)]
    rows = headline(rows_of(results, [name + DIFFERENCE for name in quantities]))
    rows = rows.assign(method=rows["method"] + " − " + rows["baseline"], heading=rows["quantity"].map(name_of))
    return _table(results, rows, 4)


@outputs.table(needs=Need("several N, or a swept gap", _has_axis))
def table_thresholds(results: StudyResults) -> pd.DataFrame:
    """Where a rate reaches its target. That is 80% for the power, unless `solve` sets another. The standard error, in
    brackets, covers both the Monte Carlo error and the interpolation between the two neighbouring points of the grid.
    """
    if results.thresholds is None or results.thresholds.empty:
        return pd.DataFrame({"note": ["No power curve crosses 80% within the grid. Widen the sweep, or use `solve`."]})
    lines = []
    for row in results.thresholds.to_dict("records"):
        is_size = row["along"] == "n_samples"
        found = between = ""
        if pd.notna(row["value"]):
            found = tables.with_error(row["value"], row["standard_error"], 0 if is_size else 4)
            between = f"{row['below']:.12g} and {row['above']:.12g}"
        note = "" if pd.isna(row["failure"]) else row["failure"]
        line = {
            "Setting": threshold_setting(row),
            "Method": row["method"],
            "α": "" if pd.isna(row["alpha"]) else f"{row['alpha']:g}",
            "Target": f"{name_of(row['quantity'])} {row['power']:g}",
            "Along": "N" if is_size else row["along"],
            "Reached at": found,
            "Between": between,
            "Failed": row["n_failed"],
            "Note": note,
        }
        lines.append(line)
    table = pd.DataFrame(lines)
    return table if table["Note"].any() else table.drop(columns="Note")


@outputs.table(needs=_CLUSTERS)
def table_scores(results: StudyResults) -> pd.DataFrame:
    """Clustering scores in figures. ARI, NMI and how often the number of clusters is right, at the α nearest to 0.05.
    Monte Carlo standard errors are in brackets.
    """
    rows = headline(select(results.summary, quantity=["ari", "nmi", "correct_count_rate"]))
    return _table(results, rows.assign(heading=rows["quantity"].map(name_of)))


@outputs.table(needs=_ESTIMATES)
def table_rmse(results: StudyResults) -> pd.DataFrame:
    """Estimation error in figures. RMSE per component, and how often estimate ± 1.96 standard errors covers the true
    value, and any measures of your own. Monte Carlo standard errors are in brackets.
    """
    by_component = ["bias", "sd"] if "component" in results.summary else []
    rows = headline(select(results.summary, quantity=["rmse", "coverage", *by_component, *_measures(results)]))
    return _table(results, rows.assign(heading=rows["quantity"].map(name_of)), 4)


@outputs.table(needs=Need("a statistic", lambda study: _statistics(study.cells)))
def table_statistics(results: StudyResults) -> pd.DataFrame:
    """Statistics. The mean of each over the replicates. Monte Carlo standard errors are in brackets."""
    rows = select(results.summary, method=sorted(_statistics(stored_cells(results))))
    places = rows["index"].map(lambda index: "" if pd.isna(index) else f" {index}")
    return _table(results, rows.assign(heading=rows["quantity"] + places), 4)


@outputs.table
def table_timings(results: StudyResults) -> pd.DataFrame:
    """Run times. The mean CPU time of one call, in milliseconds, which varies between runs and machines. Drawing the
    data and their wavelet transform count for no method. The bootstrap counts for the estimator, so add its time to
    that of a method which starts from it.
    """
    assert results.timings is not None
    rows = results.timings
    milliseconds = [float(f"{1000 * seconds:.3g}") for seconds in rows["seconds"]]  # to three digits
    texts = [f"{value:g}" for value in milliseconds]
    rows = rows.assign(text=texts, setting=rows["cell"].map(cell_names(results.cells)))
    return tables.pivot(nonempty(rows.dropna(subset="seconds")), {"setting": "Setting"}, "method")


def _panel_per_cell(
    results: StudyResults, rows: pd.DataFrame, *, x: str, y: str
) -> tuple[Figure, list[tuple[Axes, pd.DataFrame]]]:
    return page.facets(rows, rows["cell"].map(cell_names(results.cells)), x=x, y=y)


def _measures(results: StudyResults) -> set[str]:
    return {each["name"] for cell in results.metadata["settings"]["cells"] for each in cell.get("measures", ())}


def _table(results: StudyResults, rows: pd.DataFrame, decimals: int = 3) -> pd.DataFrame:
    rows = tables.formatted(rows, decimals=decimals).assign(setting=rows["cell"].map(cell_names(results.cells)))
    lines = {"setting": "Setting"}
    if "null_holds" in rows:
        lines["null_holds"] = "Null holds"
    elif results.cells["n_components"].any():  # a model need declare no exponents
        lines["n_groups"] = "True groups"
    lines["method"] = "Method"
    if "component" in rows and rows["parameter"].notna().any():
        lines["component"] = "Parameter"
    lines |= {"n_replicates": "Replicates", "n_failed": "Failed"}
    return tables.pivot(rows.fillna({"component": ""}), lines, "heading")
