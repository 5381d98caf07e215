"""Fractionally integrated noise, and Robinson's local Whittle estimator of its order d."""

import numpy as np
from scipy import optimize

from ofbm_workflow import Sample, register


@register.model
def integrated(fbm: object, n_samples: int, rng: np.random.Generator, *, d: float = 0.0) -> np.ndarray:
    """Return (1 − L)^(−d) applied to white noise that starts at t = 1. It needs no fractional Brownian motion."""
    lags = np.arange(1, n_samples)
    weights = np.cumprod([1, *((lags - 1 + d) / lags)])
    return np.convolve(weights, rng.standard_normal(n_samples))[:n_samples]


@register.estimator
def local_whittle(sample: Sample, *, power: float = 0.65) -> dict:
    """Return d from the first N^power frequencies, with its asymptotic standard error."""
    series = sample.path[:, 0]
    n_frequencies = int(len(series) ** power)
    frequencies = 2 * np.pi * np.arange(1, n_frequencies + 1) / len(series)
    periodogram = np.abs(np.fft.rfft(series)[1 : n_frequencies + 1]) ** 2
    mean_log = np.log(frequencies).mean()

    def contrast(d: float) -> float:
        return np.log(np.mean(frequencies ** (2 * d) * periodogram)) - 2 * d * mean_log

    estimate = optimize.minimize_scalar(contrast, bounds=(-4, 4), method="bounded").x
    return {"d": (estimate, 0.5 / np.sqrt(n_frequencies))}
