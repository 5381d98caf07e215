"""Test whether the model fits a range of octaves, without assuming Gaussian data or a steady variance."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy import special

from .._types import Floats, Ints
from ..invariant.blocks import N_BLOCKS, stretch_cuts
from ..invariant.likelihood import LOG2, Likelihood
from ..series import SINGULAR, inverse_root, singular
from ..wavelets import Coefficients
from .curves import SHAPES, Curves, apparent_exponents

LEVEL = 0.05
_PRIOR, _ITERATIONS = 2, 25  # most sources share an exponent, and a full fit would chase their noise
_CHUNK = 2**15  # coefficients


@dataclass(frozen=True, eq=False)
class Stretches:
    """`sums[b, j]` is Σ z zᵀ over the whitened coefficients z of octave j + 1 in the b-th stretch of time."""

    sums: Floats
    counts: Ints  # (stretches, octaves)
    wavelet: str

    @classmethod
    def of(cls, coefficients: Coefficients, channels: Sequence[int]) -> "Stretches":
        """The coefficients start at octave 1."""
        details, cuts = coefficients.details, stretch_cuts(coefficients.times)
        whitening = inverse_root(details[0][:: 1 + len(details[0]) // _CHUNK, channels]).T
        sums = np.empty((N_BLOCKS, len(details), *whitening.shape))
        for j, detail in enumerate(details):
            for b, (start, stop) in enumerate(pairwise(cuts[j])):
                z = detail[start:stop, channels] @ whitening
                sums[b, j] = z.T @ z
        return cls(sums, np.diff(cuts).T, coefficients.wavelet)


@dataclass(frozen=True)
class Misfit:
    """The p-value of each shape that the slope allows. Two octaves fit any shape."""

    pvalues: dict[str, float]
    burstiness: float  # the variance of the sources' levels, over that of Gaussian data

    @property
    def pvalue(self) -> float:
        return max(self.pvalues.values())

    @property
    def fits(self) -> bool:
        return self.pvalue > LEVEL


def misfit(stretches: Stretches, first: int, last: int) -> Misfit:
    """Demix the sources, and compare each one's log variances, and their mean, with each shape."""
    sums, sizes = stretches.sums[:, first - 1 : last], stretches.counts[:, first - 1 : last]
    octaves, counts = np.arange(first, last + 1), sizes.sum(axis=0)
    unmixing = _unmixing(sums.sum(axis=0) / counts[:, None, None], octaves, counts)
    energies = np.sum(unmixing @ sums * unmixing, axis=-1)
    totals = energies.sum(axis=0)
    logs = np.log(totals / 2) - special.digamma(counts / 2)[:, None]  # unbiased for the log variance
    influences = energies / totals - (sizes / counts)[:, :, None]  # of each stretch on each log
    contrasts = _contrasts(octaves, counts, len(unmixing))
    # A smooth bend shows best in the curvature alone, and a bump in all the contrasts together.
    whitenings = [_whitening(part, _with_mean(influences)) for part in (contrasts[:1], contrasts)]
    apparent = apparent_exponents(logs / LOG2, octaves, counts)
    pvalues = {}
    for shape in SHAPES:
        if (curves := Curves.of(shape, stretches.wavelet, octaves, counts)).covers(apparent.mean()):
            residuals = _with_mean(logs - LOG2 * curves.expected(apparent))
            pvalues[shape] = min(1.0, 2 * min(_pvalue(whitening, residuals) for whitening in whitenings))
    return Misfit(pvalues, float(np.mean(np.sum(influences[:, 0] ** 2, axis=0)) * counts[0] / 2))


def _unmixing(spectra: Floats, octaves: Ints, counts: Ints) -> Floats:
    """Rows that give the sources. The axes of the spectra's trend would do, were the sources uncorrelated."""
    m, shares = spectra.shape[1], counts / counts.sum()
    values = np.linalg.eigvalsh(spectra)
    if (values[:, 0] <= SINGULAR * values[:, -1]).any():
        raise singular()
    weighted = spectra * (shares / np.exp(np.log(values).mean(axis=1)))[:, None, None]
    root = np.linalg.inv(np.linalg.cholesky(weighted.sum(axis=0)))
    likelihood = Likelihood(root @ weighted @ root.T, shares, octaves - shares @ octaves, counts.sum(), _PRIOR * m)
    exponents, axes = likelihood.own_exponents(origin := likelihood.single_group())
    start = replace(origin, labels=np.arange(m), exponents=exponents, unmixing=axes)
    return likelihood.improve(start, _ITERATIONS).unmixing @ root


def _with_mean(values: Floats) -> Floats:
    """One more source, the mean of all, which shows a slight bend that they share.

    It weighs as four sources at most, since they also share the slight bend that demixing itself causes.
    """
    return np.concatenate([values, values.mean(axis=-1, keepdims=True) * min(values.shape[-1], 4) ** 0.5], axis=-1)


def _contrasts(octaves: Ints, counts: Ints, m: int) -> Floats:
    """Polynomials from the second degree on, which no straight line moves. For Gaussian data they are white."""
    roots = 1 / np.hypot(np.sqrt(2 / counts), (m - 1) / counts / 2)  # demixing also fits noise, and moves the logs
    return np.linalg.qr(roots[:, None] * np.vander(octaves - octaves.mean(), increasing=True))[0].T[2:] * roots


def _whitening(contrasts: Floats, influences: Floats) -> Floats:
    """For each source, the contrasts scaled to their covariance over the stretches.

    That is never taken below the covariance of Gaussian data, since 32 stretches underrate some direction by chance.
    """
    scores = np.einsum("cj,bjk->kbc", contrasts, influences)
    values, vectors = np.linalg.eigh(scores.mT @ scores)
    return vectors.mT @ contrasts / np.sqrt(np.maximum(values, 1))[:, :, None]


def _pvalue(whitening: Floats, residuals: Floats) -> float:
    """Corrected for the number of sources. The last one is their mean."""
    statistics = np.sum(np.einsum("kcj,jk->kc", whitening, residuals) ** 2, axis=1)
    pvalues = special.chdtrc(max(whitening.shape[1], 1), statistics)
    return float(pvalues.min() * len(pvalues))
