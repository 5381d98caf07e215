"""Compute the spectrum of a source's increments, as a function of its exponent.

It is scaled to fall as λ^(1 − 2H) at low frequencies. Two sources then have the cross-spectrum of their mean exponent,
times their coherence.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev
from scipy import fft, special

from ofbm_core._types import Bools, Floats
from ofbm_core.process.covariance import increment_covariance

# Towards 0 a sampled path becomes white noise. Above 1 it is no fBm, but the spectrum goes on until leakage hides it.
LOWEST, HIGHEST = 0.01, 1.4
LOWEST_STRAIGHT = -0.9  # without aliasing the power law goes on, to white noise at −1/2 and beyond
_AT_LIMIT = 1e-3
_NODES = chebyshev.chebpts1(20)
_ORDERS = np.arange(len(_NODES))


def sampled_spectrum(hurst: Floats, frequencies: Floats) -> Floats:
    """Return (2 − 2 cos λ) Σ_k |λ + 2πk|^(−2H − 1) at angular frequencies λ. The terms with k ≠ 0 are the aliasing."""
    power, cycles = 2 * hurst + 1, frequencies / (2 * np.pi)
    folded = special.zeta(power, cycles) + special.zeta(power, 1 - cycles)
    return 4 * np.sin(frequencies / 2) ** 2 * folded * (2 * np.pi) ** -power


def sampled_covariance(hurst: float, n_lags: int) -> Floats:
    """Return the covariance that has that spectrum. From H = 1 on, it holds only once the mean is removed."""
    return increment_covariance(2 * hurst, n_lags) / variance_scale(hurst)


def variance_scale(hurst: Floats | float) -> Floats:
    """Return the factor that gives that spectrum unit variance."""
    return special.gamma(2 * hurst + 1) * np.sin(np.pi * hurst)


def straight_covariance(hurst: float, n_lags: int) -> Floats:
    """Return the covariance without aliasing, as after a filter before sampling. It holds up to a constant."""
    half = fft.next_fast_len(n_lags, real=True)
    frequencies = np.pi * np.arange(1, half + 1) / half
    return fft.irfft(np.append(0, 4 * np.sin(frequencies / 2) ** 2 * frequencies ** (-2 * hurst - 1)))[:n_lags]


def expected_periodogram(covariance: Floats, windows: Sequence[Floats], length: int) -> Floats:
    """Return that of independent segments laid end to end, each without its mean and then times its window.

    It includes all leakage between frequencies, so that neither holes nor a short length bias the fit.
    """
    products = np.zeros(length)
    for packed, count in Counter(window.tobytes() for window in windows).items():
        window = np.frombuffer(packed)
        products[: len(window)] += count * _lagged_products(covariance[: len(window)], window)
    return (2 * fft.rfft(products).real - products[0]) / sum(window @ window for window in windows)


def _lagged_products(covariance: Floats, window: Floats) -> Floats:
    """E Σ_t x(t) x(t + k) for each lag k, where x is one centred segment times its window."""
    n = len(window)
    if (window == 1).all():  # the same sums, without transforms
        totals = np.cumsum(covariance)
        with_mean = (totals + totals[::-1] - covariance[0]) / n
        return (covariance + with_mean.mean()) * np.arange(n, 0, -1) - 2 * np.cumsum(with_mean)[::-1]
    size = fft.next_fast_len(2 * n, real=True)
    transform = fft.rfft(window, size)
    gain = 2 * fft.rfft(covariance, size).real - covariance[0]
    with_mean = window * fft.irfft(transform * gain, size)[:n] / window.sum()
    crossed_transform = (transform.conj() * fft.rfft(with_mean, size)).real
    pairs, crossed = fft.irfft([np.abs(transform) ** 2, crossed_transform], size)[:, :n]
    return (covariance + with_mean.sum() / window.sum()) * pairs - 2 * crossed


@dataclass(frozen=True, eq=False)
class SpectrumTable:
    """Each band's mean spectrum for any exponent from `lowest` on, as a Chebyshev series of its logarithm.

    The series runs in a square root of the exponent, since the spectrum changes fastest near the lowest one.
    """

    coefficients: Floats  # (bands, orders)
    lowest: float

    @classmethod
    def of(cls, spectrum: Callable[[float], Floats], lowest: float) -> "SpectrumTable":
        centre, radius = _span_of_roots(lowest)
        logs = np.log([spectrum(hurst) for hurst in (centre + radius * _NODES) ** 2 + (lowest - LOWEST)])
        return cls(chebyshev.chebfit(_NODES, logs, _ORDERS[-1]).T.astype(float), lowest)

    def __call__(self, hurst: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the spectra and the derivatives of their logarithms in H, each shaped (bands, *hurst.shape).

        The exponents must lie within the table's limits. They may be complex.
        """
        centre, radius = _span_of_roots(self.lowest)
        roots = np.sqrt(hurst - (self.lowest - LOWEST)).ravel()
        terms = chebyshev.chebvander((roots - centre) / radius, _ORDERS[-1]).T
        spectra = np.exp(self.coefficients @ terms)
        slopes = self._derivatives @ terms[:-1] / (2 * radius * roots)
        shape = (-1, *np.shape(hurst))
        return spectra.reshape(shape), slopes.reshape(shape)

    def centred(self, shares: Floats) -> "SpectrumTable":
        """Return the same spectra, each scaled so that its logarithm has mean zero under these shares of the bands."""
        return SpectrumTable(self.coefficients - shares @ self.coefficients, self.lowest)

    @cached_property
    def _derivatives(self) -> Floats:
        return chebyshev.chebder(self.coefficients, axis=1).astype(float)


def within_limits(exponents: Floats, lowest: float = LOWEST) -> Bools:
    return (exponents > lowest + _AT_LIMIT) & (exponents < HIGHEST - _AT_LIMIT)


def _span_of_roots(lowest: float) -> tuple[float, float]:
    first, last = LOWEST**0.5, (HIGHEST - (lowest - LOWEST)) ** 0.5
    return (last + first) / 2, (last - first) / 2
