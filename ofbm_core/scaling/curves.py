"""The shapes that one source's log-scale diagram can have under the model."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .._types import Floats, Ints
from ..covariance import wavelet_variances
from ..estimators import regression_weights
from ..wavelets import lowpass_filter

# Sampling folds high frequencies back, which bends the diagram of fBm and of its increments at the fine octaves.
# A signal that was filtered before it was sampled stays straight.
SHAPES = ("path", "increments", "straight")
_HURST = np.linspace(0.03**0.5, 0.99**0.5, 30) ** 2  # towards 0, a sampled path becomes white noise
_EXACT_OCTAVES = 9


@dataclass(frozen=True, eq=False)
class Curves:
    """The log2 variances of one shape over some octaves, for each exponent of a grid.

    Exponents here are those of a path: increments with the exponent H have H − 1. The *apparent* exponent is what a
    straight line gives, with each octave weighted by its count. Beyond the grid, a curve is the last one tilted.
    """

    exponents: Floats
    logs: Floats  # (exponents, octaves)
    apparent: Floats

    @classmethod
    def of(cls, shape: str, wavelet: str, octaves: Ints, counts: Ints, taps: tuple[float, ...] = (1.0,)) -> "Curves":
        """`taps` is a filter that the coefficients have passed through."""
        if shape == "straight":
            exponents = np.array([-1e3, 1e3])
            logs = np.outer(2 * exponents + 1, octaves)
        else:
            exponents = _HURST - (shape == "increments")
            logs = _sampled(wavelet, shape == "increments", taps)[:, octaves - 1]
        return cls(exponents, logs, apparent_exponents(logs.T, octaves, counts))

    def covers(self, apparent: float) -> bool:
        return bool(self.apparent[0] <= apparent <= self.apparent[-1])

    def exponent(self, apparent: Floats) -> Floats:
        return apparent + np.interp(apparent, self.apparent, self.exponents - self.apparent)

    def expected(self, apparent: Floats) -> Floats:
        """(octaves, sources) log2 variances, up to a straight line."""
        return np.array([np.interp(apparent, self.apparent, column) for column in self.logs.T])


def apparent_exponents(logs: Floats, octaves: Ints, counts: Ints) -> Floats:
    """From log2 variances whose first axis is the octave."""
    return regression_weights(octaves, counts, "counts") @ logs / 2 - 0.5


@lru_cache(16)
def _sampled(wavelet: str, increments: bool, taps: tuple[float, ...]) -> Floats:
    """For octaves 1 to 40. Past the exact ones, the bend fades as fast as the folded share of the variance."""
    exact = np.log2(
        [wavelet_variances(hurst, lowpass_filter(wavelet), _EXACT_OCTAVES, increments, taps) for hurst in _HURST]
    )
    slopes = 2 * (_HURST[:, None] - increments) + 1
    fading = 2 ** -np.outer(2 * _HURST + 1, np.arange(1, 41 - _EXACT_OCTAVES))
    steps = slopes + (np.diff(exact)[:, -1:] - slopes) * fading
    return np.hstack([exact, exact[:, -1:] + steps.cumsum(axis=1)])
