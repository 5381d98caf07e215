"""Plots of an analysis's estimates, tests and channels."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.ticker import MaxNLocator

from ofbm_core.errors import InputError

from ..analysis.result import Findings
from ..output.style import MARKERS, Z95, colour, plain
from .axes import axis, legend
from .scaling import wavelets_of

MOST_NAMED = 100


def plot_estimates(analysis: Findings, ax: Axes | None = None, *, clustering: str | None = None) -> Axes:
    """Draw the sorted `eigen_bc` estimates with 95% intervals, and the verdict's exponents as bands.

    Args:
        analysis: The result of `analyze`.
        ax: The axes to draw on; by default the current ones.
        clustering: `graph` or `sort` colours the estimates by that method's groups. `invariant` makes its exponents
            the bands; its groups hold other sources than the eigenvalues', so they colour nothing.

    Returns:
        Those axes.

    Examples:
        >>> import ofbm_core as ofbm
        >>> from ofbm_core import plots
        >>> result = ofbm.analyze(ofbm.MultivariateFBM([0.4, 0.8]).sample(4096, rng=0))
        >>> ax = plots.plot_estimates(result)
    """
    ax, fit = axis(ax), wavelets_of(analysis).fits["eigen_bc"]
    order, result = np.argsort(fit.hurst), _part(analysis.clusters, clustering) if clustering else None
    labels, bands = np.zeros(analysis.rank, int), [(e.hurst, e.low, e.high) for e in analysis.verdict.exponents]
    coloured = result is not None and clustering not in ("invariant", "whittle")
    if result is not None and coloured:
        labels, bands = result.labels[order], []
    elif result is not None:
        bands = [(h, h - Z95 * e, h + Z95 * e) for h, e in zip(result.exponents, result.standard_errors, strict=True)]
    for group in np.unique(labels):
        at = np.flatnonzero(labels == group)
        errors = None if fit.standard_error is None else Z95 * fit.standard_error[order[at]]
        look = (colour(group), f"group {group + 1}") if coloured else ("black", "eigen_bc")
        marker = MARKERS[group % len(MARKERS)]
        ax.errorbar(at + 1, fit.hurst[order[at]], errors, marker=marker, ls="", lw=0.8, color=look[0], label=look[1])
    for group, (value, low, high) in enumerate(bands):
        ax.axhline(value, color=colour(group), linewidth=1, label=f"{clustering or 'verdict'}, group {group + 1}")
        ax.axhspan(low, high, color=colour(group), alpha=0.2, linewidth=0)
    ax.set(xlabel="Source, by ascending estimate", ylabel="Hurst exponent", xlim=(0.5, analysis.rank + 0.5))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    legend(ax, clustering if coloured else None)
    return ax


def plot_pairwise(analysis: Findings, ax: Axes | None = None) -> Axes:
    """Draw the p-value of `pair_test` for each pair of sorted estimates.

    Args:
        analysis: The result of `analyze`.
        ax: The axes to draw on; by default the current ones.

    Returns:
        Those axes.

    Examples:
        >>> import ofbm_core as ofbm
        >>> from ofbm_core import plots
        >>> result = ofbm.analyze(ofbm.MultivariateFBM([0.4, 0.8]).sample(4096, rng=0))
        >>> ax = plots.plot_pairwise(result)
    """
    ax, order = axis(ax), np.argsort(wavelets_of(analysis).fits["eigen_bc"].hurst)
    pvalues, edge = _part(analysis.tests, "pair").pvalues[np.ix_(order, order)], analysis.rank + 0.5
    image = ax.imshow(np.maximum(pvalues, 1e-300), norm=LogNorm(1e-4, 1), cmap="cividis", extent=(0.5, edge, edge, 0.5))
    ax.figure.colorbar(image, ax=ax, label="p-value", extend="min")
    ax.set(xlabel="Source, by ascending estimate", ylabel="Source, by ascending estimate")
    for side in (ax.xaxis, ax.yaxis):
        side.set_major_locator(MaxNLocator(integer=True))
    return ax


def plot_coherence(analysis: Findings, ax: Axes | None = None) -> Axes:
    """Draw the correlation between the channels' wavelet coefficients, averaged over the fitted octaves.

    Args:
        analysis: The result of `analyze`.
        ax: The axes to draw on; by default the current ones.

    Returns:
        Those axes.

    Examples:
        >>> import ofbm_core as ofbm
        >>> from ofbm_core import plots
        >>> result = ofbm.analyze(ofbm.MultivariateFBM([0.4, 0.8]).sample(4096, rng=0))
        >>> ax = plots.plot_coherence(result)
    """
    ax, spectra = axis(ax), wavelets_of(analysis).coefficients.between(*analysis.octaves).spectra()
    deviations = np.sqrt(np.diagonal(spectra, axis1=1, axis2=2))
    image = ax.imshow(
        (spectra / deviations[:, :, None] / deviations[:, None]).mean(axis=0), vmin=-1, vmax=1, cmap="RdBu_r"
    )
    ax.figure.colorbar(image, ax=ax, label="Wavelet coherence")
    _name_channels(ax, analysis, both=True)
    return ax


def plot_loadings(analysis: Findings, ax: Axes | None = None) -> Axes:
    """Draw the share of each channel's variance that each group of sources drives.

    Args:
        analysis: The result of `analyze`.
        ax: The axes to draw on; by default the current ones.

    Returns:
        Those axes.

    Examples:
        >>> import ofbm_core as ofbm
        >>> from ofbm_core import plots
        >>> result = ofbm.analyze(ofbm.MultivariateFBM([0.4, 0.8]).sample(4096, rng=0))
        >>> ax = plots.plot_loadings(result)
    """
    if analysis._sources is None:
        raise InputError("This analysis has no groups to draw. Its verdict says why.")
    ax, loadings = axis(ax), analysis._sources.loadings
    for group, (shares, top) in enumerate(zip(loadings.T, loadings.cumsum(axis=1).T, strict=True)):
        ax.bar(
            range(analysis.rank),
            shares,
            bottom=top - shares,
            color=colour(group),
            edgecolor="white",
            linewidth=0.3,
            label=f"group {group + 1}",
        )
    ax.set(ylabel="Share of variance", ylim=(0, 1), xlim=(-0.6, analysis.rank - 0.4))
    _name_channels(ax, analysis, both=False)
    legend(ax)
    return ax


def plot_windows(analysis: Findings, ax: Axes | None = None) -> Axes:
    """Draw the `eigen_bc` estimates in each sliding window, with 95% intervals.

    Args:
        analysis: The result of `analyze`.
        ax: The axes to draw on; by default the current ones.

    Returns:
        Those axes.

    Examples:
        >>> import ofbm_core as ofbm
        >>> from ofbm_core import plots
        >>> result = ofbm.analyze(ofbm.MultivariateFBM([0.4, 0.8]).sample(4096, rng=0), window=1024)
        >>> ax = plots.plot_windows(result)
    """
    if (table := analysis.windows) is None:
        raise InputError("This analysis has no sliding windows. Call analyze with window=.")
    ax, (unit, size) = axis(ax), analysis._prepared.scales.unit(table["stop"].iloc[0])
    time = (table["start"] + table["stop"]) / 2 * size
    for k in range(analysis.rank):
        values = table[f"hurst_{k + 1}"]
        ax.plot(time, values, color=colour(k), marker="o", markersize=2, linewidth=0.9, label=f"rank {k + 1}")
        if (errors := table.get(f"standard_error_{k + 1}")) is not None:
            ax.fill_between(
                time, values - Z95 * errors, values + Z95 * errors, color=colour(k), alpha=0.12, linewidth=0
            )
    ax.set(xlabel=f"Centre of the window ({unit})", ylabel="Hurst exponent")
    legend(ax)
    return ax


def plot_recordings(table: pd.DataFrame, ax: Axes) -> Axes:
    """A line for each recording in the table of `analyze_many`."""
    names = table["file"].unique()
    table = table.assign(line=table["file"].map({name: k + 1 for k, name in enumerate(names)}))
    own = table[table["estimator"] == "whittle"]
    ax.plot(own["hurst"], own["line"], "|", color="0.6", markersize=5, label="each channel alone")
    groups = table[table["estimator"] == "verdict"].drop_duplicates(["file", "group"])
    for firm, rows in groups.groupby("firm"):
        shade, label = (colour(0), "firm verdict") if firm else (colour(1), "not firm")
        ax.hlines(rows["line"], rows["low"], rows["high"], color=shade, linewidth=1)
        ax.plot(rows["hurst"], rows["line"], "o", color=shade, markerfacecolor=shade if firm else "white", label=label)
    if len(names) <= MOST_NAMED:
        ax.set_yticks(
            range(1, len(names) + 1), [plain(name if len(name) <= 30 else "…" + name[-29:]) for name in names]
        )
    ax.set(xlabel="Hurst exponent", ylabel="Recording", ylim=(len(names) + 0.7, 0.3))
    legend(ax)
    return ax


def _part(results: dict[str, Any], name: str) -> Any:
    if name not in results:
        raise InputError(f"This analysis has no '{name}' result. It has: {', '.join(results) or 'none'}.")
    return results[name]


def _name_channels(ax: Axes, analysis: Findings, *, both: bool) -> None:
    at = range(0, analysis.rank, -(-analysis.rank // 64))
    names = [plain(name if len(name := analysis.channels[k]) <= 18 else name[:17] + "…") for k in at]
    size = 8 if analysis.rank <= 32 else 5
    ax.set_xticks(at, names, rotation=90 if analysis.rank > 6 else 30, fontsize=size)
    ax.set_xlabel("Channel")
    if both:
        ax.set_yticks(at, names, fontsize=size)
