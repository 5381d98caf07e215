"""Express the sources that a count separates in terms of the channels."""

from dataclasses import replace

import numpy as np
from scipy import special

from ofbm_core._types import Floats

from .counting import Count
from .preparation import Prepared

_CORRELATION_LEVEL = 0.001  # low, since a correlation that is too weak to show does little harm if it is ignored
_MIDDLE_OCTAVE = 3  # after the first, at most; the coarser ones of a wide range hold few of the data


def find_unmixing(prepared: Prepared, count: Count) -> Floats:
    """Return the (sources, channels) matrix that gives the sources, by ascending exponent.

    A source's sign and scale are free. It is made to enter the channel that it drives most with the weight 1.
    """
    rows = _unmix_as_uncorrelated(count) @ prepared.projection
    mixing = _find_mixing(prepared, rows)
    driven = np.argmax(mixing**2, axis=0)
    weights = mixing[driven, np.arange(len(rows))] * prepared.fourier.deviations[driven]
    return weights[:, None] * rows


def find_loadings(prepared: Prepared, count: Count) -> Floats:
    """Return the (channels, groups) shares of variance in the middle of the range, before any correlation."""
    bands = count.fourier.bands
    first, last = count.span
    middle = np.abs(bands.octaves - min((first + last) // 2, first + _MIDDLE_OCTAVE)).argmin()
    spectra, _ = bands.table(count.fit.exponents)
    squares = _find_mixing(prepared, count.unmixing @ prepared.projection) ** 2
    membership = np.eye(count.n_groups)[count.fit.labels]  # (sources, groups)
    variances = squares @ membership * spectra[middle]
    return variances / variances.sum(axis=1, keepdims=True)


def find_noise_shares(prepared: Prepared, count: Count) -> dict[str, float]:
    """Return the share of white noise in the increments of each channel that clearly has some."""
    reduction = prepared.search.reduction
    if prepared.is_projected and not reduction:  # the noise of principal components belongs to no channel
        return {}
    fourier = prepared.fourier.between(*count.span)
    variances = reduction.noise if reduction else count.clear_noise
    shares = variances * (fourier.bands.shares @ fourier.bands.noise) / fourier.deviations**2
    return {name: share for name, share in zip(prepared.names, shares.tolist(), strict=True) if share}


def _unmix_as_uncorrelated(count: Count) -> Floats:
    """Return the rows of a fit without correlation between the groups, unless the data reject that.

    Such a correlation and a leak from one group into another look nearly alike. So a fit that allows for the first
    leaves much of the second.
    """
    if count.n_groups == 1:
        return count.unmixing
    likelihood = count.inference.likelihood
    uncorrelated = likelihood.maximise(replace(count.fit, is_uncorrelated=True))
    n_pairs = np.sum(~count.fit.same_group) / 2
    pvalue = special.chdtrc(n_pairs, max(uncorrelated.deviance - count.fit.deviance, 0))
    if pvalue > _CORRELATION_LEVEL and np.array_equal(uncorrelated.sizes, count.fit.sizes):
        return uncorrelated.unmixing @ likelihood.whitening
    return count.unmixing


def _find_mixing(prepared: Prepared, rows: Floats) -> Floats:
    """Return how these sources enter the channels, in units of each channel's deviation.

    Where there are fewer sources than channels, the channels are regressed on them.
    """
    fourier, deviations = prepared.fourier, prepared.fourier.deviations
    scaled = rows * deviations
    if len(rows) == len(deviations):
        return np.linalg.inv(scaled).astype(float)
    correlation = np.tensordot(fourier.bands.shares, fourier.matrices, 1) / np.outer(deviations, deviations)
    return np.linalg.solve(scaled @ correlation @ scaled.T, scaled @ correlation).T.astype(float)
