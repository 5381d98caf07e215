"""A fair plain-NumPy competitor: full paths, one factorisation, batched matmul and eigvalsh."""

import numpy as np
import pywt
from scipy import fft

from ofbm_core import MultivariateFBM
from ofbm_core.covariance import increment_covariance

_CHUNK_BYTES = 2**20  # the fastest of 1, 4, 16 and 64 MiB at M = 10, N = 2^18


class Sampler:
    """Circulant embedding, factored once. Independent sources need no matrices."""

    def __init__(self, model: MultivariateFBM, n: int) -> None:
        self.n, self.mixing, m = n, model.mixing, len(model.hurst)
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
    """The bootstrap estimates, shaped (count, M). A singular resample gives NaN."""
    block, approximation, details = pywt.Wavelet(wavelet).rec_len, np.ascontiguousarray(y.T), []
    for _ in range(octaves[1]):
        whole = slice(block // 2 - 1, approximation.shape[1] // 2)
        approximation, detail = (part[:, whole] for part in pywt.dwt(approximation, wavelet, "zero"))
        details.append(detail)
    logs, counts, m = [], [], y.shape[1]
    for detail in (np.ascontiguousarray(detail.T) for detail in details[octaves[0] - 1 :]):
        n = len(detail)
        window = details[-1].shape[1] if estimator == "eigen_bc" else n
        blocks = detail[(np.arange(n)[:, None] + np.arange(block)) % n]  # so that a gather moves whole blocks
        starts, step, parts = (
            rng.integers(n, size=(count, -(-n // block)), dtype=np.int32),
            max(1, _CHUNK_BYTES // detail.nbytes),
            [],
        )
        for first in range(0, count, step):
            series = blocks.take(starts[first : first + step], axis=0).reshape(-1, starts.shape[1] * block, m)
            windows = series[:, : n // window * window].reshape(len(series), -1, window, m)
            with np.errstate(invalid="ignore", divide="ignore"):
                parts.append(np.log2(np.linalg.eigvalsh(windows.mT @ windows) / window).mean(axis=1))
        logs.append(np.concatenate(parts))
        counts.append(n)
    centred = np.arange(len(counts)) - np.average(np.arange(len(counts)), weights=counts)
    return np.tensordot(counts * centred / np.sum(counts * centred**2), logs, 1) / 2 - 0.5
