"""The HTML report of one analysis."""

import io
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from ofbm_core._version import __version__
from ofbm_core.errors import InputError

from . import summary
from .analysis.result import Findings
from .output.pages import TEMPLATES, render
from .output.style import theme
from .plots import estimates, scaling


def _png(subject: Any, height: float, plot: Callable[..., Any]) -> bytes:
    with theme():
        figure = Figure((7.2, height), layout="constrained")
        plot(subject, ax=figure.subplots())
        figure.savefig(buffer := io.BytesIO(), format="png", dpi=130)
    return buffer.getvalue()


def overview_page(lines: list[str], rows: pd.DataFrame, table: pd.DataFrame) -> str:
    figure = _png(table, 0.9 + 0.16 * min(len(rows), estimates.MOST_NAMED), estimates.plot_recordings)
    title = f"Hurst exponents of {len(rows):,} recordings"
    return render(TEMPLATES / "overview.html", title=title, lines=lines, rows=rows, figure=figure, version=__version__)


def page(analysis: Findings) -> str:
    png = partial(_png, analysis)
    square = 4 if analysis.rank <= 16 else 6.2
    figures = {"spectrum": png(3.6, scaling.plot_spectrum)}
    if analysis._count and analysis._count.is_complete and analysis.rank > 1:
        figures["sources"] = png(3.6, partial(scaling.plot_spectrum, sources=True))
    with suppress(InputError):  # too few samples for these channels, which the verdict says
        figures["ranges"] = png(2.8, scaling.plot_ranges)
    if analysis.fits:
        figures |= {"log_scale": png(4, scaling.plot_log_scale), "estimates": png(3.4, estimates.plot_estimates)}
    if "pair" in analysis.tests:
        figures["pairs"] = png(square, estimates.plot_pairwise)
    if analysis.fits and analysis.rank > 1:
        figures["coherence"] = png(square, estimates.plot_coherence)
    if len(analysis.verdict.exponents) > 1:
        figures["loadings"] = png(3.2, estimates.plot_loadings)
    if analysis.windows is not None:
        figures["windows"] = png(3.4, estimates.plot_windows)
    title = f"Hurst exponents of {analysis.source}"
    return render(
        TEMPLATES / "analysis.html",
        title=title,
        analysis=analysis,
        words=summary,
        figures=figures,
        version=__version__,
    )
