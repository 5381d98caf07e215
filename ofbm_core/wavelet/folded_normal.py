"""Fit the folded normal law by maximum likelihood."""

import numpy as np

from .._types import Floats

_GRID = 16  # steps from 0 to the mean
_BISECTIONS = 24  # which give μ to about eight digits


def folded_normal_scale(samples: Floats) -> Floats:
    """Return the fitted σ for each column of non-negative `samples`.

    At any stationary point σ² = mean(x²) − μ², which leaves one unknown, μ in [0, mean x]. A grid finds the
    highest mode, and bisection solves μ = mean(x tanh(μx / σ²)) next to it.
    """
    x = np.ascontiguousarray(samples.T)
    mean = x.mean(axis=1, keepdims=True)
    variance = x.var(axis=1, keepdims=True)

    def sigma2(mu: Floats) -> Floats:
        return variance + (mean - mu) * (mean + mu)  # free of cancellation when μ/σ is large

    def log_likelihood(mu: Floats) -> Floats:
        s2 = sigma2(mu)
        fold = np.log1p(np.exp(-2 * mu / s2 * x)).mean(axis=1, keepdims=True)
        return fold - np.log(s2) / 2 - (variance + (mean - mu) ** 2) / (2 * s2)

    best = np.argmax([log_likelihood(mean * k / _GRID) for k in range(_GRID + 1)], axis=0)
    low = mean * np.maximum(best - 1, 0) / _GRID
    high = mean * np.minimum(best + 1, _GRID) / _GRID
    for _ in range(_BISECTIONS):
        mu = (low + high) / 2
        rising = (x * np.tanh(mu / sigma2(mu) * x)).mean(axis=1, keepdims=True) >= mu
        low = np.where(rising, mu, low)
        high = np.where(rising, high, mu)
    return np.sqrt(sigma2(high))[:, 0]
