"""The Gaussian test of each pair of exponents."""

from functools import partial

import numpy as np
from scipy import special

from ofbm_core import pair_test
from ofbm_core._types import Floats
from ofbm_core.wavelet.corrections import adjusted_pvalues

from .. import montecarlo as mc
from .kinds import Replicates
from .sample import Sample
from .seam import BOOTSTRAP, Evidence, provide


def _known_deviation(alpha: float, differences: Floats) -> mc.Moments | None:
    """Return how often the test would reject if the bootstrap gave the true standard deviation."""
    if len(differences) < 2:
        return None
    return mc.proportion(np.abs(differences) > special.ndtri(1 - alpha / 2) * differences.std(ddof=1))


def _known_sd_rejection_rate(data: Replicates, alpha: float) -> mc.Kept:
    return mc.Kept(partial(_known_deviation, alpha), (data["difference"],))


def _difference_bias(data: Replicates) -> mc.Moments:
    true_difference = data.truth[:, -1] - data.truth[:, 0]
    return mc.mean(data["difference"] - true_difference)


def _difference_sd(data: Replicates) -> mc.Sums:
    return mc.deviation(data["difference"])


def _difference_sd_ratio(data: Replicates) -> mc.Sums:
    return mc.deviation_ratio(data["difference"], data["scale"])


@provide.test(
    **BOOTSTRAP,
    diagnostics={
        "difference_bias": _difference_bias,
        "difference_sd": _difference_sd,
        "difference_sd_ratio": _difference_sd_ratio,
    },
    diagnostics_at={"known_sd_rejection_rate": _known_sd_rejection_rate},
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
