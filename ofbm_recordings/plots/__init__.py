"""Draw the plots that `ofbm_core.plots` exports."""
