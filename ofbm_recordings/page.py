"""Write the HTML page of one analysis, and that of many."""

import io
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from ofbm_core._version import __version__
from ofbm_core.errors import InputError
from ofbm_io.pages import render
from ofbm_io.style import theme

from . import sentences, tables
from .analysis.result import AnalysisValues
from .plots import estimates, scaling

_TEMPLATES = Path(__file__).parent / "templates"
_WIDTH, _DPI = 7.2, 130  # sizes are in inches
_FEW_CHANNELS = 16  # whose names fit beside a small matrix


def write_page(analysis: AnalysisValues) -> str:
    return render(
        _TEMPLATES / "analysis.html",
        title=f"Hurst exponents of {analysis.source}",
        analysis=analysis,
        words=sentences,
        tables=tables,
        figures=_draw_figures(analysis),
        version=__version__,
    )


def write_overview_page(lines: list[str], rows: pd.DataFrame, table: pd.DataFrame) -> str:
    height = 0.9 + 0.16 * min(len(rows), estimates.MOST_NAMED)  # for the axis, and for each recording
    return render(
        _TEMPLATES / "overview.html",
        title=f"Hurst exponents of {len(rows):,} recordings",
        lines=lines,
        rows=rows,
        figure=_draw(estimates.plot_recordings, table, height),
        version=__version__,
    )


def _draw_figures(analysis: AnalysisValues) -> dict[str, bytes]:
    """Return each figure that this analysis has the results for, by the name that the template gives it."""
    matrix_height = 4 if analysis.rank <= _FEW_CHANNELS else 6.2
    figures = {"spectrum": _draw(scaling.plot_spectrum, analysis, 3.6)}
    if analysis.workings.prepared.search.weakest:
        figures["noise_edge"] = _draw(estimates.plot_noise_edge, analysis, 3.2)
    if analysis.rank > 1:
        with suppress(InputError):  # too few samples for these channels, which the verdict says
            figures["ranges"] = _draw(scaling.plot_ranges, analysis, 2.8)
    if analysis.verdict.exponents and analysis.rank > 1:
        figures["sources"] = _draw(scaling.plot_spectrum, analysis, 3.6, sources=True)
    if len(analysis.verdict.exponents) > 1:
        figures["loadings"] = _draw(estimates.plot_loadings, analysis, 3.2)
    if analysis.fits:
        figures["log_scale"] = _draw(scaling.plot_log_scale, analysis, 4)
        figures["estimates"] = _draw(estimates.plot_estimates, analysis, 3.4)
    if analysis.fits and analysis.rank > 1:
        figures["coherence"] = _draw(estimates.plot_coherence, analysis, matrix_height)
    if "pair" in analysis.tests:
        figures["pairs"] = _draw(estimates.plot_pairwise, analysis, matrix_height)
    if analysis.windows is not None:
        figures["channel_windows"] = _draw(estimates.plot_windows, analysis, 3.4, channels=True)
        figures["windows"] = _draw(estimates.plot_windows, analysis, 3.4)
    return figures


def _draw(plot: Callable[..., Any], subject: Any, height: float, **options: Any) -> bytes:
    """Return a plot as a PNG image."""
    buffer = io.BytesIO()
    with theme():
        figure = Figure((_WIDTH, height), layout="constrained")
        plot(subject, ax=figure.subplots(), **options)
        figure.savefig(buffer, format="png", dpi=_DPI)
    return buffer.getvalue()
