"""Exact synthesis of stationary Gaussian vectors by multivariate circulant embedding."""

import tempfile
from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np
from scipy import fft

from ._types import Floats, Innovations
from .covariance import approximation_covariance
from .errors import InputError
from .limits import KEPT_BYTES

_CHUNK_BYTES = 2**24
_ENLARGEMENTS = (1, 2, 4, 8, 16)
_ROUNDING = 1e-11


class _NegativeSpectrumError(Exception):
    """The circulant matrix is not a covariance."""


class Embedding:
    """Draws `n` increments of the unmixed sources, or of their approximation at octave `level`."""

    def __init__(self, hurst: Floats, correlation: Floats, n: int, lowpass: Floats, level: int) -> None:
        self._n, self._hurst, self._correlation = n, hurst, correlation
        self._filter = (tuple(lowpass), level)
        # When only equal exponents are correlated, one matrix correlates independent draws.
        self._separable = not correlation[hurst[:, None] != hurst].any()
        prepare = self._prepare_separable if self._separable else self._prepare_general
        for enlargement in _ENLARGEMENTS:
            self._half = enlargement * fft.next_fast_len(n, real=True)
            try:
                prepare()
            except _NegativeSpectrumError:
                continue
            return
        raise InputError(
            "This process exists, but lies so near the limit that it has no exact synthesis: its circulant "
            f"embedding is not positive, even {_ENLARGEMENTS[-1]} times enlarged. Lower the correlation a little."
        )

    def draw(self, rng: np.random.Generator, innovations: Innovations | None = None) -> Floats:
        """One realization, shaped (components, n). Other innovations keep the covariance, not the law."""
        m = len(self._hurst)
        if innovations is None:
            noise = rng.standard_normal((self._half + 1, m, 2))  # real and imaginary parts
            noise[[0, -1]] *= [np.sqrt(2), 0]
        else:
            white = fft.rfft(innovations(rng, (2 * self._half, m)), axis=0) / np.sqrt(self._half)
            noise = np.stack([white.real, white.imag], axis=-1)
        if self._separable:
            noise *= self._amplitudes[:, :, None]
        else:
            for band, factor in self._kept_factors or self._factors():
                noise[band] = factor @ noise[band]
        spectrum = noise.view(np.complex128)[:, :, 0].T
        sample = np.empty((m, self._n))
        step = max(1, _CHUNK_BYTES // (16 * self._half))
        for first in range(0, m, step):
            sample[first : first + step] = fft.irfft(spectrum[first : first + step])[:, : self._n]
        del noise, spectrum
        sample *= np.sqrt(self._half)
        return self._root @ sample if self._separable else sample

    def _spectrum(self, s: float) -> Floats:
        compute = _small_spectrum if self._half <= 2**15 else _spectrum
        return compute(float(s), self._n, self._half, *self._filter)

    def _prepare_separable(self) -> None:
        values, index = np.unique(self._hurst, return_inverse=True)
        spectra = np.stack([self._spectrum(2 * value) for value in values], axis=1)
        if (spectra < -_ROUNDING * np.median(spectra, axis=0)).any():
            raise _NegativeSpectrumError
        self._amplitudes = np.sqrt(np.maximum(spectra, 0))[:, index]
        self._root = np.zeros_like(self._correlation)
        for group in range(len(values)):
            block = np.ix_(index == group, index == group)
            self._root[block] = _square_root(self._correlation[block])

    def _prepare_general(self) -> None:
        m = len(self._hurst)
        sums, index = distinct_sums(self._hurst)
        self._index = index
        self._spectra = _scratch_table((len(sums), self._half + 1))
        for row, s in enumerate(sums):
            self._spectra()[row] = self._spectrum(s)
        keep = 8 * (self._half + 1) * m * m <= KEPT_BYTES
        self._kept_factors = [piece for piece in self._factors() if keep]  # all are checked, kept or not

    def _factors(self) -> Iterator[tuple[slice, Floats]]:
        step = max(1, _CHUNK_BYTES // (8 * self._correlation.size))
        for first in range(0, self._half + 1, step):
            band = slice(first, first + step)
            matrices = np.take(self._spectra()[:, band].T.copy(), self._index, axis=1)
            matrices *= self._correlation
            yield band, _square_root(matrices)


def distinct_sums(hurst: Floats) -> tuple[Floats, np.ndarray]:
    """The values of H_a + H_b that differ beyond rounding, and for each pair the index of its value."""
    sums = hurst[:, None] + hurst
    _, first, index = np.unique(sums.round(14), return_index=True, return_inverse=True)
    return sums.ravel()[first], index.reshape(sums.shape)


def _spectrum(s: float, n: int, half: int, lowpass: tuple[float, ...], level: int) -> Floats:
    covariance = approximation_covariance(s, half + 1, np.array(lowpass), level)
    if half >= 2 * n:
        # Lags from n on are free. Fading them out removes the ripple that made the spectrum negative.
        covariance[n:] *= np.cos(np.linspace(0, np.pi / 2, half + 1 - n)) ** 2
    return fft.dct(covariance, type=1)


_small_spectrum = lru_cache(maxsize=64)(_spectrum)


def _square_root(matrices: Floats) -> Floats:
    """F with F Fᵀ equal to each matrix. Only rounding errors are clipped."""
    try:
        return np.linalg.cholesky(matrices).astype(float, copy=False)
    except np.linalg.LinAlgError:
        pass
    variances = np.diagonal(matrices, axis1=-2, axis2=-1)[..., None]
    if (variances <= 0).any():
        raise _NegativeSpectrumError
    scale = np.sqrt(variances)
    values, vectors = np.linalg.eigh(matrices / scale / scale.mT)
    if values.min() < -_ROUNDING:
        raise _NegativeSpectrumError
    return scale * vectors * np.sqrt(np.maximum(values, 0))[..., None, :]


def _scratch_table(shape: tuple[int, int]) -> Callable[[], Floats]:
    """Access to a table. A large one is mapped afresh at each use, so that its pages do not pile up."""
    if 8 * shape[0] * shape[1] <= KEPT_BYTES:
        table = np.empty(shape)
        return lambda: table
    file = tempfile.TemporaryFile()  # noqa: SIM115 (lives as long as the closure)
    for _ in range(shape[0]):
        file.write(bytes(8 * shape[1]))  # a full disk raises here; through a map it would kill the process
    file.flush()
    return lambda: np.memmap(file, dtype=float, mode="r+", shape=shape)
