"""Test that all exponents are equal, from one bootstrap."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from .._types import Floats
from ..equality import TestResult, monte_carlo_pvalue
from ..errors import InputError, NumericalError
from .corrections import adjusted_pvalues
from .estimators import HurstFit


@dataclass(frozen=True, eq=False)
class PairResult:
    """The outcome of `pair_test`, for each pair of estimates.

    Attributes:
        differences: (M, M) array whose entry (a, b) is estimate b minus estimate a.
        standard_errors: (M, M) bootstrap standard deviations of those differences.
        pvalues: (M, M) p-values of "these two exponents are equal", not corrected for their number.

    Examples:
        >>> import ofbm_core as ofbm
        >>> y = ofbm.MultivariateFBM([0.5, 0.5, 0.8]).sample(2**15, rng=0)
        >>> fit = ofbm.estimate_hurst(y, octaves=(5, 8), rng=0)
        >>> ofbm.pair_test(fit).differences[0].round(2)
        array([0.  , 0.  , 0.37])
    """

    differences: Floats
    standard_errors: Floats
    pvalues: Floats

    @property
    def pvalue(self) -> float:
        """The least p-value after the Benjamini-Hochberg correction, which tests that all exponents are equal."""
        pairs = self.pvalues[np.triu_indices_from(self.pvalues, 1)]
        return float(adjusted_pvalues(pairs, "bh").min())


def pair_test(fit: HurstFit) -> PairResult:
    """Test each pair of exponents for equality, by their difference over its bootstrap standard deviation.

    Args:
        fit: The result of `estimate_hurst`, with a bootstrap.

    Returns:
        The differences, their standard errors and their two-sided Gaussian p-values, each shaped (M, M).

    References:
        The bivariate paper (Wendt et al., SSP 2018), Eq. 4. The graph paper (Lucas, Wendt, Abry and Didier), Eqs.
        6 to 8, for more than two exponents.

    Examples:
        >>> import ofbm_core as ofbm
        >>> y = ofbm.MultivariateFBM([0.5, 0.5, 0.8]).sample(2**15, rng=0)
        >>> fit = ofbm.estimate_hurst(y, octaves=(5, 8), rng=0)
        >>> ofbm.pair_test(fit).pvalues.round(2)
        array([[1.  , 0.87, 0.  ],
               [0.87, 1.  , 0.  ],
               [0.  , 0.  , 1.  ]])
    """
    covariance = np.cov(resamples_of(fit), rowvar=False)
    variances = np.diag(covariance)
    squared_errors = variances[:, None] + variances - 2 * covariance
    off_diagonal = ~np.eye(len(variances), dtype=bool)
    check_spread(squared_errors[off_diagonal])
    errors = np.sqrt(squared_errors)
    differences = fit.hurst - fit.hurst[:, None]
    return PairResult(differences, errors, two_sided_pvalues(differences, np.where(off_diagonal, errors, 1.0)))


def chi2_test(fit: HurstFit) -> TestResult:
    """Test that all exponents are equal, by how far the estimates lie from their mean.

    The statistic is (Ĥ − mean Ĥ)ᵀ Σ⁻¹ (Ĥ − mean Ĥ), where Σ is the bootstrap covariance of the estimates Ĥ. It is
    compared with the χ² law of M − 1 degrees of freedom.

    Args:
        fit: The result of `estimate_hurst`, with more than M + 1 resamples.

    Returns:
        The statistic and its p-value.

    References:
        The equality paper (Lucas et al., EUSIPCO 2021), Eqs. 9 and 10.

    Examples:
        >>> import ofbm_core as ofbm
        >>> y = ofbm.MultivariateFBM([0.5, 0.5, 0.8]).sample(2**15, rng=0)
        >>> fit = ofbm.estimate_hurst(y, octaves=(5, 8), rng=0)
        >>> ofbm.chi2_test(fit).pvalue < 0.05
        True
    """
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
    """Test that many estimates form a single cluster, by Hartigan's dip.

    The dip is the distance from the estimates' distribution to the nearest one that has a single mode. It is compared
    with the dips of the resamples, once each component is centred.

    Args:
        fit: The result of `estimate_hurst`, with a bootstrap. It needs four components, and was studied from 16 on.

    Returns:
        The dip, its p-value, and the (R,) dips of the resamples.

    References:
        The dip paper (Lucas, Abry, Wendt, Didier and Orejola), Eqs. 9 to 13.

    Examples:
        >>> import ofbm_core as ofbm
        >>> y = ofbm.MultivariateFBM([0.4] * 8 + [0.8] * 8).sample(2**15, rng=0)
        >>> fit = ofbm.estimate_hurst(y, octaves=(5, 8), rng=0)
        >>> ofbm.dip_test(fit).pvalue < 0.05
        True
    """
    from diptest import dipstat

    resamples = resamples_of(fit, minimum=4)
    null = np.array([dipstat(row, sort_x=False) for row in np.sort(resamples - resamples.mean(axis=0))])
    statistic = float(dipstat(fit.hurst))
    return TestResult(statistic, monte_carlo_pvalue(statistic, null), null)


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
