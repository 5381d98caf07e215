"""Draw non-Gaussian innovations, to see how methods fare outside their model. All are white, of unit variance."""

import numpy as np

from ofbm_core._types import Floats, Innovations

_DEGREES = 3
_MEMORY = 200  # samples over which the volatility forgets
_LOG_DEVIATION = 0.5


def heavy_tailed(rng: np.random.Generator, shape: tuple[int, int]) -> Floats:
    """Independent Student variables whose fourth moment is infinite."""
    return rng.standard_t(_DEGREES, shape) * np.sqrt((_DEGREES - 2) / _DEGREES)


def clustered(rng: np.random.Generator, shape: tuple[int, int]) -> Floats:
    """Gaussian variables with a slow log-normal volatility, half of it shared by all sources."""
    n, m = shape
    shocks = (rng.standard_normal((n, 1)) + rng.standard_normal((n, m))) / np.sqrt(2)
    kernel = np.exp(-np.arange(n) / _MEMORY)
    gain = np.fft.rfft(_LOG_DEVIATION * kernel / np.linalg.norm(kernel))
    log_volatility = np.fft.irfft(np.fft.rfft(shocks, axis=0) * gain[:, None], n, axis=0)
    return np.exp(log_volatility - _LOG_DEVIATION**2) * rng.standard_normal(shape)


INNOVATIONS: dict[str, Innovations | None] = {
    "gaussian": None,
    "heavy_tailed": heavy_tailed,
    "clustered": clustered,
}
