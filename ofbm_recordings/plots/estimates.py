"""Plot an analysis's estimates, tests and channels."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.ticker import MaxNLocator

from ofbm_core.errors import InputError
from ofbm_core.intervals import Z95
from ofbm_io.style import MARKERS, colour, plain

from ..analysis.answer import make_exponent
from ..analysis.result import AnalysisValues
from ..analysis.sources import find_loadings
from .axes import add_legend, given_or_current
from .scaling import check_has_wavelets, coefficients_of, count_of

MOST_NAMED = 100  # recordings
_LONGEST_FILE_NAME = 30
_MOST_TICKS = 64  # for channels
_LONGEST_CHANNEL_NAME = 18
_LEAST_PVALUE = 1e-4  # on the colour bar


def plot_estimates(analysis: AnalysisValues, ax: Axes | None = None, *, clustering: str | None = None) -> Axes:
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
    ax = given_or_current(ax)
    check_has_wavelets(analysis)
    fit = analysis.fits["eigen_bc"]
    order = np.argsort(fit.hurst)
    bands = analysis.verdict.exponents
    labels = np.zeros(analysis.rank, int)
    is_coloured = clustering not in (None, "invariant", "whittle")
    if clustering:
        result = _result_named(analysis.clusters, clustering)
        if is_coloured:
            labels, bands = result.labels[order], []
        else:
            bands = list(map(make_exponent, result.exponents, result.standard_errors, result.sizes))

    for group in np.unique(labels):
        places = np.flatnonzero(labels == group)
        members = order[places]
        margins = None if fit.standard_error is None else Z95 * fit.standard_error[members]
        ax.errorbar(
            places + 1,
            fit.hurst[members],
            margins,
            marker=MARKERS[group % len(MARKERS)],
            linestyle="",
            linewidth=0.8,
            color=colour(group) if is_coloured else "black",
            label=f"group {group + 1}" if is_coloured else "eigen_bc",
        )
    for group, band in enumerate(bands):
        ax.axhline(band.hurst, color=colour(group), linewidth=1, label=f"{clustering or 'verdict'}, group {group + 1}")
        ax.axhspan(band.low, band.high, color=colour(group), alpha=0.2, linewidth=0)
    ax.set(xlabel="Source, by ascending estimate", ylabel="Hurst exponent", xlim=(0.5, analysis.rank + 0.5))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    add_legend(ax, clustering if is_coloured else None)
    return ax


def plot_pairwise(analysis: AnalysisValues, ax: Axes | None = None) -> Axes:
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
    ax = given_or_current(ax)
    check_has_wavelets(analysis)
    order = np.argsort(analysis.fits["eigen_bc"].hurst)
    pvalues = _result_named(analysis.tests, "pair").pvalues[np.ix_(order, order)]
    edge = analysis.rank + 0.5
    positive = np.maximum(pvalues, np.finfo(float).tiny)
    image = ax.imshow(positive, norm=LogNorm(_LEAST_PVALUE, 1), cmap="cividis", extent=(0.5, edge, edge, 0.5))
    ax.figure.colorbar(image, ax=ax, label="p-value", extend="min")
    ax.set(xlabel="Source, by ascending estimate", ylabel="Source, by ascending estimate")
    for side in (ax.xaxis, ax.yaxis):
        side.set_major_locator(MaxNLocator(integer=True))
    return ax


def plot_coherence(analysis: AnalysisValues, ax: Axes | None = None) -> Axes:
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
    ax = given_or_current(ax)
    spectra = coefficients_of(analysis).between(*analysis.octaves).spectra()
    deviations = np.sqrt(np.diagonal(spectra, axis1=1, axis2=2))
    coherence = (spectra / deviations[:, :, None] / deviations[:, None]).mean(axis=0)
    image = ax.imshow(coherence, vmin=-1, vmax=1, cmap="RdBu_r")
    ax.figure.colorbar(image, ax=ax, label="Wavelet coherence")
    _name_channels(ax, analysis, both=True)
    return ax


def plot_loadings(analysis: AnalysisValues, ax: Axes | None = None) -> Axes:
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
    loadings = find_loadings(analysis.workings.prepared, count_of(analysis))
    ax = given_or_current(ax)
    bottom = np.zeros(analysis.rank)
    for group, shares in enumerate(loadings.T):
        look: dict[str, Any] = {"color": colour(group), "edgecolor": "white", "linewidth": 0.3}
        ax.bar(range(analysis.rank), shares, bottom=bottom, label=f"group {group + 1}", **look)
        bottom = bottom + shares
    ax.set(ylabel="Share of variance", ylim=(0, 1), xlim=(-0.6, analysis.rank - 0.4))
    _name_channels(ax, analysis, both=False)
    add_legend(ax)
    return ax


def plot_noise_edge(analysis: AnalysisValues, ax: Axes | None = None) -> Axes:
    """Draw the eigenvalues by which the sources were found, against the edge that white noise stays below.

    Args:
        analysis: The result of `analyze`.
        ax: The axes to draw on; by default the current ones.

    Returns:
        Those axes.

    Examples:
        >>> import ofbm_core as ofbm
        >>> from ofbm_core import plots
        >>> result = ofbm.analyze(ofbm.MultivariateFBM([0.4, 0.8]).sample(4096, rng=0))
        >>> ax = plots.plot_noise_edge(result)
    """
    prepared = analysis.workings.prepared
    search = prepared.search
    if not len(search.ratios):
        raise InputError("These data are too short to tell sources from noise, so there are no eigenvalues to draw.")
    is_shown = np.isfinite(search.edges)  # the others are zero, since the long periods hold too few values
    ratios, edges = search.ratios[is_shown], search.edges[is_shown]
    ranks = np.arange(1, len(ratios) + 1)
    is_source = ranks <= search.n_sources
    ax = given_or_current(ax)
    for kind, (chosen, label) in enumerate([(is_source, "sources"), (~is_source, "noise")]):
        ax.plot(ranks[chosen], ratios[chosen], MARKERS[kind], color=colour(kind), markersize=3.5, label=label)
    ax.plot(ranks, edges, color="black", linewidth=1, label="edge of the noise")
    ax.set(yscale="log", xlabel="Rank of the eigenvalue")
    ax.set_ylabel(f"Power above {prepared.scales.text(search.period)},\nover that at the shortest periods")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    add_legend(ax)
    return ax


def plot_windows(analysis: AnalysisValues, ax: Axes | None = None, *, channels: bool = False) -> Axes:
    """Draw the `eigen_bc` estimates in each sliding window, with 95% intervals.

    Args:
        analysis: The result of `analyze`.
        ax: The axes to draw on; by default the current ones.
        channels: Whether to draw each channel's own exponent instead.

    Returns:
        Those axes.

    Examples:
        >>> import ofbm_core as ofbm
        >>> from ofbm_core import plots
        >>> result = ofbm.analyze(ofbm.MultivariateFBM([0.4, 0.8]).sample(4096, rng=0), window=1024)
        >>> ax = plots.plot_windows(result)
    """
    table = analysis.windows
    if table is None:
        raise InputError("This analysis has no sliding windows. Call analyze with window=.")
    ax = given_or_current(ax)
    prepared = analysis.workings.prepared
    centres = (table["start"] + table["stop"]) / 2
    dates = prepared.cleaned.rows.dates
    if dates is None:
        unit = prepared.scales.unit(table["stop"].min())
        times = centres * unit.per_sample
        ax.set_xlabel(f"Centre of the window ({unit.name})")
    else:
        times = dates[centres.astype(int) - prepared.cleaned.kept.start]
        ax.set_xlabel("Centre of the window")

    prefix = "channel_" if channels else ""
    for place, name in enumerate(analysis.channels):
        values = table[f"{prefix}hurst_{place + 1}"]
        errors = table.get(f"{prefix}standard_error_{place + 1}")
        label = plain(name) if channels else f"rank {place + 1}"
        ax.plot(times, values, color=colour(place), marker="o", markersize=2, linewidth=0.9, label=label)
        if errors is not None:
            margins = Z95 * errors
            ax.fill_between(times, values - margins, values + margins, color=colour(place), alpha=0.12, linewidth=0)
    ax.set_ylabel("Hurst exponent")
    add_legend(ax)
    return ax


def plot_recordings(table: pd.DataFrame, ax: Axes) -> Axes:
    """Draw a line for each recording in the table of `analyze_many`."""
    places, names = pd.factorize(table["file"])
    table = table.assign(line=places + 1)
    own = table[table["power_law"].fillna(False)]
    ax.plot(own["hurst"], own["line"], "|", color="0.6", markersize=5, label="each channel alone")
    groups = table[table["estimator"] == "verdict"].drop_duplicates(["file", "group"])
    for is_firm, rows in groups.groupby("firm"):
        shade = colour(0 if is_firm else 1)
        ax.hlines(rows["line"], rows["low"], rows["high"], color=shade, linewidth=1)
        filling, label = (shade, "firm verdict") if is_firm else ("white", "not firm")
        ax.plot(rows["hurst"], rows["line"], "o", color=shade, markerfacecolor=filling, label=label)
    if len(names) <= MOST_NAMED:
        labels = [name if len(name) <= _LONGEST_FILE_NAME else f"…{name[1 - _LONGEST_FILE_NAME :]}" for name in names]
        ax.set_yticks(range(1, len(names) + 1), map(plain, labels))
    ax.set(xlabel="Hurst exponent", ylabel="Recording", ylim=(len(names) + 0.7, 0.3))
    add_legend(ax)
    return ax


def _result_named(results: dict[str, Any], name: str) -> Any:
    if name not in results:
        raise InputError(f"This analysis has no '{name}' result. It has: {', '.join(results) or 'none'}.")
    return results[name]


def _name_channels(ax: Axes, analysis: AnalysisValues, *, both: bool) -> None:
    """Label the horizontal axis with the channels' names, or both axes."""
    places = range(0, analysis.rank, math.ceil(analysis.rank / _MOST_TICKS))
    labels = []
    for place in places:
        name = analysis.channels[place]
        labels.append(plain(name if len(name) <= _LONGEST_CHANNEL_NAME else f"{name[: _LONGEST_CHANNEL_NAME - 1]}…"))
    size = 8 if analysis.rank <= _MOST_TICKS / 2 else 5
    ax.set_xticks(places, labels, rotation=90 if analysis.rank > 6 else 30, fontsize=size)
    ax.set_xlabel("Channel")
    if both:
        ax.set_yticks(places, labels, fontsize=size)
