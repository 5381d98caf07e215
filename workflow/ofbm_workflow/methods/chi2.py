"""The χ² test that all exponents are equal."""

from functools import partial

import numpy as np
from scipy import special

from ofbm_core import TestResult, chi2_test
from ofbm_core._types import Floats
from ofbm_core.limits import MIN_RESAMPLES

from .. import montecarlo as mc
from .kinds import Replicates
from .sample import Sample
from .seam import BOOTSTRAP, provide


def _known_covariance(alpha: float | None, hurst: Floats) -> mc.Moments | None:
    """Return the rejection rate at `alpha`, or else the statistic per degree, had the covariance been known."""
    n, m = hurst.shape
    if n <= 10 * m:  # too few replicates to give that covariance
        return None
    deviations = hurst - hurst.mean(axis=1, keepdims=True)
    statistics = np.sum(deviations * np.linalg.solve(np.cov(hurst.T), deviations.T).T, axis=1)
    return mc.mean(statistics / (m - 1)) if alpha is None else mc.proportion(special.chdtrc(m - 1, statistics) <= alpha)


def _statistic_per_degree(data: Replicates) -> mc.Moments:
    _, m = data.truth.shape
    return mc.mean(data["statistic"] / (m - 1))


def _keep_for_known_covariance(data: Replicates, alpha: float | None = None) -> mc.Kept:
    return mc.Kept(partial(_known_covariance, alpha), (data.hurst,))


def _fewest_resamples(m: int) -> int:
    return max(MIN_RESAMPLES, m + 2)


@provide.test(
    **BOOTSTRAP | {"fewest_resamples": _fewest_resamples},
    diagnostics={
        "statistic_per_degree": _statistic_per_degree,
        "known_covariance_statistic_per_degree": _keep_for_known_covariance,
    },
    diagnostics_at={"known_covariance_rejection_rate": _keep_for_known_covariance},
)
def chi2(sample: Sample) -> TestResult:
    return chi2_test(sample.fit)
