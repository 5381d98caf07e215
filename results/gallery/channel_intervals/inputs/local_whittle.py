"""The local Whittle estimate (Robinson, 1995), as a yardstick for a channel's exponent."""

import numpy as np
from scipy import optimize

from ofbm_core._types import Floats
from ofbm_workflow import Sample, register

_BANDWIDTH = 0.65  # it uses the lowest N^0.65 frequencies
_LIMITS = (-0.5, 1.5)  # of the exponent


@register.estimator(per_channel=True, seconds=5e-3)
def local_whittle(sample: Sample) -> tuple[Floats, Floats]:
    """Fit the spectrum c λ^(1 − 2H) to the low frequencies of each channel's increments. The error is asymptotic."""
    steps = np.diff(sample.path, axis=0)
    m = int(len(steps) ** _BANDWIDTH)
    periodograms = np.abs(np.fft.rfft(steps, axis=0)[1 : m + 1]) ** 2
    log_frequencies = np.log(np.arange(1, m + 1))
    centred = log_frequencies - log_frequencies.mean()

    def deviance(hurst: float, periodogram: Floats) -> float:
        return np.log(periodogram @ np.exp((2 * hurst - 1) * centred))

    fits = [optimize.minimize_scalar(deviance, bounds=_LIMITS, args=(own,)) for own in periodograms.T]
    return np.array([fit.x for fit in fits]), np.full(len(fits), 1 / (2 * np.sqrt(m)))
