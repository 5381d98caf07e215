"""Exact synthesis of sources that look different when time is reversed.

A circulant matrix made from their covariances stops being positive well before the process stops existing, at 60% of
the largest asymmetry for H = 0.95. So these sources are drawn from their spectrum f, which is always positive:

    E X(t + k) X(t)ᵀ = 1/π · Re ∫ f(ω) exp(iωk) dω,   from ω = 0 to π.

A smooth window splits f in two. The *fast* part has no pole at 0, so its covariance dies out within n lags, and a
Fourier grid of period 2n gives it exactly. The *slow* part is a sum of random sinusoids, one at each node of a Gaussian
quadrature. Both are exact to about 1e-11 of the variance.
"""

import math

import numpy as np
from scipy import fft, special

from .._types import Floats, Innovations
from .synthesis import Embedding, square_root

_SIGMAS = 8  # a Gaussian has fallen to 1e-14 this many deviations from its centre
_SHORTEST_HALF = 128  # so that the window ends well below the frequency π
_NODES_PER_PANEL = 12
_N_SHRINKING_PANELS = 21  # towards the pole, each a quarter of the last; below them, a sinusoid is constant to 1e-12


class IrreversibleEmbedding(Embedding):
    """A sampler of `n` increments of the unmixed sources, or of their approximation at octave `level`.

    `cross_spectrum` is the Hermitian (M, M) matrix of `existence.cross_spectrum`.
    """

    _dtype = np.complex128

    def __init__(self, hurst: Floats, cross_spectrum: np.ndarray, n: int, lowpass: Floats, level: int) -> None:
        self._n = n
        self._hurst = hurst
        self._cross_spectrum = cross_spectrum.T  # which is that of X(t) with X(t + k), the other way round
        self._step = np.convolve(lowpass, [1.0, 1.0])  # takes increments one octave up
        self._level = level
        self._separable = False
        self._half = fft.next_fast_len(max(n, _SHORTEST_HALF), real=True)
        self._window_width = _SIGMAS / self._half
        self._prepare_general()
        self._prepare_slow_part()

    def draw(self, rng: np.random.Generator, innovations: Innovations | None = None) -> Floats:
        """Return one realization, shaped (M, n). Other innovations shape the fast part, and keep the covariance."""
        m = len(self._hurst)
        sample = super().draw(rng, innovations)
        noise = rng.standard_normal((len(self._slow_factors), m, 2)).view(np.complex128)
        amplitudes = (self._slow_factors @ noise)[:, :, 0]  # (nodes, M)
        for source in range(m):
            at_starts = self._waves_at_starts * amplitudes[:, source]
            blocks = at_starts.view(float) @ self._waves_in_block  # the real part of the complex product
            sample[source] += blocks.ravel()[: self._n]
        return sample

    def _spectrum(self, s: float) -> np.ndarray:
        """Return the fast part's power law on the Fourier grid."""
        frequencies = np.pi * np.arange(self._half + 1) / self._half
        frequencies[0] = frequencies[1] / 2  # the pole, where the window is 0 to rounding
        return self._fast_share(frequencies) * self._power_law(s, frequencies, self._level)

    def _weigh(self, power_laws: np.ndarray) -> np.ndarray:
        return self._cross_spectrum.real * power_laws.real + 1j * self._cross_spectrum.imag * power_laws.imag

    def _prepare_slow_part(self) -> None:
        frequencies, weights = self._slow_quadrature()
        power_laws = np.stack([self._power_law(s, frequencies, self._level) for s in self._sums], axis=1)
        spectra = self._weigh(power_laws[:, self._index])
        # The first node stands for all below it, where f grows as ω^(1 − s), and so has the integral f ω / (2 − s).
        spectra[0] /= 2 - self._sums[self._index]
        shares = weights * (1 - self._fast_share(frequencies)) / np.pi
        self._slow_factors = np.sqrt(shares)[:, None, None] * square_root(spectra)

        # With t = start + offset, exp(iωt) is a product, so two tables of √n times do for all n.
        block = math.isqrt(self._n) + 1
        self._waves_at_starts = np.exp(1j * np.outer(np.arange(0, self._n, block), frequencies))
        self._waves_in_block = np.exp(-1j * np.outer(np.arange(block), frequencies)).view(float).T

    def _slow_quadrature(self) -> tuple[Floats, Floats]:
        """Return nodes and weights for the frequencies that the window leaves to the slow part."""
        shrinking = 0.25 ** np.arange(_N_SHRINKING_PANELS, 0, -1)
        edges = self._window_width * np.concatenate([shrinking, np.arange(1, 2 * _SIGMAS + 1)])
        centres = (edges[1:, None] + edges[:-1, None]) / 2
        half_widths = np.diff(edges)[:, None] / 2
        nodes, weights = special.roots_legendre(_NODES_PER_PANEL)
        return np.append(edges[0], centres + half_widths * nodes), np.append(edges[0], half_widths * weights)

    def _fast_share(self, frequencies: Floats) -> Floats:
        return special.ndtr(frequencies / self._window_width - _SIGMAS)

    def _power_law(self, s: float, frequencies: Floats, level: int) -> np.ndarray:
        """Return |ω|^(−s − 1) as the increments at this octave see it, for frequencies between 0 and 2π.

        Sampling folds positive and negative frequencies onto each ω. The real part is their sum, which the correlation
        multiplies. The imaginary part is their difference, which the asymmetry multiplies.
        """
        if level == 0:
            cycles = frequencies / (2 * np.pi)
            positive = special.zeta(s + 1, cycles)
            negative = special.zeta(s + 1, 1 - cycles)
            differencing = 4 * np.sin(frequencies / 2) ** 2
            return differencing * (2 * np.pi) ** -(s + 1) * (positive + negative + 1j * (positive - negative))
        total = np.zeros(len(frequencies), complex)
        for finer in (frequencies / 2, frequencies / 2 + np.pi):  # keeping every second value folds these two together
            gain = np.abs(np.polyval(self._step, np.exp(1j * finer))) ** 2
            total += gain * self._power_law(s, finer, level - 1) / 2
        return total
