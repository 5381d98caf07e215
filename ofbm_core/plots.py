"""Plot an Analysis. Each function draws on the axis that it is given, or on the current one, and returns it."""

from ofbm_recordings.plots.estimates import (
    plot_coherence,
    plot_estimates,
    plot_loadings,
    plot_noise_edge,
    plot_pairwise,
    plot_windows,
)
from ofbm_recordings.plots.scaling import plot_group, plot_log_scale, plot_ranges, plot_spectrum

__all__ = [
    "plot_coherence",
    "plot_estimates",
    "plot_group",
    "plot_loadings",
    "plot_log_scale",
    "plot_noise_edge",
    "plot_pairwise",
    "plot_ranges",
    "plot_spectrum",
    "plot_windows",
]
