"""Draw the figures of the bivariate paper."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import scipy

from ofbm_core.intervals import Z95
from ofbm_io.style import REFERENCE, plain

from ...reporting import page, panels
from ...reporting.output_sets import OutputSet, cell_with
from ...reporting.selection import headline, nonempty, select, setting_text
from ...reporting.style import look
from ...study_results import StudyResults
from ..drawing import ADDED, GAP, evidence, example_of, facets, paper_rows, set_title

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

outputs = OutputSet(needs=cell_with("pair", gap=True))
_CORRELATION, _SIZE, _ALTERNATIVE = -0.6, 2**14, 0.2  # that the paper holds fixed, and the gap of its Fig. 1


@outputs.figure
def fig1(results: StudyResults) -> Figure:
    """Quantiles of the standardised difference between the two estimates against the normal law, under the null
    hypothesis (left) and an alternative (right). The grey band holds 95% of each quantile if the law is right.
    """
    rows = _rows(results, "difference_sd").query("n_replicates > 1")
    rows = nonempty(rows[(rows[ADDED] != "") | _is_at_stated_correlation(rows)])
    shown = []
    for gap in (0, _ALTERNATIVE):  # or the nearest that each scenario has
        distance = (rows["gap"] - gap).abs()
        shown.append(distance == distance.groupby(rows[ADDED]).transform("min"))
    rows = rows[np.any(shown, axis=0)].sort_values("n_samples", kind="stable")
    y = r"Quantile of standardised $\hat H_2 - \hat H_1$"
    figure, parts = facets(rows, "gap", x="Standard normal quantile", y=y, wrap=2, height=2.8)
    for ax, part in parts:
        gap = part["gap"].iloc[0]
        for i, row in enumerate(part.itertuples()):
            sample = panels.standardised(evidence(results, row.cell, f"{row.method}.difference"))
            panels.qq(ax, sample, scipy.stats.norm(), look(i), setting_text("n_samples", row.n_samples), band=i == 0)
        set_title(ax, part, f"{'Alternative' if gap else 'Null hypothesis'}: ΔH = {gap:g}")
        ax.legend(markerscale=2)
    return figure


@outputs.figure
def fig2(results: StudyResults) -> Figure:
    """Standard deviation of the estimated difference against the true gap, by sample size (left) and by the sources'
    correlation ρ₀ (right). Bands are 95% confidence intervals.
    """
    figure = _by_size_and_correlation(_rows(results, "difference_sd"), r"Standard deviation of $\hat H_2 - \hat H_1$")
    figure.axes[0].set_ylim(bottom=0)
    return figure


@outputs.figure(needs=cell_with("example"))
def fig3(results: StudyResults) -> Figure:
    """One realization (top), its log-scale diagram with the resamples' mean ± 1.96 standard deviations (middle), and
    the resampled exponents (bottom). Resampling each channel alone (left) destroys the dependence between channels;
    resampling them together (right) keeps it.
    """
    cell, settings, field = example_of("bivariate", results)
    m = len(settings["hurst"])
    first, last = settings["octaves"]
    octaves = np.arange(first, last + 1)
    figure = page.blank(7)
    axes = figure.subplot_mosaic([["path", "path"], ["componentwise", "joint"], ["componentwise H", "joint H"]])
    page.notes(figure).remark = page.ONE_REALIZATION
    estimates = select(results.estimates, cell=cell, replicate=0)["hurst"].to_numpy()
    path = field("path").reshape(-1, m)
    for k in range(m):
        time = np.linspace(0, settings["n_samples"], len(path))
        axes["path"].plot(time, path[:, k], color=look(k + 2)["color"], linewidth=0.8, label=f"$Y_{k + 1}$")
        page.record(axes["path"], f"channel {k + 1}", time, path[:, k])
    axes["path"].set(xlabel="Time (samples)", ylabel="Path")
    axes["path"].legend(ncols=m)
    for kind, title in (
        ("componentwise", "Each channel resampled alone"),
        ("joint", "Channels resampled together"),
    ):
        resampled = field(f"{kind}_log_spectra").reshape(len(octaves), -1, m)
        _log_scale(axes[kind], octaves, field("log_spectrum").reshape(-1, m), resampled)
        axes[kind].set_title(title)
        _histograms(axes[f"{kind} H"], field(f"{kind}_resamples").reshape(-1, m), estimates, settings["hurst"])
    axes["joint"].sharey(axes["componentwise"])
    axes["joint H"].sharex(axes["componentwise H"])
    axes["joint H"].autoscale()
    axes["joint"].legend()
    axes["joint H"].legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3 if page.width() > 6 else 1)
    return figure


@outputs.figure
def fig4(results: StudyResults) -> Figure:
    """Monte Carlo standard deviation of the estimated difference over its mean bootstrap estimate. Above 1, the
    bootstrap understates the spread. Bands are 95% confidence intervals.
    """
    figure = _by_size_and_correlation(_rows(results, "difference_sd_ratio"), "Monte Carlo / bootstrap deviation")
    for ax in figure.axes:
        ax.axhline(1, **REFERENCE)
    return figure


@outputs.figure
def fig5(results: StudyResults) -> Figure:
    """Rejection rate of the pair test against the true gap, by sample size (left) and correlation (right). The first
    point of each curve is the level. Bands are 95% confidence intervals.
    """
    rows = headline(_rows(results, "rejection_rate"))
    figure = _by_size_and_correlation(rows, "Rejection rate")
    for ax in figure.axes:
        ax.axhline(rows["alpha"].iloc[0], **REFERENCE)
        ax.text(rows["gap"].max(), rows["alpha"].iloc[0] + 0.015, "nominal level", ha="right", fontsize="small")
        ax.set_ylim(0, 1.03)
    return figure


def _rows(results: StudyResults, quantity: str) -> pd.DataFrame:
    """Return the rows that have a gap. Those that fit neither of the paper's two panels count as added."""
    rows = paper_rows("bivariate", results, quantity=quantity)
    rows = nonempty(rows.dropna(subset="gap") if "gap" in rows else rows[:0])
    is_stated = _is_at_stated_correlation(rows)
    fits = is_stated.where(rows["scenario"] == "sizes", ~is_stated & (rows["n_samples"] == _SIZE))
    added = rows[ADDED].where(rows[ADDED] != "", rows["scenario"].mask(fits, ""))
    correlations = [_text("correlation", value) for value in rows["correlation"]]
    return rows.assign(**{ADDED: added.where(added == "", added + ", " + correlations)})


