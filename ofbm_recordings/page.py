"""The HTML report of one analysis."""

import io
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from ofbm_core._version import __version__

from . import summary
from .analysis.result import Findings
from .output.pages import TEMPLATES, render
from .output.style import theme
from .plots import estimates, scaling

_MOST_GROUPS = 8


def _png(subject: Any, height: float, *panels: Callable[..., Any]) -> bytes:
    with theme():
        figure = Figure((7.2, height), layout="constrained")
        for plot, ax in zip(panels, figure.subplots(1, len(panels), squeeze=False)[0], strict=True):
            plot(subject, ax=ax)
        for ax in figure.axes[: len(panels) - 1]:
            ax.legend_ = None  # the last panel's serves all
        figure.savefig(buffer := io.BytesIO(), format="png", dpi=130)
    return buffer.getvalue()


def overview_page(lines: list[str], rows: pd.DataFrame, table: pd.DataFrame) -> str:
    figure = _png(table, 0.9 + 0.16 * min(len(rows), estimates.MOST_NAMED), estimates.plot_recordings)
    title = f"Hurst exponents of {len(rows):,} recordings"
    return render(TEMPLATES / "overview.html", title=title, lines=lines, rows=rows, figure=figure, version=__version__)


def page(analysis: Findings) -> str:
    png = partial(_png, analysis)
    square = 4 if analysis.rank <= 16 else 6.2
    figures = {
        "ranges": png(2.8, scaling.plot_ranges),
        "log_scale": png(4, scaling.plot_log_scale),
        "estimates": png(3.4, estimates.plot_estimates),
    }
    sizes = [] if analysis._groups is None else analysis._groups.fit.sizes.tolist()
    diagrams = [
        (size, png(2.8, *(partial(scaling.plot_group, group=k, residuals=flat) for flat in (False, True))))
        for k, size in enumerate(sizes[:_MOST_GROUPS], 1)
    ]
    if "pair" in analysis.tests:
        figures["pairs"] = png(square, estimates.plot_pairwise)
    if analysis.rank > 1:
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
        diagrams=diagrams,
        n_groups=len(sizes),
        version=__version__,
    )
