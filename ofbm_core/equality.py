"""Tests that all exponents are equal, from one bootstrap."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ._types import Floats
from .corrections import adjusted_pvalues
from .errors import InputError, NumericalError
from .estimators import HurstFit


@dataclass(frozen=True, eq=False)
class TestResult:
    """A test's statistic and p-value, and its simulated null distribution if it has one."""

    __test__ = False  # despite its name, nothing for pytest to collect

    statistic: float
    pvalue: float
    null_distribution: Floats | None = None


@dataclass(frozen=True, eq=False)
class PairResult:
    """Gaussian tests of each difference. All three arrays are (M, M).

    `pvalue` tests that all exponents are equal: the one pair's p-value if M = 2, and otherwise the smallest
    after the Benjamini-Hochberg correction.
    """

    differences: Floats
    standard_errors: Floats
    pvalues: Floats

    @property
    def pvalue(self) -> float:
        pairs = self.pvalues[np.triu_indices_from(self.pvalues, 1)]
        return float(adjusted_pvalues(pairs, "bh").min())


def pair_test(fit: HurstFit) -> PairResult:
    """p = 2 (1 − Φ(|Ĥ_b − Ĥ_a| / σ*)), with σ* the bootstrap deviation of that difference."""
    covariance = np.cov(resamples_of(fit), rowvar=False)
    variances = np.diag(covariance)
    squared_errors = variances[:, None] + variances - 2 * covariance
    off_diagonal = ~np.eye(len(variances), dtype=bool)
    check_spread(squared_errors[off_diagonal])
    errors = np.sqrt(squared_errors)
    differences = fit.hurst - fit.hurst[:, None]
    return PairResult(differences, errors, two_sided_pvalues(differences, np.where(off_diagonal, errors, 1.0)))


def chi2_test(fit: HurstFit) -> TestResult:
    """T = (Ĥ − mean Ĥ)ᵀ Σ*⁻¹ (Ĥ − mean Ĥ), against χ² with M − 1 degrees of freedom."""
    resamples = resamples_of(fit)
    n, m = resamples.shape
    if n <= m + 1:
        raise NumericalError(f"The chi2 test of {m} exponents needs over {m + 1} resamples, not {n}. Draw more.")
    deviations = fit.hurst - fit.hurst.mean()
    variances, axes = np.linalg.eigh(np.cov(resamples, rowvar=False))
    check_spread(variances - 1e-14 * variances[-1])
    statistic = float(np.sum((deviations @ axes) ** 2 / variances))
    return TestResult(statistic, float(special.chdtrc(m - 1, statistic)))


def dip_test(fit: HurstFit) -> TestResult:
    """Hartigan's dip of the M estimates, against the dips of the resamples, centred component by component."""
    from diptest import dipstat

    resamples = resamples_of(fit, minimum=4)
    null = np.array([dipstat(row, sort_x=False) for row in np.sort(resamples - resamples.mean(axis=0))])
    statistic = float(dipstat(fit.hurst))
    return TestResult(statistic, monte_carlo_pvalue(statistic, null), null)


def monte_carlo_pvalue(statistic: float, null: Floats) -> float:
    """(k + 1) / (R + 1). Ties, which the dip has at its minimum, count against rejection."""
    return float((np.sum(null >= statistic - 1e-9 * abs(statistic)) + 1) / (len(null) + 1))


def two_sided_pvalues(values: Floats, scales: Floats) -> Floats:
    return 2 * special.ndtr(-np.abs(values) / scales)


def estimates_of(fit: HurstFit, minimum: int = 2) -> Floats:
    if not hasattr(fit, "hurst") or not hasattr(fit, "resamples"):
        raise InputError(f"This method takes the result of estimate_hurst(y, octaves), not a {type(fit).__name__}.")
    if len(fit.hurst) < minimum:
        raise InputError(f"This method needs at least {minimum} components, and the fit has {len(fit.hurst)}.")
    return fit.hurst


def resamples_of(fit: HurstFit, minimum: int = 2) -> Floats:
    estimates_of(fit, minimum)
    if len(fit.resamples) < 2:
        raise InputError("This method needs a bootstrap. Call estimate_hurst with n_resamples=500.")
    return fit.resamples


def check_spread(variances: Floats) -> None:
    if not (variances > 0).all():
        raise NumericalError(
            "Some exponents do not vary apart over the resamples, so they cannot be compared. "
            "Remove duplicate channels, or lower the last octave."
        )
