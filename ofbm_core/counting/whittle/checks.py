"""Test whether series follow their fitted spectra, and whether their exponents stay the same over time."""

import numpy as np
from scipy import special

from ofbm_core._types import Floats
from ofbm_core.equality import monte_carlo_pvalue

from .bands import Bands, Fourier
from .stretches import N_STRETCHES, stretch_residuals, white_series

_LAGS = 4  # the shortest ones, on which a fit rests most
_BENDS = (2, 3)  # the powers of log frequency along which a smooth bend shows best
_END_WEIGHT = 0.25  # half-way between a plain CUSUM, which favours the middle, and one of equal variance throughout


def dispersion(fourier: Fourier) -> Floats:
    """Return for each series how many times more its spectrum's shape varies than a Gaussian one's. Bursts raise it.

    That is the variance of the products e(t) e(t − k) of the whitened series, from which every score is made.
    """
    squares = white_series(fourier.whitened(fourier.variances)) ** 2
    products = np.mean([np.vecdot(squares[:, lag:], squares[:, :-lag]) for lag in range(1, _LAGS + 1)], axis=0)
    # Holes look like bursts, but the bands' counts allow for them already.
    observed_share = fourier.bands.counts.sum() / np.diff(fourier.bands.edges).sum() / 2
    return np.maximum(observed_share * products / squares.shape[1] / squares.mean(axis=1) ** 2, 1)


def dispersion_from(fourier: Fourier, first: int) -> Floats:
    """Return the dispersions without the octaves before `first`, which hold most values and would decide them."""
    _, coarsest = fourier.bands.span
    return dispersion(fourier.between(first, coarsest))


def standardised_residuals(ratios: Floats, counts: Floats) -> Floats:
    """Turn ratios of observed to true spectra, each a mean of `counts` squares, into standard Gaussian values.

    The cube root of a χ² variable is nearly Gaussian, even with two degrees of freedom (Wilson and Hilferty, 1931).
    """
    variance = 2 / (9 * counts)
    return (np.cbrt(ratios) - (1 - variance)) / np.sqrt(variance)


def misfit(ratios: Floats, fitted: Floats, bands: Bands, dispersions: Floats) -> Floats:
    """Return each series' p-value, from the (bands, series) `ratios` of its periodogram to its fitted spectrum.

    `fitted` holds the directions that the fit has absorbed besides the scale, shaped (series, bands, parameters). Two
    tests share the level: one for a smooth bend, and one for a bump, which shows in all bands together.
    """
    n_series, n_bands, n_parameters = fitted.shape
    n_absorbed = 1 + n_parameters
    freedom = n_bands - n_absorbed
    if freedom < 1:
        return np.ones(n_series)
    residuals = standardised_residuals(ratios.T, bands.counts) / np.sqrt(dispersions)[:, None]

    scale = np.ones((n_series, n_bands, 1))
    bends = scale * bands.log_frequencies[:, None] ** _BENDS
    directions = np.sqrt(bands.counts)[:, None] * np.concatenate([scale, fitted, bends], axis=2)
    squares = np.vecdot(np.linalg.qr(directions).Q.mT, residuals[:, None]) ** 2  # (series, directions)
    along_bends = squares[:, n_absorbed:].sum(axis=1)
    in_all = np.maximum(np.vecdot(residuals, residuals) - squares[:, :n_absorbed].sum(axis=1), 0)

    of_bend = special.chdtrc(min(freedom, len(_BENDS)), along_bends)
    of_bump = special.chdtrc(freedom, in_all)
    return np.minimum(2 * np.minimum(of_bend, of_bump), 1)


def change_over_time(fourier: Fourier, signs: Floats) -> tuple[float, float]:
    """Run a CUSUM test on each stretch's pull on the spectra's slopes, with random signs for its null distribution.

    Return the p-value, and the share of the recording that lies before the likeliest change.
    """
    bands = fourier.bands
    residuals = stretch_residuals(fourier.whitened(fourier.variances), bands, crossed=False)
    pulls = residuals.sum_over_bands(bands.counts * bands.log_frequencies)  # (stretches, series)
    pulls -= pulls.mean(axis=0)
    pulls /= np.linalg.norm(pulls, axis=0)
    # Row k sums the stretches before the k-th place of a change, less their share of the total.
    shares_before = np.arange(1, N_STRETCHES)[:, None] / N_STRETCHES
    bridges = (np.tri(N_STRETCHES)[:-1] - shares_before) / (shares_before * (1 - shares_before)) ** _END_WEIGHT

    def compute_statistics(signed: Floats) -> tuple[Floats, Floats]:
        """Return for each row of signs the sum of squares of all series' departures, and the largest one."""
        totals = np.zeros(len(signed))
        largest = np.zeros(len(signed))
        for own in pulls.T:
            squares = (signed @ (bridges * own).T) ** 2
            totals += squares.sum(axis=1)
            largest = np.maximum(largest, squares.max(axis=1))
        return totals, largest

    total, largest = compute_statistics(np.ones((1, N_STRETCHES)))
    null_totals, null_largest = compute_statistics(signs)
    pvalue = 2 * min(monte_carlo_pvalue(total.item(), null_totals), monte_carlo_pvalue(largest.item(), null_largest))
    likeliest = np.sum((bridges @ pulls) ** 2, axis=1).argmax()
    return min(pvalue, 1), shares_before[likeliest].item()
