"""Test whether series follow their fitted spectra, and whether their exponents stay the same over time."""

import numpy as np
from scipy import special

from .._types import Floats
from ..equality import monte_carlo_pvalue
from .bands import Bands, Fourier
from .stretches import N_STRETCHES, stretch_residuals, white_series

_LAGS = 4


def dispersion(fourier: Fourier) -> Floats:
    """For each series, how many times more its spectrum's shape varies than a Gaussian one's. Bursts raise it.

    That is the variance of the products e(t) e(t − k) of the whitened series, from which every score is made.
    """
    squares = white_series(fourier.whitened(fourier.variances)) ** 2
    products = np.mean([np.vecdot(squares[:, k:], squares[:, :-k]) for k in range(1, _LAGS + 1)], axis=0)
    observed = fourier.bands.counts.sum() / np.diff(fourier.bands.edges).sum() / 2  # the counts allow for gaps already
    return np.maximum(observed * products / squares.shape[1] / squares.mean(axis=1) ** 2, 1)


def misfit(ratios: Floats, fitted: Floats, bands: Bands, dispersions: Floats) -> Floats:
    """Each series' p-value, from the (bands, series) `ratios` of its periodogram to its fitted spectrum.

    `fitted` holds the directions that the fit has absorbed besides the scale, shaped (series, bands, parameters). A
    smooth bend shows best along the square and the cube of log frequency, and a bump in all bands together.
    """
    roots, (n_series, n_bands, n_fitted) = np.sqrt(bands.counts / 2), fitted.shape
    if (freedom := n_bands - n_fitted - 1) < 1:
        return np.ones(n_series)
    # The cube root of a χ² variable is nearly Gaussian, even with two degrees of freedom.
    residuals = (3 * (np.cbrt(ratios.T) - 1) + 1 / (3 * roots**2)) * roots / np.sqrt(dispersions)[:, None]
    powers = np.broadcast_to(bands.log_frequencies[:, None] ** np.array([0, 2, 3]), (n_series, n_bands, 3))
    basis = np.linalg.qr(roots[:, None] * np.concatenate([powers[..., :1], fitted, powers[..., 1:]], axis=2))[0]
    squares = np.vecdot(basis.mT, residuals[:, None]) ** 2
    smooth = special.chdtrc(min(freedom, 2), squares[:, n_fitted + 1 :].sum(axis=1))
    rest = np.vecdot(residuals, residuals) - squares[:, : n_fitted + 1].sum(axis=1)
    return np.minimum(2 * np.minimum(smooth, special.chdtrc(freedom, np.maximum(rest, 0))), 1)


def change_over_time(fourier: Fourier, signs: Floats) -> tuple[float, float]:
    """A CUSUM test on each stretch's pull on the spectra's slopes, with random signs for its null distribution.

    Returns the p-value, and the share of the recording before the likeliest change.
    """
    bands = fourier.bands
    residuals = stretch_residuals(fourier.whitened(fourier.variances), bands, crossed=False)
    pulls = residuals.sum_over_bands(bands.counts * bands.log_frequencies)
    pulls -= pulls.mean(axis=0)
    pulls /= np.linalg.norm(pulls, axis=0)
    before = np.arange(1, N_STRETCHES)[:, None] / N_STRETCHES
    bridges = (np.tri(N_STRETCHES)[:-1] - before) / (before * (1 - before)) ** 0.25

    def statistics(signed: Floats) -> tuple[Floats, Floats]:
        """For each row of signs: the sum of squares of all series' departures, and the largest one."""
        totals, largest = np.zeros((2, len(signed)))
        for own in pulls.T:
            squares = (signed @ (bridges * own).T) ** 2
            totals, largest = totals + squares.sum(axis=1), np.maximum(largest, squares.max(axis=1))
        return totals, largest

    pairs = zip(statistics(np.ones((1, N_STRETCHES))), statistics(signs), strict=True)
    pvalue = 2 * min(monte_carlo_pvalue(seen[0], null) for seen, null in pairs)
    return min(pvalue, 1), float(before[np.sum((bridges @ pulls) ** 2, axis=1).argmax(), 0])
