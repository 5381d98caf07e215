"""Plots that show where a power law holds."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch, Rectangle

from ofbm_core._types import Floats
from ofbm_core.errors import InputError, check_count
from ofbm_core.whittle.bands import Bands
from ofbm_core.whittle.ranges import Span, spectral_spans

from ..analysis.counting import Count
from ..analysis.result import Findings
from ..analysis.scales import rounded
from ..analysis.wavelet_methods import WaveletResults
from ..output.style import Z95, colour, plain
from .axes import axis, legend

_FITS = {"may hold for every source": "#8fc4e6", "fails for some source": "#f3c9a8"}
_MOST_TO_RECOUNT = 8  # channels
_MOST_NAMED = 7  # channels, as there are colours


def plot_spectrum(analysis: Findings, ax: Axes | None = None, *, sources: bool = False) -> Axes:
    """Draw each channel's spectrum against the period, with its own fitted power law over its own range.

    Args:
        analysis: The result of `analyze`.
        ax: The axes to draw on; by default the current ones.
        sources: Whether to draw the demixed sources and the verdict's fit instead, in a colour for each group.

    Returns:
        Those axes.

    Examples:
        >>> import ofbm_core as ofbm
        >>> from ofbm_core import plots
        >>> result = ofbm.analyze(ofbm.MultivariateFBM([0.4, 0.8]).sample(4096, rng=0))
        >>> ax = plots.plot_spectrum(result, sources=True)
    """
    ax, prepared, count = axis(ax), analysis._prepared, analysis._count
    few = analysis.rank <= _MOST_NAMED
    places, names = (
        list(range(analysis.rank)) if few else [0] * analysis.rank,
        analysis.channels if few else ["channels"],
    )
    fourier, curves = prepared.fourier, analysis._channel_spectra
    if sources:
        if count is None:
            raise InputError("This analysis has no fitted sources to draw. Its verdict says why.")
        fourier, bands = prepared.counted.projected(count.unmixing), count.fourier.bands
        fitted = count.source_spectra.T / (1 if prepared.increments else bands.differencing)
        curves = [np.array([2 * np.pi / bands.frequencies, each]) for each in fitted]
        places, names = count.fit.labels.tolist(), [f"H = {hurst:.2f}" for hurst in count.fit.exponents]
    seen = fourier.variances.T / (1 if prepared.increments else fourier.bands.differencing)
    if not sources and not prepared.increments:  # on a plateau, the increments' transform is mostly leakage
        other = prepared.undifferenced
        theirs = [np.interp(fourier.bands.frequencies, other.bands.frequencies, each) for each in other.variances.T]
        seen = np.where(np.array(theirs) < seen / 3, theirs, seen)
    periods, opacity = 2 * np.pi / fourier.bands.frequencies, 1 if len(seen) <= 16 else 0.25
    unit, size = prepared.scales.unit(periods[-1])
    for k, (place, dots, (along, line)) in enumerate(zip(places, seen, curves, strict=True)):
        level = dots[-1]
        look: dict[str, Any] = {"color": colour(place), "alpha": opacity}
        ax.plot(size * periods, dots / level, "o", markersize=2.4, markeredgewidth=0, **look)
        ax.plot(
            size * along,
            line / level,
            linewidth=1,
            label=plain(names[place]) if k == places.index(place) else None,
            **look,
        )
    if span := analysis.verdict.octaves:
        ax.axvspan(*(size * np.array(prepared.scales.periods(span))), color="0.94", zorder=0, label="verdict's range")
    ax.set(xscale="log", yscale="log", xlabel=f"Period ({unit})")
    ax.set_ylabel("Relative power")
    legend(ax)
    return ax


def plot_log_scale(analysis: Findings, ax: Axes | None = None) -> Axes:
    """Draw the log-scale diagram: log2 of the wavelet spectrum's eigenvalues against the octave.

    Args:
        analysis: The result of `analyze`.
        ax: The axes to draw on; by default the current ones.

    Returns:
        Those axes.

    Examples:
        >>> import ofbm_core as ofbm
        >>> from ofbm_core import plots
        >>> result = ofbm.analyze(ofbm.MultivariateFBM([0.4, 0.8]).sample(4096, rng=0))
        >>> ax = plots.plot_log_scale(result)
    """
    coefficients = wavelets_of(analysis).coefficients
    values = np.linalg.eigvalsh(coefficients.spectra()[coefficients.counts >= 2 * analysis.rank])
    logs = np.log2(np.where(values > 0, values, np.nan))
    ax = _diagram(axis(ax), analysis, logs, coefficients.counts, "eigenvalues")
    ax.set_ylabel(r"$\log_2 \lambda_m(2^j)$")
    legend(ax)
    return ax


def plot_group(analysis: Findings, ax: Axes | None = None, *, group: int = 1, residuals: bool = False) -> Axes:
    """Draw the log-scale diagram of one group's demixed sources.

    Args:
        analysis: The result of `analyze`.
        ax: The axes to draw on; by default the current ones.
        group: Which group, counted from 1 by ascending exponent.
        residuals: Whether to take away the straight fit. A band then shows how far the sources' mean strays by chance
            in Gaussian data.

    Returns:
        Those axes.

    Examples:
        >>> import ofbm_core as ofbm
        >>> from ofbm_core import plots
        >>> result = ofbm.analyze(ofbm.MultivariateFBM([0.4, 0.8]).sample(4096, rng=0))
        >>> ax = plots.plot_group(result, group=2, residuals=True)
    """
    if (sources := analysis._sources) is None:
        raise InputError("This analysis has no groups to draw. Its verdict says why.")
    check_count("group", group, 1, sources.labels.max() + 1)
    wavelets = wavelets_of(analysis)
    rows, counts = sources.unmixing[sources.labels == group - 1] * wavelets.scales, wavelets.coefficients.counts
    shown = counts >= min(8, counts[analysis.octaves[1] - 1])
    logs = np.log2(np.sum(rows @ wavelets.coefficients.spectra()[shown] * rows, axis=-1))
    logs -= logs[analysis.octaves[0] - 1]  # a source's scale is free
    ax = _diagram(axis(ax), analysis, logs - residuals * _line(analysis, logs, counts)[:, None], counts, "sources")
    if residuals:
        reach = Z95 * np.log2(np.e) * np.sqrt(2 / counts[shown] / len(rows))
        ax.fill_between(
            np.arange(len(logs)) + 1, -reach, reach, color=colour(1), alpha=0.15, lw=0, label="95% of means"
        )
    ax.set_ylabel("Distance from the fit" if residuals else r"$\log_2$ variance")
    legend(ax)
    return ax


def plot_ranges(analysis: Findings, ax: Axes | None = None) -> Axes:
    """Draw, for each range of octaves, whether a power law may hold there. Up to 8 channels also get its count.

    Args:
        analysis: The result of `analyze`.
        ax: The axes to draw on; by default the current ones.

    Returns:
        Those axes.

    Examples:
        >>> import ofbm_core as ofbm
        >>> from ofbm_core import plots
        >>> result = ofbm.analyze(ofbm.MultivariateFBM([0.4, 0.8]).sample(4096, rng=0))
        >>> ax = plots.plot_ranges(result)
    """
    ax, prepared, used = axis(ax), analysis._prepared, analysis.verdict.octaves
    spans = _shown_spans(prepared.counted.bands, used)
    firsts, lasts = (sorted(set(ends)) for ends in zip(*spans, strict=True))
    grades = np.full((len(firsts), len(lasts)), np.nan)
    for span in spans:
        fits = span == used or prepared.survey.fits(span)
        row, column = firsts.index(span[0]), lasts.index(span[1])
        grades[row, column] = not fits
        if fits and prepared.counted.n_channels <= _MOST_TO_RECOUNT:
            ax.text(column, row, _count_text(analysis, span), ha="center", va="center")
    edges = (np.arange(len(ends) + 1) - 0.5 for ends in (lasts, firsts))
    ax.pcolormesh(*edges, grades, cmap=ListedColormap(list(_FITS.values())), vmin=0, vmax=1, edgecolor="white")
    handles = [Patch(color=shade, label=label) for label, shade in _FITS.items()]
    if used:
        corner = lasts.index(used[1]) - 0.46, firsts.index(used[0]) - 0.46
        handles.append(ax.add_patch(Rectangle(corner, 0.92, 0.92, fill=False, lw=1.6, label="verdict's range")))
    ax.set(xlabel="Last octave", ylabel="First octave")
    ax.set_xticks(range(len(lasts)), map(str, lasts))
    ax.set_yticks(range(len(firsts)), map(str, firsts))
    ax.legend(handles=handles, title="A power law", alignment="left", loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def wavelets_of(analysis: Findings) -> WaveletResults:
    if analysis._wavelets is None or not analysis.fits:
        raise InputError(f"This plot needs the wavelet methods. {analysis._method_warnings[-1]}")
    return analysis._wavelets


def _shown_spans(bands: Bands, used: Span | None) -> list[Span]:
    return list(dict.fromkeys([*([used] if used else []), *(spectral_spans(bands, 4) or spectral_spans(bands, 2))]))


def _count_text(analysis: Findings, span: Span) -> str:
    """In brackets where the whole model then does not fit."""
    count, options = analysis._count, analysis._options
    try:
        if count is None or span != count.span:
            most = max(analysis.verdict.n_exponents or 0, 3)
            count = Count.of(
                analysis._prepared.counted.between(*span), options.level, options.signs, most, lambda: None
            )
    except InputError:  # too few frequencies
        return "?"
    return (
        f"{count.n_groups}+" if not count.is_complete else f"{count.n_groups}" if count.fits else f"({count.n_groups})"
    )


def _diagram(ax: Axes, analysis: Findings, logs: Floats, counts: np.ndarray, label: str) -> Axes:
    (first, last), octaves = analysis.octaves, np.arange(1, len(logs) + 1)
    ax.axvspan(first, last, color="0.92", label="fitted range", zorder=0)
    opacity = 0.9 if logs.shape[1] < 20 else 0.4
    ax.plot(octaves, logs, color=colour(0), marker="o", markersize=2.5, linewidth=0.8, alpha=opacity)[0].set_label(
        label
    )
    ax.plot(octaves, logs.mean(axis=1), color="black", linewidth=1.6, label="their mean")
    fitted, line = slice(first - 1, last), _line(analysis, logs, counts)
    ax.plot(octaves[fitted], line[fitted], "--", color=colour(1), linewidth=1.6, label="straight fit")
    ax.set(xlabel="Octave j", xticks=octaves)
    if analysis.settings["rate"]:
        top, marked = ax.secondary_xaxis("top"), octaves[:: 1 + len(octaves) // 8]
        unit, size = analysis._prepared.scales.unit(2)
        top.set_xticks(marked, [rounded(size * 2 ** (j + 0.5)) for j in marked])
        top.set_xlabel(f"Central period ({unit})")
    return ax


def _line(analysis: Findings, logs: Floats, counts: np.ndarray) -> Floats:
    """Fitted to the mean over the range, and given at every octave."""
    octaves, fitted = np.arange(1, len(logs) + 1), slice(analysis.octaves[0] - 1, analysis.octaves[1])
    slope, level = np.polyfit(octaves[fitted], logs.mean(axis=1)[fitted], 1, w=np.sqrt(counts[fitted]))
    return slope * octaves + level