def _is_at_stated_correlation(rows: pd.DataFrame) -> pd.Series:
    return pd.to_numeric(rows["correlation"], errors="coerce") == _CORRELATION  # a matrix has a text there


def _by_size_and_correlation(rows: pd.DataFrame, name: str) -> Figure:
    is_added = rows[ADDED] != ""
    by_size = rows[is_added | _is_at_stated_correlation(rows)]
    by_correlation = rows[~is_added & (rows["n_samples"] == _SIZE)]
    both = pd.concat([by_size, by_correlation], keys=[False, True], names=["by correlation", None]).reset_index(0)
    figure, parts = facets(both.reset_index(drop=True), "by correlation", x=GAP, y=name, wrap=2, height=2.9)
    for ax, part in parts:
        first = part.iloc[0]
        fixed, varied = ("n_samples", "correlation") if first["by correlation"] else ("correlation", "n_samples")
        ax.set_title("")
        panels.curves(ax, part.drop(columns="by correlation"), "gap", varied, name=partial(_text, varied))
        ax.legend(
            title=plain(first[ADDED]) or f"At {_text(fixed, first[fixed])}",
            loc="lower center",
            bbox_to_anchor=(0.5, 1),
            ncols=3 if page.width() > 6 else 1,
            columnspacing=0.8,
            handlelength=1.5,
        )
    return figure


def _text(column: str, value: float) -> str:
    return setting_text(column, value).replace("correlation", "ρ₀")


def _log_scale(ax: Axes, octaves: np.ndarray, observed: np.ndarray, resampled: np.ndarray) -> None:
    for k in range(observed.shape[1]):
        ax.plot(octaves, observed[:, k], label=None if k else "data", **look(0))
        mean = resampled[:, :, k].mean(axis=1)
        spread = Z95 * resampled[:, :, k].std(axis=1)
        style = {"color": look(1)["color"], "linestyle": "--", "marker": "x", "capsize": 2, "markeredgewidth": 0.8}
        ax.errorbar(octaves, mean, spread, label=None if k else "resamples", **style)
        page.record(ax, f"data {k + 1}", octaves, observed[:, k])
        page.record(ax, f"resamples {k + 1}", octaves, mean, low=mean - spread, high=mean + spread)
    ax.set(xlabel="Octave j", ylabel=r"$\log_2 \lambda_m(2^j)$", xticks=octaves)


def _histograms(ax: Axes, resamples: np.ndarray, estimates: np.ndarray, truth: list[float]) -> None:
    for k, column in enumerate(resamples.T):
        panels.histogram(ax, column, "auto", 1, None if k else "resamples")
        ax.axvline(estimates[k], color=look(0)["color"], label=None if k else "estimate")
        ax.axvline(truth[k], label=None if k else "true H", **REFERENCE)
    ax.set(xlabel="Exponent", ylabel="Density")
