"""Plots of an Analysis. Each draws on the axis that it is given, or on the current one, and returns it."""

from .recordings.plots.estimates import plot_coherence, plot_estimates, plot_loadings, plot_pairwise, plot_windows
from .recordings.plots.scaling import plot_group, plot_log_scale, plot_ranges

__all__ = [
    "plot_coherence",
    "plot_estimates",
    "plot_group",
    "plot_loadings",
    "plot_log_scale",
    "plot_pairwise",
    "plot_ranges",
    "plot_windows",
]
