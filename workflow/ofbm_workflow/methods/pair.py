"""The Gaussian test of each pair of exponents."""

from functools import partial

import numpy as np
from scipy import special

from ofbm_core import pair_test
from ofbm_core._types import Floats
from ofbm_core.wavelet.corrections import adjusted_pvalues

from .. import montecarlo as mc
from .sample import Sample
from .seam import BOOTSTRAP, Evidence, provide


def _known_deviation(alpha: float, differences: Floats) -> mc.Moments | None:
    """Return how often the test would reject if the bootstrap gave the true standard deviation."""
    if len(differences) < 2:
        return None
    return mc.proportion(np.abs(differences) > special.ndtri(1 - alpha / 2) * differences.std(ddof=1))


@provide.test(
    **BOOTSTRAP,
    diagnostics={
        "difference_bias": lambda data: mc.mean(data["difference"] - (data.truth[:, -1] - data.truth[:, 0])),
        "difference_sd": lambda data: mc.deviation(data["difference"]),
        "difference_sd_ratio": lambda data: mc.deviation_ratio(data["difference"], data["scale"]),
    },
    diagnostics_at={
        "known_sd_rejection_rate": lambda data, alpha: mc.Kept(partial(_known_deviation, alpha), (data["difference"],))
    },
    stored_values=lambda shape: shape.m**2,
)
def pair(sample: Sample, *, correction: str = "bh") -> Evidence:
    result = pair_test(sample.fit)
    of_pairs = result.pvalues[np.triu_indices_from(result.pvalues, 1)]
    return {
        "pvalue": adjusted_pvalues(of_pairs, correction).min(),
        "pvalues": result.pvalues,
        "difference": result.differences[0, -1],
        "scale": result.standard_errors[0, -1],
    }
