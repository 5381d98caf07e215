"""Share a fit's residual spectra among stretches of time, whose spread then gives robust tests and errors.

Whiten each band by the fit, and transform back to a series e(t) of length L. The residual spectrum is the Fourier
transform of that series' lagged products, so its mean over band b is

    S_b − I = Σ_k w_k(b) Σ_t (e(t) e(t − k)ᵀ − its mean) / L,

where w_0 = 1, and w_k(b) is the band's mean of 2 cos kλ. Only the symmetric part is kept. A stretch's part of the
residual is the same sum over that stretch's times t alone.

Under the model, e has no autocorrelation. So each product has mean zero given the past, even under heavy tails or
changing volatility, and the parts of different stretches are uncorrelated.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy import fft

from ofbm_core._types import Floats, Ints

from .bands import Bands

N_STRETCHES = 64
_ECHO_VALUES = 2 * N_STRETCHES  # the echo of the ends counts for about two values a channel
# A score weighs the lags smoothly, so long lags are summed in bins. That loses about 1% of the information.
_LAG_EDGES = np.array([1, 2, 3, 4, 6, 8, 16, 32, 64, 128, 256, 1024])


@dataclass(frozen=True, eq=False)
class StretchResiduals:
    """Each stretch's part of S_b − I. It is kept by bins of lags, which are far fewer than the bands."""

    products: Floats  # (stretches, bins, M, M), or the diagonals alone: (stretches, bins, M)
    weights: Floats  # (bins, bands)

    def of_stretch(self, stretch: int) -> Floats:
        """Return one stretch's parts, with the bands on the first axis."""
        return np.tensordot(self.weights, self.products[stretch], (0, 0))

    def sum_over_bands(self, band_weights: Floats) -> Floats:
        """Return each stretch's weighted sum. The weights are (bands,), or (bands, M) for the diagonals."""
        return np.einsum("sl...,l...->s...", self.products, self.weights @ band_weights)


def stretch_residuals(whitened: Iterable[Floats], bands: Bands, *, crossed: bool) -> StretchResiduals:
    """Share out the residuals of the whitened `parts` of a Fourier transform: all if `crossed`, or the diagonals."""
    series = white_series(list(whitened))
    m, length = series.shape
    lag_edges, weights = _lag_bins(length, tuple((bands.edges - bands.edges[0]).tolist()))
    products = _lagged_products(series, lag_edges, crossed)  # (stretches, bins, M[, M])

    # White series have no products but their squares. The lowest and the highest frequency are empty, though.
    stretch_edges = np.minimum(np.arange(N_STRETCHES + 1) * math.ceil(length / N_STRETCHES), length)
    means = np.outer(np.diff(stretch_edges) / length, weights @ (2 * np.diff(bands.edges)))
    if crossed:
        products = (products + products.mT) / 2
        products[:, :, np.arange(m), np.arange(m)] -= means[:, :, None]
    else:
        products -= means[:, :, None]
    return StretchResiduals(products, weights / length)


def _lagged_products(series: Floats, lag_edges: Ints, crossed: bool) -> Floats:
    """Return each stretch's sum of e(t) e(t)ᵀ, and of √(2 / lags) Σ_k e(t) e(t − k)ᵀ over each bin of lags k."""
    m, length = series.shape
    size = math.ceil(length / N_STRETCHES)
    reach = lag_edges[-1]
    padded = np.zeros((m, reach + N_STRETCHES * size))
    padded[:, :reach] = series[:, -reach:]  # the transform is circular
    padded[:, reach : reach + length] = series

    def stretches(values: Floats, lag: int) -> Floats:
        """Return the values `lag` samples earlier, shaped (stretches, M, size)."""
        shifted = values[:, reach - lag :][:, : N_STRETCHES * size]
        return shifted.reshape(m, N_STRETCHES, size).swapaxes(0, 1)

    now = stretches(padded, 0)

    def multiply(earlier: Floats) -> Floats:
        return now @ earlier.mT if crossed else np.vecdot(now, earlier)

    # The sum of e(t − k) over a bin of lags is a difference of two running totals.
    totals = np.cumsum(padded, axis=1)
    with_totals = [multiply(stretches(totals, lag)) for lag in lag_edges]
    products = [multiply(now)]
    for (nearer, farther), n_lags in zip(pairwise(with_totals), np.diff(lag_edges), strict=True):
        products.append((nearer - farther) * np.sqrt(2 / n_lags))
    return np.stack(products, axis=1)


def inner_stretches(bands: Bands, m: int) -> slice:
    """Return the stretches that a test of M channels may use.

    The transform joins the series' ends, and the jump there echoes through the stretches nearby. That echo is one
    vector, so its weight beside the noise grows with M.
    """
    echo = _ECHO_VALUES * m / bands.counts.sum()  # in stretches
    ends = min(1 + int(echo), N_STRETCHES // 8)
    return slice(ends, -ends)


def white_series(parts: list[Floats]) -> Floats:
    """Return a white series with these frequencies alone, moved down so that they fill its whole spectrum."""
    empty = np.zeros((len(parts[0]), 2))
    return fft.irfft(np.concatenate([empty, *parts, empty], axis=1).view(complex), norm="ortho")


@lru_cache(64)
def _lag_bins(length: int, band_edges: tuple[int, ...]) -> tuple[Ints, Floats]:
    """Return the edges of the bins of lags, and the (1 + bins, bands) weights of lag 0 and of each bin.

    A bin's weight is the band's mean of √(2 / lags) Σ_k cos kλ. These functions of λ are orthonormal.
    """
    edges = _LAG_EDGES[length / 3 >= _LAG_EDGES]
    lags = np.arange(1, edges[-1])[:, None]
    angles = 2 * np.pi * (np.array(band_edges) + 0.5) / length
    # A sum of cosines over evenly spaced frequencies telescopes.
    mean_cosines = np.diff(np.sin(lags * angles)) / (2 * np.sin(np.pi * lags / length) * np.diff(band_edges))
    weights = [np.ones(len(band_edges) - 1)]
    for start, stop in pairwise(edges):
        weights.append(mean_cosines[start - 1 : stop - 1].sum(axis=0) * np.sqrt(2 / (stop - start)))
    return edges, np.array(weights)
