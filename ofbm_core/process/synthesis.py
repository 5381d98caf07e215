"""Draw stationary Gaussian vectors exactly, by multivariate circulant embedding.

The covariances up to some lag are wrapped round a circle, which the Fourier transform turns into one M × M spectral
matrix for each frequency. White noise times a square root of those matrices, transformed back, has exactly the wanted
covariance. If a matrix is not positive, the circle is made larger.
"""

import tempfile
from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np
from scipy import fft

from .._types import Floats, Innovations
from ..errors import InputError
from ..limits import KEPT_BYTES
from .covariance import approximation_covariance

_CHUNK_BYTES = 2**24
_ENLARGEMENTS = (1, 2, 4, 8, 16)
_ROUNDING = 1e-11  # a spectrum may be negative by this share of its usual size
_LONGEST_CACHED = 2**15  # frequencies of a spectrum that is remembered
_SAME_DECIMALS = 14


class _NegativeSpectrumError(Exception):
    """The circulant matrix is not a covariance."""


class Embedding:
    """A sampler of `n` increments of the unmixed sources, or of their approximation at octave `level`."""

    _dtype: type = np.float64  # of the spectra, which are real if the sources are reversible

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
        """Draw one realization, shaped (components, n). Other innovations keep the covariance, not the law."""
        m = len(self._hurst)
        if innovations is None:
            noise = rng.standard_normal((self._half + 1, m, 2))  # real and imaginary parts
            noise[[0, -1]] *= [np.sqrt(2), 0]  # the transform is real at the frequencies 0 and π
        else:
            white = fft.rfft(innovations(rng, (2 * self._half, m)), axis=0) / np.sqrt(self._half)
            noise = np.stack([white.real, white.imag], axis=-1)
        if self._separable:
            noise *= self._amplitudes[:, :, None]
        else:
            columns: np.ndarray = noise.view(self._dtype)
            for band, factor in self._kept_factors or self._factors():
                columns[band] = factor @ columns[band]
            del columns
        spectrum = noise.view(np.complex128)[:, :, 0].T
        sample = np.empty((m, self._n))
        step = max(1, _CHUNK_BYTES // (16 * self._half))
        for first in range(0, m, step):
            sample[first : first + step] = fft.irfft(spectrum[first : first + step])[:, : self._n]
        del noise, spectrum
        sample *= np.sqrt(self._half)
        return self._root @ sample if self._separable else sample

    def _spectrum(self, s: float) -> Floats:
        compute = _small_spectrum if self._half <= _LONGEST_CACHED else _spectrum
        return compute(float(s), self._n, self._half, *self._filter)

    def _weigh(self, power_laws: Floats) -> Floats:
        """Return the spectral matrices, from each pair's spectrum at full correlation."""
        power_laws *= self._correlation
        return power_laws

    def _prepare_separable(self) -> None:
        values, index = np.unique(self._hurst, return_inverse=True)
        spectra = np.stack([self._spectrum(2 * value) for value in values], axis=1)
        if (spectra < -_ROUNDING * np.median(spectra, axis=0)).any():
            raise _NegativeSpectrumError
        self._amplitudes = np.sqrt(np.maximum(spectra, 0))[:, index]
        self._root = np.zeros_like(self._correlation)
        for group in range(len(values)):
            block = np.ix_(index == group, index == group)
            self._root[block] = square_root(self._correlation[block])

    def _prepare_general(self) -> None:
        m = len(self._hurst)
        self._sums, self._index = distinct_sums(self._hurst)
        self._spectra = _scratch_table((len(self._sums), self._half + 1), self._dtype)
        for row, s in enumerate(self._sums):
            self._spectra()[row] = self._spectrum(s)
        self._matrix_bytes = np.dtype(self._dtype).itemsize * m * m
        keep = (self._half + 1) * self._matrix_bytes <= KEPT_BYTES
        self._kept_factors = [piece for piece in self._factors() if keep]  # all are checked, kept or not

    def _factors(self) -> Iterator[tuple[slice, Floats]]:
        step = max(1, _CHUNK_BYTES // self._matrix_bytes)
        for first in range(0, self._half + 1, step):
            band = slice(first, first + step)
            power_laws = np.take(self._spectra()[:, band].T.copy(), self._index, axis=1)
            yield band, square_root(self._weigh(power_laws))


def distinct_sums(hurst: Floats) -> tuple[Floats, np.ndarray]:
    """Return the values of H_a + H_b that differ beyond rounding, and for each pair the index of its value."""
    sums = hurst[:, None] + hurst
    _, first, index = np.unique(sums.round(_SAME_DECIMALS), return_index=True, return_inverse=True)
    return sums.ravel()[first], index.reshape(sums.shape)


def _spectrum(s: float, n: int, half: int, lowpass: tuple[float, ...], level: int) -> Floats:
    covariance = approximation_covariance(s, half + 1, np.array(lowpass), level)
    if half >= 2 * n:
        # Lags from n on are free. Fading them out removes the ripple that made the spectrum negative.
        covariance[n:] *= np.cos(np.linspace(0, np.pi / 2, half + 1 - n)) ** 2
    return fft.dct(covariance, type=1)


_small_spectrum = lru_cache(maxsize=64)(_spectrum)


def square_root(matrices: np.ndarray) -> np.ndarray:
    """Return F with F F* equal to each Hermitian matrix. Only rounding errors are clipped."""
    try:
        return np.linalg.cholesky(matrices)
    except np.linalg.LinAlgError:
        pass
    variances = np.diagonal(matrices, axis1=-2, axis2=-1).real[..., None]
    if (variances <= 0).any():
        raise _NegativeSpectrumError
    scale = np.sqrt(variances)
    values, vectors = np.linalg.eigh(matrices / scale / scale.mT)
    if values.min() < -_ROUNDING:
        raise _NegativeSpectrumError
    root = scale * vectors * np.sqrt(np.maximum(values, 0))[..., None, :]
    # Complex eigenvectors have arbitrary phases, but the root at the frequency π must be real.
    return root @ vectors.conj().mT if np.iscomplexobj(matrices) else root


def _scratch_table(shape: tuple[int, int], dtype: type) -> Callable[[], np.ndarray]:
    """Return access to a table. A large one is mapped afresh at each use, so that its pages do not pile up."""
    row_bytes = np.dtype(dtype).itemsize * shape[1]
    if shape[0] * row_bytes <= KEPT_BYTES:
        table: np.ndarray = np.empty(shape, dtype)
        return lambda: table
    file = tempfile.TemporaryFile()  # noqa: SIM115 (lives as long as the closure)
    for _ in range(shape[0]):
        file.write(bytes(row_bytes))  # a full disk raises here; through a map it would kill the process
    file.flush()
    return lambda: np.memmap(file, dtype=dtype, mode="r+", shape=shape)
