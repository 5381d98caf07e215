"""The HTML report of one analysis."""

import io
from collections.abc import Callable
from typing import Any

from matplotlib.figure import Figure

from .._version import __version__
from ..output.pages import TEMPLATES, render
from ..output.style import theme
from . import plots, summary
from .analysis.result import Findings


def page(analysis: Findings) -> str:
    def png(plot: Callable[..., Any], height: float) -> bytes:
        with theme():
            figure = Figure((7.2, height), layout="constrained")
            plot(analysis, ax=figure.subplots())
            figure.savefig(buffer := io.BytesIO(), format="png", dpi=130)
        return buffer.getvalue()

    square = 4 if analysis.rank <= 16 else 6.2
    figures = {"log_scale": png(plots.plot_log_scale, 4), "estimates": png(plots.plot_estimates, 3.4)}
    if "pair" in analysis.tests:
        figures["pairs"] = png(plots.plot_pairwise, square)
    if analysis.rank > 1:
        figures["coherence"] = png(plots.plot_coherence, square)
    if (groups := summary.groups_table(analysis)) is not None and len(groups) > 1:
        figures["loadings"] = png(plots.plot_loadings, 3.2)
    if analysis.windows is not None:
        figures["windows"] = png(plots.plot_windows, 3.4)
    title = f"Hurst exponents of {analysis.source}"
    return render(
        TEMPLATES / "analysis.html",
        title=title,
        analysis=analysis,
        words=summary,
        figures=figures,
        version=__version__,
    )
