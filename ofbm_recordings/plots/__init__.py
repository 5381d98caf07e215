"""The plots that `ofbm_core.plots` exports."""
