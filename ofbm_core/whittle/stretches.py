"""Share a fit's residual spectra among stretches of time, whose spread then gives robust tests and errors.

The whitened series e has no autocorrelation under the model. So each product e(t) e(t − k) has mean zero given the
past, even under heavy tails or changing volatility, and their sums over different stretches are uncorrelated.
"""

from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy import fft

from .._types import Floats
from .bands import Bands

N_STRETCHES = 64
STUDENT = 2.04  # errors in half of a 95% interval, on 32 degrees of freedom: the stretches do not all weigh the same
# A score weighs the lags smoothly, so long lags are summed in bins. That loses about 1% of the information.
_LAG_EDGES = np.array([1, 2, 3, 4, 6, 8, 16, 32, 64, 128, 256, 1024])


def stretch_residuals(whitened: Iterable[Floats], bands: Bands, *, crossed: bool) -> Floats:
    """Each stretch's part of S_b − I, for the whitened `parts` of a Fourier transform.

    The shape is (stretches, bands, M, M) if `crossed`, and otherwise that of the diagonals, (stretches, bands, M).
    """
    series = white_series(list(whitened))
    m, length = series.shape
    edges, overlaps = _lag_bins(length, tuple((bands.edges - bands.edges[0]).tolist()))
    size, reach = -(-length // N_STRETCHES), edges[-1]
    padded = np.zeros((m, reach + N_STRETCHES * size))
    padded[:, :reach], padded[:, reach : reach + length] = series[:, -reach:], series  # the transform is circular
    del series

    def stretches(values: Floats, lag: int) -> Floats:
        return values[:, reach - lag :][:, : N_STRETCHES * size].reshape(m, N_STRETCHES, size).swapaxes(0, 1)

    now, totals = stretches(padded, 0), np.cumsum(padded, axis=1)
    earlier = [now, *(stretches(totals, lag) for lag in edges)]
    sums = np.array([now @ each.mT if crossed else np.vecdot(now, each) for each in earlier])
    binned = (sums[1:-1] - sums[2:]).T * np.sqrt(2 / np.diff(edges))
    products = np.concatenate([sums[:1], binned.T])
    # White series have no products but their squares. The lowest and the highest frequency are empty, though.
    shares = np.diff(np.minimum(np.arange(N_STRETCHES + 1) * size, length)) / length
    counts = 2 * np.diff(bands.edges)
    products -= np.multiply.outer(np.outer(overlaps @ counts, shares), np.eye(m) if crossed else np.ones(m))
    if crossed:
        products = (products + products.mT) / 2
    return (overlaps.T @ products.swapaxes(0, 1).reshape(N_STRETCHES, len(overlaps), -1) / length).reshape(
        N_STRETCHES, len(counts), *products.shape[2:]
    )


def inner_stretches(bands: Bands, m: int) -> slice:
    """Those that a test of M channels may use.

    The transform joins the series' ends, and the jump there echoes through the stretches nearby. That echo is one
    vector, so its weight beside the noise grows with M.
    """
    ends = min(1 + int(128 * m / bands.counts.sum()), N_STRETCHES // 8)
    return slice(ends, -ends)


def white_series(parts: list[Floats]) -> Floats:
    """A white series with these frequencies alone, moved down so that they fill its whole spectrum."""
    empty = np.zeros((len(parts[0]), 2))
    return fft.irfft(np.concatenate([empty, *parts, empty], axis=1).view(complex), norm="ortho")


@lru_cache(64)
def _lag_bins(length: int, band_edges: tuple[int, ...]) -> tuple[np.ndarray, Floats]:
    """The bins' edges, and each band's mean of 1 and of each bin's √(2 / lags) Σ cos kλ, which are orthonormal."""
    edges = _LAG_EDGES[length / 3 >= _LAG_EDGES]
    lags, angles = np.arange(1, edges[-1])[:, None], 2 * np.pi * (np.array(band_edges) + 0.5) / length
    means = np.diff(np.sin(lags * angles)) / (2 * np.sin(np.pi * lags / length) * np.diff(band_edges))
    bins = [means[start - 1 : stop - 1].sum(axis=0) * np.sqrt(2 / (stop - start)) for start, stop in pairwise(edges)]
    return edges, np.array([np.ones(len(band_edges) - 1), *bins])
