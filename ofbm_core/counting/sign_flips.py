"""Test that scores have mean zero, from their sums over stretches of time. It needs no Gaussian law."""

import numpy as np

from .._types import Floats, Seed
from ..equality import TestResult, monte_carlo_pvalue
from ..errors import check_count, checked_rng
from ..limits import MAX_RESAMPLES, MIN_RESAMPLES

N_SIGNS = 999


def draw_signs(n_resamples: int, n_stretches: int, rng: Seed) -> Floats:
    shape = check_count("n_resamples", n_resamples, MIN_RESAMPLES, MAX_RESAMPLES), n_stretches
    return checked_rng(rng).choice([-1.0, 1.0], shape)


def signs_for(alpha: float) -> int:
    """Return so many random signs that a p-value of `alpha` rests on ten."""
    return max(N_SIGNS, min(int(10 / alpha), MAX_RESAMPLES))


def sign_flip_test(products: Floats, signs: Floats, *, apart: int = 1, widening: float = 1.0) -> TestResult:
    """Test the scores' mean. `products` holds the inner products of the stretches' scores.

    The statistic adds those of stretches at least `apart` apart, so a stretch's own variance cannot bias it. Random
    signs give its null distribution, which is multiplied by `widening`.
    """
    distant = np.triu(products, apart)
    scale = np.linalg.norm(distant)
    statistic = float(distant.sum() / scale)
    null = widening * np.sum(signs @ distant * signs, axis=1) / scale
    return TestResult(statistic, monte_carlo_pvalue(statistic, null), null)
