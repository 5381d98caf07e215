"""Closed-form covariances of fractional Brownian increments, before and after low-pass filtering."""

import numpy as np

from ._types import Floats

_SERIES_FROM = 16
_SERIES_TERMS = 8  # the first term left out is below 16**-16 of the sum


def increment_covariance(s: float, n_lags: int) -> Floats:
    """(|k+1|^s − 2|k|^s + |k−1|^s) / 2 for k = 0 … n_lags − 1, where s = H_a + H_b.

    The second difference cancels at large lags, so there we sum its series Σ_m C(s, 2m) k^(s−2m).
    """
    lags = np.arange(n_lags, dtype=float)
    near, far = lags[:_SERIES_FROM], lags[_SERIES_FROM:]
    orders = np.arange(2 * _SERIES_TERMS)
    binomials = np.cumprod((s - orders) / (orders + 1))[1::2]
    inverse_square = 1 / (far * far)
    series = np.zeros_like(far)
    for binomial in binomials[::-1]:
        series += binomial
        series *= inverse_square
    return np.concatenate([((near + 1) ** s - 2 * near**s + np.abs(near - 1) ** s) / 2, far**s * series])


def approximation_covariance(s: float, n_lags: int, lowpass: Floats, level: int) -> Floats:
    """The same covariance for the increments of the wavelet approximation at octave `level`.

    One octave up, an increment is the finer increments filtered by lowpass ∗ (1, 1), then decimated.
    """
    step = np.convolve(lowpass, [1.0, 1.0])
    kernel = np.correlate(step, step, "full")
    reach = len(step) - 1
    covariance = increment_covariance(s, (n_lags + reach) << level)
    for _ in range(level):
        two_sided = np.concatenate([covariance[reach:0:-1], covariance])
        covariance = np.convolve(two_sided, kernel, "valid")[::2]
    return covariance[:n_lags]
