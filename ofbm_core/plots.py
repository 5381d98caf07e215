"""Plots of an Analysis. Each draws on the axis that it is given, or on the current one, and returns it."""

from .recordings.plots import plot_coherence, plot_estimates, plot_loadings, plot_log_scale, plot_pairwise, plot_windows

__all__ = [
    "plot_coherence",
    "plot_estimates",
    "plot_loadings",
    "plot_log_scale",
    "plot_pairwise",
    "plot_windows",
]
