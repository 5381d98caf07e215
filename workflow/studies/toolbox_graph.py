"""Graph clustering with the rule for isolated nodes that the authors' toolbox has in place of Eqs. 10 and 11."""

import numpy as np

from ofbm_core import pair_test
from ofbm_core._types import Ints
from ofbm_core.wavelet.clustering import spectral_labels
from ofbm_core.wavelet.corrections import adjusted_pvalues
from ofbm_workflow import Sample, register


@register.clustering(seconds=1e-3)
def toolbox_graph(sample: Sample, alpha: float) -> Ints:
    """One correction over all pairs counts the isolated nodes. That many nodes of lowest degree are then cut off."""
    pvalues = pair_test(sample.fit).pvalues
    pairs = np.triu_indices_from(pvalues, 1)
    differ = np.zeros(pvalues.shape, dtype=bool)
    differ[pairs] = adjusted_pvalues(pvalues[pairs], "by") <= alpha
    count = np.sum((differ | differ.T).sum(axis=1) == len(pvalues) - 1)
    degrees = np.where(np.eye(len(pvalues), dtype=bool), 0, pvalues).sum(axis=1)
    return spectral_labels(pvalues, degrees.argsort().argsort() < count)
