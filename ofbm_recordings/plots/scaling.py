"""Plot where a power law holds."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch, Rectangle

from ofbm_core._types import Floats, Ints
from ofbm_core.errors import InputError, check_count
from ofbm_core.intervals import Z95
from ofbm_core.wavelet.coefficients import Coefficients
from ofbm_io.style import COLOURS, colour, plain

from ..analysis.counting import Count, count_exponents
from ..analysis.result import AnalysisValues
from ..analysis.scales import short_number
from ..analysis.spans import FEWEST_OCTAVES, Span, spectral_spans
from .axes import add_legend, given_or_current

_GRADES = {"may hold for every source": "#8fc4e6", "fails for some source": "#f3c9a8"}
_MOST_TO_RECOUNT = 8  # channels
_MOST_GROUPS = 3  # in such a count, unless the verdict has more
_MOST_OPAQUE = 16  # series; more are drawn faintly
_FEWEST_COEFFICIENTS = 8  # of an octave that a group's diagram shows
_MOST_PERIODS = 8  # on the upper axis


def plot_spectrum(analysis: AnalysisValues, ax: Axes | None = None, *, sources: bool = False) -> Axes:
    """Draw each channel's spectrum against the period, with its own fit over the range that they share.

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
    spectra = _spectra_of_sources(analysis) if sources else _spectra_of_channels(analysis)
    ax = given_or_current(ax)
    scales, bands = analysis.workings.prepared.scales, analysis.workings.prepared.fourier.bands
    unit = scales.unit(bands.periods.min())
    periods = unit.per_sample * bands.periods
    fitted_periods = periods[bands.place(*spectra.span)]
    unlabelled = dict(enumerate(spectra.names))
    for kind, observed, fitted in zip(spectra.kinds, spectra.observed, spectra.fitted, strict=True):
        level = observed[-1]  # at the shortest period
        look: dict[str, Any] = {"color": colour(kind), "alpha": 1 if len(spectra.kinds) <= _MOST_OPAQUE else 0.25}
        label = plain(unlabelled.pop(kind)) if kind in unlabelled else None
        ax.plot(periods, observed / level, "o", markersize=2.4, markeredgewidth=0, **look)
        ax.plot(fitted_periods, fitted / level, linewidth=1, label=label, **look)
    shortest, longest = unit.per_sample * np.array(scales.periods(spectra.span))
    ax.axvspan(shortest, longest, color="0.94", zorder=0, label="fitted range")
    ax.set(xscale="log", yscale="log", xlabel=f"Period ({unit.name})", ylabel="Relative power")
    add_legend(ax)
    return ax


@dataclass(frozen=True, eq=False)
class _ShownSpectra:
    """The spectra of some series, as paths or as increments, whichever the user gave."""

    observed: Floats  # (series, all bands)
    fitted: Floats  # (series, the bands of `span`)
    span: Span
    kinds: list[int]  # each series' colour, and its place among the names
    names: list[str]


def _spectra_of_channels(analysis: AnalysisValues) -> _ShownSpectra:
    prepared, span = analysis.workings.prepared, analysis.workings.channels.span
    bands = prepared.fourier.bands
    observed = prepared.fourier.variances.T
    fitted = prepared.power_laws.estimate(span).spectra
    if not prepared.increments:
        observed = observed / bands.differencing
        fitted = fitted / bands.between(*span).differencing
    if analysis.rank <= len(COLOURS):
        return _ShownSpectra(observed, fitted, span, list(range(analysis.rank)), analysis.channels)
    return _ShownSpectra(observed, fitted, span, [0] * analysis.rank, ["channels"])


def _spectra_of_sources(analysis: AnalysisValues) -> _ShownSpectra:
    prepared, count = analysis.workings.prepared, analysis.workings.count
    if count is None:
        raise InputError("This analysis has no fitted sources to draw. Its verdict says why.")
    observed = prepared.counted.projected(count.unmixing).variances.T
    fitted = count.source_spectra.T
    if not prepared.increments:
        observed = observed / prepared.counted.bands.differencing
        fitted = fitted / count.fourier.bands.differencing
    exponents = [group.hurst for group in analysis.verdict.exponents] or count.fit.exponents.tolist()
    return _ShownSpectra(observed, fitted, count.span, count.fit.labels.tolist(), [f"H = {h:.2f}" for h in exponents])


def plot_log_scale(analysis: AnalysisValues, ax: Axes | None = None) -> Axes:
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
    coefficients = coefficients_of(analysis)
    eigenvalues = np.linalg.eigvalsh(coefficients.spectra()[coefficients.counts >= 2 * analysis.rank])
    logs = np.log2(np.where(eigenvalues > 0, eigenvalues, np.nan))
    ax = given_or_current(ax)
    _draw_diagram(ax, analysis, logs, coefficients.counts, "eigenvalues")
    ax.set_ylabel(r"$\log_2 \lambda_m(2^j)$")
    add_legend(ax)
    return ax


def plot_group(analysis: AnalysisValues, ax: Axes | None = None, *, group: int = 1, residuals: bool = False) -> Axes:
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
    count = count_of(analysis)
    check_count("group", group, 1, count.n_groups)
    coefficients = coefficients_of(analysis)
    counts = coefficients.counts
    first, last = analysis.octaves
    assert analysis.unmixing is not None
    rows = analysis.unmixing[count.fit.labels == group - 1] * analysis.workings.wavelets.scales
    is_shown = counts >= min(_FEWEST_COEFFICIENTS, counts[last - 1])
    logs = np.log2(np.vecdot(rows @ coefficients.spectra()[is_shown], rows))  # (octaves, sources)
    logs -= logs[first - 1]  # a source's scale is free
    if residuals:
        logs -= _fit_line(analysis, logs, counts)[:, None]
    ax = given_or_current(ax)
    _draw_diagram(ax, analysis, logs, counts, "sources")
    if residuals:
        margins = Z95 * np.log2(np.e) * np.sqrt(2 / counts[is_shown] / len(rows))
        octaves = np.arange(1, len(logs) + 1)
        ax.fill_between(octaves, -margins, margins, color=colour(1), alpha=0.15, linewidth=0, label="95% of means")
    ax.set_ylabel("Distance from the fit" if residuals else r"$\log_2$ variance")
    add_legend(ax)
    return ax


