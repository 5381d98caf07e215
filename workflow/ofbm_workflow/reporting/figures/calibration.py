"""Level and power of the invariant test."""

from ofbm_recordings.output.style import plain

from ...store.tables import StudyResults
from ..selection import cell_names, headline, select
from . import page, panels
from .standard import table_rejections

__all__ = ["level", "power", "table_rejections"]


def level(results: StudyResults) -> page.Page:
    rows = headline(select(results.summary, method="invariant_test", quantity="rejection_rate", n_groups=1))
    names = rows["cell"].map(cell_names(results.cells, without=("scenario",)))
    figure, axes = page.grid(1, rows["scenario"].nunique(), 0.8 + 0.2 * names.nunique(), sharex=True, sharey=True)
    for ax, (scenario, part) in zip(axes.flat, rows.groupby("scenario"), strict=True):
        panels.dots(ax, part, names[part.index], list(names.unique()), "method", ["invariant_test"])
        panels.nominal(ax, part["alpha"].iloc[0], vertical=True)
        ax.set(title=plain(scenario), xlabel="Rejection rate")
    axes[0, 0].set_xlim(left=0)
    page.legend(figure)
    return figure


def power(results: StudyResults) -> page.Page:
    rows = headline(
        select(results.summary, quantity="rejection_rate", n_groups=2, gap=list(results.cells.get("gap", [])))
    )
    settings = rows.groupby(["n_components", "octaves"])
    figure, axes = page.wrapped(settings.ngroups, 2, 2.0, sharex=True, sharey=True)
    for ax, ((m, octaves), part) in zip(axes, settings, strict=True):
        panels.curves(ax, part, "gap", "method", sorted(rows["method"].unique(), reverse=True))
        panels.nominal(ax, part["alpha"].iloc[0])
        ax.set(title=f"M = {m}, octaves {octaves}", ylim=(0, 1.03))
    page.label(axes, panels.GAP, "Rejection rate")
    page.legend(figure)
    return figure
