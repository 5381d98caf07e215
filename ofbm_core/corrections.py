"""Corrections for multiple tests."""

import numpy as np

from ._types import Floats
from .errors import check_choice

CORRECTIONS = ("bh", "by", "bonferroni")


def adjusted_pvalues(pvalues: Floats, correction: str) -> Floats:
    """Adjust along the last axis: step-up Benjamini-Hochberg, Benjamini-Yekutieli, or Bonferroni."""
    check_choice("correction", correction, CORRECTIONS)
    if correction == "bonferroni" or pvalues.shape[-1] <= 1:
        return np.minimum(1.0, pvalues * pvalues.shape[-1])
    from scipy.stats import false_discovery_control  # slow to import, and simulation jobs never need it

    return false_discovery_control(pvalues, axis=-1, method=correction).reshape(pvalues.shape)
