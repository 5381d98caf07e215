"""The estimators and the bootstrap in plain NumPy, written from the definitions and sharing no product code."""

import numpy as np
import pywt


def details(y, octaves, wavelet):
    """a_j[k] = Σ_l h[l] a_{j−1}[2k + l], keeping whole sums only."""
    low, high = pywt.Wavelet(wavelet).rec_lo, pywt.Wavelet(wavelet).rec_hi
    approximation, out = np.asarray(y, float), []
    for _ in range(octaves[1]):
        windows = np.lib.stride_tricks.sliding_window_view(approximation, len(low), axis=0)[::2]
        approximation = windows @ low
        out.append(windows @ high)
    return out[octaves[0] - 1 :]


def window_eigenvalues(detail, window):
    """(..., n, M) coefficients to (..., windows, M) eigenvalues."""
    *batch, n, m = detail.shape
    cut = detail[..., : n // window * window, :].reshape(*batch, -1, window, m)
    return np.linalg.eigvalsh(cut.mT @ cut / window)


def resample(detail, starts, block):
    n = len(detail)
    return detail[((starts[:, :, None] + np.arange(block)) % n).reshape(len(starts), -1)[:, :n]]


def hurst(coefficients, octaves, estimator):
    """Estimates with `counts` weights, for coefficients with any leading axes."""
    counts = np.array([detail.shape[-2] for detail in coefficients])
    if estimator == "univariate":
        logs = [np.log2((detail**2).mean(axis=-2)) for detail in coefficients]
    else:
        windows = counts if estimator == "eigen" else [counts[-1]] * len(counts)
        logs = [np.log2(window_eigenvalues(d, w)).mean(axis=-2) for d, w in zip(coefficients, windows, strict=True)]
    flat = np.reshape(logs, (len(counts), -1))
    slopes = np.polyfit(np.arange(octaves[0], octaves[1] + 1), flat, 1, w=np.sqrt(counts))[0]
    return slopes.reshape(logs[0].shape) / 2 - 0.5


def increment_covariance(hurst, correlation, lag):
    s = np.add.outer(hurst, hurst)
    return correlation * (abs(lag + 1) ** s - 2 * abs(lag) ** s + abs(lag - 1) ** s) / 2


class UnitNoise(np.random.Generator):
    """Gives the k-th unit vector in place of noise, which reveals a linear sampler's exact covariance."""

    def __init__(self, k):
        super().__init__(np.random.PCG64(0))
        self.k = k
        self.drawn = 0

    def standard_normal(self, shape):
        first, self.drawn = self.drawn, self.drawn + np.prod(shape)
        return (np.arange(first, self.drawn) == self.k).astype(float).reshape(shape)

    @classmethod
    def covariance(cls, draw):
        draw(probe := cls(0))
        responses = np.array([np.ravel(draw(cls(k))) for k in range(probe.drawn)])
        return responses.T @ responses
