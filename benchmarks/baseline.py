"""A fair plain-NumPy competitor: full paths, one factorisation, batched matmul and eigvalsh."""

import math

import numpy as np
import pywt
from scipy import fft

from ofbm_core import MultivariateFBM
from ofbm_core.process.covariance import increment_covariance

_CHUNK_BYTES = 2**20  # the fastest of 1, 4, 16 and 64 MiB at M = 10, N = 2^18


class Sampler:
    """This draws by circulant embedding, factored once. Independent sources need no matrices."""

    def __init__(self, model: MultivariateFBM, n: int) -> None:
        self.n = n
        self.mixing = model.mixing
        m = len(model.hurst)
        sums, index = np.unique(np.add.outer(model.hurst, model.hurst), return_inverse=True)
        spectra = np.stack([fft.dct(increment_covariance(s, n + 1), type=1) for s in sums], axis=1)
        if np.array_equal(model.correlation, np.eye(m)):
            self.factor = np.sqrt(spectra[:, np.diag(index.reshape(m, m))])
        else:
            self.factor = np.linalg.cholesky(spectra[:, index.reshape(m, m)] * model.correlation)

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        noise = rng.standard_normal((self.n + 1, len(self.mixing), 2))
        noise[[0, -1]] *= [np.sqrt(2), 0]
        shaped = self.factor @ noise if self.factor.ndim == 3 else self.factor[:, :, None] * noise
        steps = fft.irfft(shaped.view(complex)[:, :, 0].T)[:, : self.n]
        return np.cumsum(np.sqrt(self.n) * self.mixing @ steps, axis=1).T


def resamples(
    y: np.ndarray,
    octaves: tuple[int, int],
    wavelet: str,
    estimator: str,
    count: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """Return the bootstrap estimates, shaped (count, M). A singular resample gives NaN."""
    block = pywt.Wavelet(wavelet).rec_len
    details = _transform(y, octaves, wavelet)
    counts = np.array([len(detail) for detail in details])
    logs = []
    for detail in details:
        window = counts[-1] if estimator == "eigen_bc" else len(detail)
        logs.append(_resample_log_eigenvalues(detail, block, window, count, rng))
    centred = np.arange(len(counts)) - np.average(np.arange(len(counts)), weights=counts)
    weights = counts * centred / np.sum(counts * centred**2)
    return np.tensordot(weights, logs, 1) / 2 - 0.5


def _transform(y: np.ndarray, octaves: tuple[int, int], wavelet: str) -> list[np.ndarray]:
    """Return each octave's coefficients that no end of the series touches, shaped (n, M)."""
    first, last = octaves
    n_touched = pywt.Wavelet(wavelet).rec_len // 2 - 1
    approximation = np.ascontiguousarray(y.T)
    details = []
    for octave in range(1, last + 1):
        whole = slice(n_touched, approximation.shape[1] // 2)
        approximation, detail = pywt.dwt(approximation, wavelet, "zero")
        approximation = approximation[:, whole]
        if octave >= first:
            details.append(np.ascontiguousarray(detail[:, whole].T))
    return details


def _resample_log_eigenvalues(
    detail: np.ndarray, block: int, window: int, count: int, rng: np.random.Generator
) -> np.ndarray:
    n, m = detail.shape
    n_blocks = math.ceil(n / block)
    blocks = detail[(np.arange(n)[:, None] + np.arange(block)) % n]  # so that a gather moves whole blocks
    starts = rng.integers(n, size=(count, n_blocks), dtype=np.int32)
    step = max(1, _CHUNK_BYTES // detail.nbytes)
    parts = []
    for first in range(0, count, step):
        series = blocks.take(starts[first : first + step], axis=0).reshape(-1, n_blocks * block, m)
        windows = series[:, : n // window * window].reshape(len(series), -1, window, m)
        eigenvalues = np.linalg.eigvalsh(windows.mT @ windows) / window
        with np.errstate(invalid="ignore", divide="ignore"):
            parts.append(np.log2(eigenvalues).mean(axis=1))
    return np.concatenate(parts)
