"""What all tests of equal exponents share."""

from dataclasses import dataclass

import numpy as np

from ._types import Floats


@dataclass(frozen=True, eq=False)
class TestResult:
    """The outcome of a test of the hypothesis that all exponents are equal.

    Attributes:
        statistic: The test's statistic. Large values speak against equality.
        pvalue: The probability of so large a statistic, were all exponents equal.
        null_distribution: (R,) simulated statistics under that hypothesis, or None if the test uses a known law.

    Examples:
        >>> import ofbm_core as ofbm
        >>> y = ofbm.MultivariateFBM([0.5, 0.5, 0.5]).sample(2**15, rng=0)
        >>> fit = ofbm.estimate_hurst(y, octaves=(5, 8), rng=0)
        >>> result = ofbm.chi2_test(fit)
        >>> round(result.statistic, 2), round(result.pvalue, 2)
        (0.22, 0.9)
    """

    __test__ = False  # despite its name, nothing for pytest to collect

    statistic: float
    pvalue: float
    null_distribution: Floats | None = None


def monte_carlo_pvalue(statistic: float, null: Floats) -> float:
    """Return (k + 1) / (R + 1). Ties, which the dip has at its minimum, count against rejection."""
    return float((np.sum(null >= statistic - 1e-9 * abs(statistic)) + 1) / (len(null) + 1))
