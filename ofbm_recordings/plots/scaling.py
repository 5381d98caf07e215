"""Plots that show where a power law holds."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch, Rectangle

from ofbm_core._types import Floats
from ofbm_core.errors import InputError, check_count
from ofbm_core.scaling.ranges import Span, n_octaves, spans_within

from ..analysis.counting import Count
from ..analysis.result import Findings
from ..output.style import Z95, colour
from .axes import axis, legend

_FITS = {
    "fits, with the next finer octave too": "#8fc4e6",
    "fits, but not with it": "#e3f0f8",
    "does not fit": "#f3c9a8",
}
_MOST_TO_RECOUNT = 24  # channels; with more, each range only tells one exponent from several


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
    values = np.linalg.eigvalsh(analysis._spectra[analysis._counts >= 2 * analysis.rank])
    ax = _diagram(axis(ax), analysis, np.log2(np.where(values > 0, values, np.nan)), "eigenvalues")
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
    if (groups := analysis._groups) is None:
        raise InputError("This analysis has no groups to draw. Its verdict says why.")
    check_count("group", group, 1, len(groups.fit.sizes))
    rows = groups.unmixing[np.sort(groups.fit.labels) == group - 1]
    shown = analysis._counts >= min(8, analysis._counts[analysis.octaves[1] - 1])
    logs = np.log2(np.sum(rows @ analysis._spectra[shown] * rows, axis=-1))
    ax = _diagram(axis(ax), analysis, logs - residuals * _line(analysis, logs)[:, None], "sources")
    if residuals:
        reach = Z95 * np.log2(np.e) * np.sqrt(2 / analysis._counts[shown] / len(rows))
        ax.fill_between(
            np.arange(len(logs)) + 1, -reach, reach, color=colour(1), alpha=0.15, lw=0, label="95% of means"
        )
    ax.set_ylabel("Distance from the fit" if residuals else r"$\log_2$ variance")
    legend(ax)
    return ax


def plot_ranges(analysis: Findings, ax: Axes | None = None) -> Axes:
    """Draw the count of exponents on each range of octaves, on a colour that tells whether the model fits there.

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
    ax, survey, verdict = axis(ax), analysis._survey, analysis.verdict
    whole = analysis._coefficients.span
    spans = spans_within(whole, min(3, n_octaves(analysis.octaves)))
    firsts, lasts = (sorted(set(ends)) for ends in zip(*spans, strict=True))
    most = max(verdict.n_exponents or 0, 3) if analysis.rank <= _MOST_TO_RECOUNT else 1
    count = Count(analysis._coefficients, analysis.settings["alpha"], analysis.settings["seed"], most)
    grades = np.full((len(firsts), len(lasts)), np.nan)
    for span in spans:
        grades[span[0] - firsts[0], span[1] - lasts[0]] = 2 - survey.fits(span) - survey.is_clear(span)
        known = analysis.clusters.get("invariant") if span == analysis.octaves else None
        text = str(known.n_clusters) if known else _count_text(count, span)
        ax.text(span[1], span[0], text, ha="center", va="center", color="black" if survey.fits(span) else "0.4")
    edges = (np.arange(ends[0], ends[-1] + 2) - 0.5 for ends in (lasts, firsts))
    ax.pcolormesh(*edges, grades, cmap=ListedColormap(list(_FITS.values())), vmin=0, vmax=2, edgecolor="white")
    handles = [Patch(color=shade, label=label) for label, shade in _FITS.items()]
    for label, marked, style in (("used", analysis.octaves, "-"), ("suggested", verdict.suggested_octaves, ":")):
        if marked and (label == "used" or marked != analysis.octaves):
            corner = marked[1] - 0.46, marked[0] - 0.46
            handles.append(ax.add_patch(Rectangle(corner, 0.92, 0.92, fill=False, lw=1.6, ls=style, label=label)))
    ax.set(xlabel="Last octave", ylabel="First octave", xticks=lasts, yticks=firsts)
    ax.legend(handles=handles, title="The model", alignment="left", loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def _count_text(count: Count, span: Span) -> str:
    other = replace(count, coefficients=count.coefficients.between(*span))
    try:
        return f"{other.at(other.alpha)}{'' if other.is_complete else '+'}"
    except (InputError, np.linalg.LinAlgError):  # too few coefficients
        return "?"


def _diagram(ax: Axes, analysis: Findings, logs: Floats, label: str) -> Axes:
    (first, last), octaves = analysis.octaves, np.arange(1, len(logs) + 1)
    ax.axvspan(first, last, color="0.92", label="fitted range", zorder=0)
    opacity = 0.9 if logs.shape[1] < 20 else 0.4
    ax.plot(octaves, logs, color=colour(0), marker="o", markersize=2.5, linewidth=0.8, alpha=opacity)[0].set_label(
        label
    )
    ax.plot(octaves, logs.mean(axis=1), color="black", linewidth=1.6, label="their mean")
    fitted = slice(first - 1, last)
    ax.plot(octaves[fitted], _line(analysis, logs)[fitted], "--", color=colour(1), linewidth=1.6, label="straight fit")
    ax.set(xlabel="Octave j", xticks=octaves)
    if rate := analysis.settings["rate"]:
        top, marked = ax.secondary_xaxis("top"), octaves[:: 1 + len(octaves) // 8]
        top.set_xticks(marked, [f"{rate / 2 ** (j + 0.5):.3g}" for j in marked])
        top.set_xlabel("Centre frequency (Hz)")
    return ax


def _line(analysis: Findings, logs: Floats) -> Floats:
    """Fitted to the mean over the range, and given at every octave."""
    octaves, fitted = np.arange(1, len(logs) + 1), slice(analysis.octaves[0] - 1, analysis.octaves[1])
    weights = np.sqrt(analysis._counts[fitted])
    slope, level = np.polyfit(octaves[fitted], logs.mean(axis=1)[fitted], 1, w=weights)
    return slope * octaves + level
