"""The plots that `ofbm_core.plots` exports."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.ticker import MaxNLocator

from ..errors import InputError
from ..output.style import MARKERS, Z95, colour, plain
from .analysis.result import Findings


def plot_log_scale(analysis: Findings, ax: Axes | None = None) -> Axes:
    """log2 eigenvalues against the octave, with the fitted range."""
    ax, (first, last) = _axis(ax), analysis.octaves
    values = np.linalg.eigvalsh(analysis._spectra[analysis._counts >= 2 * analysis.rank])
    logs, octaves = np.log2(np.where(values > 0, values, np.nan)), np.arange(1, len(values) + 1)
    ax.axvspan(first, last, color="0.92", label="fitted range")
    lines = ax.plot(
        octaves,
        logs,
        color=colour(0),
        marker="o",
        markersize=2.5,
        linewidth=0.8,
        alpha=0.9 if analysis.rank < 20 else 0.4,
    )
    lines[0].set_label("eigenvalues")
    mean, fitted = logs.mean(axis=1), slice(first - 1, last)
    ax.plot(octaves, mean, color="black", linewidth=1.6, label="their mean")
    line = np.polyfit(octaves[fitted], mean[fitted], 1, w=np.sqrt(analysis._counts[fitted]))
    ax.plot(
        octaves[fitted],
        np.polyval(line, octaves[fitted]),
        color=colour(1),
        linestyle="--",
        linewidth=1.6,
        label="straight fit",
    )
    ax.set(xlabel="Octave j", ylabel=r"$\log_2 \lambda_m(2^j)$", xticks=octaves)
    if rate := analysis.settings["rate"]:
        top = ax.secondary_xaxis("top")
        top.set_xticks(octaves, [f"{rate / 2 ** (j + 0.5):.3g}" for j in octaves])
        top.set_xlabel("Centre frequency (Hz)")
    _legend(ax)
    return ax


def plot_estimates(analysis: Findings, ax: Axes | None = None, *, clustering: str | None = None) -> Axes:
    """The sorted `eigen_bc` estimates with 95% intervals, coloured by a clustering: by default the first."""
    ax, fit = _axis(ax), analysis.fits["eigen_bc"]
    name = clustering or next(iter(analysis.clusters), None)
    order = np.argsort(fit.hurst)
    result = _part(analysis.clusters, name) if name else None
    labels = (
        np.zeros(analysis.rank, int)
        if result is None
        else result.labels
        if name == "invariant"
        else result.labels[order]
    )
    for group in np.unique(labels):
        at = np.flatnonzero(labels == group)
        errors = None if fit.standard_error is None else Z95 * fit.standard_error[order[at]]
        marker = MARKERS[group % len(MARKERS)]
        ax.errorbar(
            at + 1,
            fit.hurst[order[at]],
            errors,
            color=colour(group),
            marker=marker,
            linestyle="",
            linewidth=0.8,
            label=f"group {group + 1}",
        )
        if result is not None and name == "invariant":
            ends, value, error = (
                [at[0] + 0.55, at[-1] + 1.45],
                result.exponents[group],
                Z95 * result.standard_errors[group],
            )
            ax.plot(ends, [value, value], color=colour(group), linewidth=1)
            ax.fill_between(ends, value - error, value + error, color=colour(group), alpha=0.2, linewidth=0)
    ax.set(xlabel="Source, by ascending estimate", ylabel="Hurst exponent")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if name:
        _legend(ax, name)
    return ax


def plot_pairwise(analysis: Findings, ax: Axes | None = None) -> Axes:
    """The p-value of each pair of sorted estimates."""
    ax, order = _axis(ax), np.argsort(analysis.fits["eigen_bc"].hurst)
    pvalues, edge = _part(analysis.tests, "pair").pvalues[np.ix_(order, order)], analysis.rank + 0.5
    image = ax.imshow(np.maximum(pvalues, 1e-300), norm=LogNorm(1e-4, 1), cmap="cividis", extent=(0.5, edge, edge, 0.5))
    ax.figure.colorbar(image, ax=ax, label="p-value", extend="min")
    ax.set(xlabel="Source, by ascending estimate", ylabel="Source, by ascending estimate")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))
    return ax


def plot_coherence(analysis: Findings, ax: Axes | None = None) -> Axes:
    """S_ab / √(S_aa S_bb), averaged over the fitted octaves."""
    ax, spectra = _axis(ax), analysis._spectra[analysis.octaves[0] - 1 : analysis.octaves[1]]
    deviations = np.sqrt(np.diagonal(spectra, axis1=1, axis2=2))
    image = ax.imshow(
        (spectra / deviations[:, :, None] / deviations[:, None]).mean(axis=0), vmin=-1, vmax=1, cmap="RdBu_r"
    )
    ax.figure.colorbar(image, ax=ax, label="Wavelet coherence")
    _name_channels(ax, analysis, both=True)
    return ax


def plot_loadings(analysis: Findings, ax: Axes | None = None) -> Axes:
    """The share of each channel's variance that each invariant group drives."""
    ax, loadings = _axis(ax), _part(analysis.clusters, "invariant").loadings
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
    _legend(ax)
    return ax


def plot_windows(analysis: Findings, ax: Axes | None = None) -> Axes:
    """The exponents in each sliding window."""
    if (table := analysis.windows) is None:
        raise InputError("This analysis has no sliding windows. Call analyze with window=.")
    ax, rate = _axis(ax), analysis.settings["rate"]
    time = (table["start"] + table["stop"]) / 2 / (rate or 1)
    for k in range(analysis.rank):
        values = table[f"hurst_{k + 1}"]
        ax.plot(time, values, color=colour(k), marker="o", markersize=2, linewidth=0.9, label=f"rank {k + 1}")
        if (errors := table.get(f"standard_error_{k + 1}")) is not None:
            ax.fill_between(
                time, values - Z95 * errors, values + Z95 * errors, color=colour(k), alpha=0.12, linewidth=0
            )
    ax.set(xlabel=f"Centre of the window ({'s' if rate else 'samples'})", ylabel="Hurst exponent")
    _legend(ax)
    return ax


def _axis(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.gca()


def _part(results: dict[str, Any], name: str) -> Any:
    if name not in results:
        raise InputError(f"This analysis has no '{name}' result. It has: {', '.join(results) or 'none'}.")
    return results[name]


def _legend(ax: Axes, title: str | None = None) -> None:
    if len(ax.get_legend_handles_labels()[0]) <= 14:
        ax.legend(title=title, loc="upper left", bbox_to_anchor=(1, 1))


def _name_channels(ax: Axes, analysis: Findings, *, both: bool) -> None:
    at = range(0, analysis.rank, -(-analysis.rank // 64))
    names = [plain(name if len(name := analysis.channels[k]) <= 18 else name[:17] + "…") for k in at]
    size = 8 if analysis.rank <= 32 else 5
    ax.set_xticks(at, names, rotation=90 if analysis.rank > 6 else 30, fontsize=size)
    ax.set_xlabel("Channel")
    if both:
        ax.set_yticks(at, names, fontsize=size)
