"""The χ² test that all exponents are equal."""

from functools import partial

import numpy as np
from scipy import special

from ofbm_core import TestResult, chi2_test
from ofbm_core._types import Floats
from ofbm_core.limits import MIN_RESAMPLES

from .. import montecarlo as mc
from .seam import BOOTSTRAP, Sample, provide


def _known_covariance(alpha: float | None, hurst: Floats) -> mc.Moments | None:
    """If the bootstrap gave the true covariance: the rejection rate at `alpha`, or else the statistic per degree."""
    n, m = hurst.shape
    if n <= 10 * m:
        return None
    deviations = hurst - hurst.mean(axis=1, keepdims=True)
    statistics = np.sum(deviations * np.linalg.solve(np.cov(hurst.T), deviations.T).T, axis=1)
    return mc.mean(statistics / (m - 1)) if alpha is None else mc.proportion(special.chdtrc(m - 1, statistics) <= alpha)


@provide.test(
    **BOOTSTRAP | {"fewest_resamples": lambda m: max(MIN_RESAMPLES, m + 2)},
    diagnostics={
        "statistic_per_degree": lambda data: mc.mean(data["statistic"] / (data.truth.shape[1] - 1)),
        "known_covariance_statistic_per_degree": lambda data: mc.Kept(partial(_known_covariance, None), (data.hurst,)),
    },
    diagnostics_at={
        "known_covariance_rejection_rate": lambda data, alpha: mc.Kept(partial(_known_covariance, alpha), (data.hurst,))
    },
    colour=0,
)
def chi2(sample: Sample) -> TestResult:
    return chi2_test(sample.fit)
