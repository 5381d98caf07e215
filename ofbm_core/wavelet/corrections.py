"""Correct p-values for multiple tests."""

import numpy as np
import scipy  # its statistics are slow to import, and so load on first use

from .._types import Floats
from ..errors import check_choice

CORRECTIONS = ("bh", "by", "bonferroni")


def adjusted_pvalues(pvalues: Floats, correction: str) -> Floats:
    """Adjust along the last axis: step-up Benjamini-Hochberg, Benjamini-Yekutieli, or Bonferroni."""
    check_choice("correction", correction, CORRECTIONS)
    if correction == "bonferroni" or not pvalues.size:
        return np.minimum(1.0, pvalues * pvalues.shape[-1])
    return scipy.stats.false_discovery_control(pvalues, axis=-1, method=correction)
