"""Compute the closed-form covariances of fractional Brownian increments, before and after low-pass filtering."""

import numpy as np

from .._types import Floats

_SERIES_FROM = 16
_SERIES_TERMS = 8  # the first term left out is below 16**-16 of the sum


def increment_covariance(s: float, n_lags: int) -> Floats:
    """Return (|k+1|^s − 2|k|^s + |k−1|^s) / 2 for k = 0 … n_lags − 1, where s = H_a + H_b.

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
    """Return the same covariance for the increments of the wavelet approximation at octave `level`.

    One octave up, an increment is the finer increments filtered by lowpass ∗ (1, 1), then decimated.
    """
    step = np.convolve(lowpass, [1.0, 1.0])
    covariance = increment_covariance(s, (n_lags + len(step)) << level)
    for _ in range(level):
        covariance = _filtered(covariance, step)
    return covariance[:n_lags]


def wavelet_variances(hurst: float, lowpass: Floats, last_octave: int, increments: bool) -> Floats:
    """Return the exact variance of the coefficients of sampled fBm, or of its increments, at octaves 1 … last."""
    highpass = lowpass[::-1] * (-1.0) ** np.arange(len(lowpass))
    if not increments:  # the same filters, as they act on increments
        lowpass = np.convolve(lowpass, [1.0, 1.0])
        highpass = np.cumsum(highpass)
    n_lags = (len(lowpass) + len(highpass)) * 2**last_octave
    covariance = increment_covariance(2 * hurst, n_lags)
    variances = []
    for _ in range(last_octave):
        variances.append(_filtered(covariance[: len(highpass)], highpass)[0])
        covariance = _filtered(covariance, lowpass)
    return np.array(variances)


def _filtered(covariance: Floats, taps: Floats) -> Floats:
    """Return the covariance of a stationary sequence after filtering it and keeping every second value."""
    two_sided = np.concatenate([covariance[len(taps) - 1 : 0 : -1], covariance])
    return np.convolve(two_sided, np.correlate(taps, taps, "full"), "valid")[::2]