def plot_ranges(analysis: AnalysisValues, ax: Axes | None = None) -> Axes:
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
    ax = given_or_current(ax)
    prepared, used = analysis.workings.prepared, analysis.verdict.octaves
    bands = prepared.counted.bands
    spans = spectral_spans(bands, FEWEST_OCTAVES) or spectral_spans(bands, 2)
    if used and used not in spans:
        spans.append(used)
    firsts = sorted({first for first, _ in spans})
    lasts = sorted({last for _, last in spans})

    fails = np.full((len(firsts), len(lasts)), np.nan)
    for first, last in spans:
        row = firsts.index(first)
        column = lasts.index(last)
        may_hold = (first, last) == used or prepared.survey.fits((first, last))
        fails[row, column] = not may_hold
        if may_hold and prepared.counted.n_channels <= _MOST_TO_RECOUNT:
            ax.text(column, row, _recount(analysis, (first, last)), ha="center", va="center")
    colours = ListedColormap(list(_GRADES.values()))
    x_edges = np.arange(len(lasts) + 1) - 0.5
    y_edges = np.arange(len(firsts) + 1) - 0.5
    ax.pcolormesh(x_edges, y_edges, fails, cmap=colours, vmin=0, vmax=1, edgecolor="white")

    handles = [Patch(color=shade, label=label) for label, shade in _GRADES.items()]
    if used:
        first, last = used
        corner = (lasts.index(last) - 0.46, firsts.index(first) - 0.46)
        handles.append(ax.add_patch(Rectangle(corner, 0.92, 0.92, fill=False, lw=1.6, label="verdict's range")))
    ax.set(xlabel="Last octave", ylabel="First octave")
    ax.set_xticks(range(len(lasts)), map(str, lasts))
    ax.set_yticks(range(len(firsts)), map(str, firsts))
    ax.legend(handles=handles, title="A power law", alignment="left", loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def check_has_wavelets(analysis: AnalysisValues) -> None:
    if not analysis.fits:
        raise InputError(f"This plot needs the wavelet methods. {analysis.workings.wavelets.warnings[-1]}")


def coefficients_of(analysis: AnalysisValues) -> Coefficients:
    check_has_wavelets(analysis)
    assert analysis.workings.wavelets.coefficients
    return analysis.workings.wavelets.coefficients


def count_of(analysis: AnalysisValues) -> Count:
    if not analysis.workings.count or not analysis.verdict.exponents:
        raise InputError("This analysis has no groups to draw. Its verdict says why.")
    return analysis.workings.count


def _recount(analysis: AnalysisValues, span: Span) -> str:
    """Count the exponents on a range. The number is in brackets where the whole model then does not fit."""
    workings = analysis.workings
    count = workings.count
    if count is None or span != count.span:
        most = max(analysis.verdict.n_exponents or 0, _MOST_GROUPS)
        try:
            count = count_exponents(workings.prepared, span, workings.options, most)
        except InputError:  # too few frequencies
            return "?"
    if not count.is_complete:
        return f"{count.n_groups}+"
    return str(count.n_groups) if count.fits else f"({count.n_groups})"


def _draw_diagram(ax: Axes, analysis: AnalysisValues, logs: Floats, counts: Ints, label: str) -> None:
    """Draw (octaves, series) log variances, with their mean and its straight fit."""
    first, last = analysis.octaves
    octaves = np.arange(1, len(logs) + 1)
    in_range = slice(first - 1, last)
    ax.axvspan(first, last, color="0.92", label="fitted range", zorder=0)
    opacity = 0.9 if logs.shape[1] <= _MOST_OPAQUE else 0.4
    lines = ax.plot(octaves, logs, color=colour(0), marker="o", markersize=2.5, linewidth=0.8, alpha=opacity)
    lines[0].set_label(label)
    ax.plot(octaves, logs.mean(axis=1), color="black", linewidth=1.6, label="their mean")
    line = _fit_line(analysis, logs, counts)
    ax.plot(octaves[in_range], line[in_range], "--", color=colour(1), linewidth=1.6, label="straight fit")
    ax.set(xlabel="Octave j", xticks=octaves)
    if analysis.settings["rate"]:
        unit = analysis.workings.prepared.scales.unit(2)
        marked = octaves[:: 1 + len(octaves) // _MOST_PERIODS]
        upper = ax.secondary_xaxis("top")
        upper.set_xticks(marked, map(short_number, unit.per_sample * 2 ** (marked + 0.5)))
        upper.set_xlabel(f"Central period ({unit.name})")


def _fit_line(analysis: AnalysisValues, logs: Floats, counts: Ints) -> Floats:
    """Fit a line to the series' mean over the range, and return it at every octave."""
    first, last = analysis.octaves
    octaves = np.arange(1, len(logs) + 1)
    in_range = slice(first - 1, last)
    slope, level = np.polyfit(octaves[in_range], logs.mean(axis=1)[in_range], 1, w=np.sqrt(counts[in_range]))
    return slope * octaves + level
