"""Corrections for multiple tests."""

import numpy as np

from ._types import Floats
from .errors import check_choice

CORRECTIONS = ("bh", "by", "bonferroni")


def adjusted_pvalues(pvalues: Floats, correction: str) -> Floats:
    """Adjust along the last axis: step-up Benjamini-Hochberg, Benjamini-Yekutieli, or Bonferroni."""
    check_choice("correction", correction, CORRECTIONS)
    n = pvalues.shape[-1]
    if correction == "bonferroni":
        return np.minimum(1.0, pvalues * n)
    order, ranks = np.argsort(pvalues, axis=-1), np.arange(1, n + 1)
    scaled = (
        np.take_along_axis(pvalues, order, axis=-1) * (n / ranks) * (np.sum(1 / ranks) if correction == "by" else 1)
    )
    adjusted = np.empty_like(scaled)
    np.put_along_axis(adjusted, order, np.minimum.accumulate(scaled[..., ::-1], axis=-1)[..., ::-1], axis=-1)
    return np.minimum(1.0, adjusted)
