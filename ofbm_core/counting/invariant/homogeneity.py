"""Score tests that every group has a single exponent."""

from collections.abc import Callable

import numpy as np
from scipy import special

from ofbm_core._types import Floats
from ofbm_core.equality import TestResult

from ..search import Grouping, grow_groups
from ..sign_flips import sign_flip_test
from .blocks import N_BLOCKS, BlockSpectra
from .likelihood import LOG2, TiedFit, WaveletLikelihood


def count_groups(
    blocks: BlockSpectra, alpha: float, signs: Floats, on_fit: Callable[[], object] = lambda: None
) -> list[Grouping[TiedFit]]:
    """Add groups until these tests accept them at level `alpha`. Return each grouping on the way."""
    likelihood = WaveletLikelihood.of(blocks)

    def test(fit: TiedFit) -> TestResult:
        if len(fit.sizes) == 1:
            return one_group_test(blocks, signs)
        return within_groups_test(blocks, likelihood, fit, signs)

    # Wavelets leave out the finest octaves, so their free exponents are rougher than the spectral ones.
    return grow_groups(likelihood, test, alpha, on_fit, thorough=True)


def one_group_test(blocks: BlockSpectra, signs: Floats) -> TestResult:
    """Test that the whitened trend Σ p_j t_j S_j is a multiple of the identity."""
    m = blocks.sums.shape[-1]
    trends = _traceless(np.tensordot(blocks.sums, blocks.offsets, (1, 0)))
    return _sign_flip_test(trends.reshape(N_BLOCKS, -1), m * (m + 1) // 2 - 1, signs)


def within_groups_test(blocks: BlockSpectra, likelihood: WaveletLikelihood, fit: TiedFit, signs: Floats) -> TestResult:
    """Test the same within the groups of a fit, after projecting out what fitting them has absorbed."""
    m = len(fit.labels)
    k = len(fit.exponents)
    scores, information = _scores(blocks, likelihood, fit)
    # Fitted: each group's exponent, and the entries between groups. Tested: symmetric changes within groups.
    tied = np.eye(k)[fit.labels]
    between = np.flatnonzero(~fit.same_group)
    a, b = np.nonzero(np.triu(fit.same_group))

    def fitted(matrix: Floats) -> Floats:
        return np.hstack([matrix[:, :: m + 1] @ tied, matrix[:, between]])

    def tested(matrix: Floats) -> Floats:
        return matrix[:, a * m + b] + matrix[:, b * m + a]

    rows = fitted(information).T
    own = fitted(rows)
    shared = tested(rows)
    own[np.diag_indices_from(own)] *= 1 + 1e-9  # two octaves, or a tiny gap, leave some entries unidentified
    absorbed = np.linalg.solve(own, shared)
    values, vectors = np.linalg.eigh(tested(tested(information).T) - shared.T @ absorbed)
    # The k smallest directions shift a whole group, which the fit has already done.
    left = (np.arange(len(values)) >= k) & (values > 1e-7 * values[-1])
    efficient = (tested(scores) - fitted(scores) @ absorbed) @ (vectors[:, left] / np.sqrt(values[left]))
    return _sign_flip_test(efficient, int(left.sum()), signs)


def _scores(blocks: BlockSpectra, likelihood: WaveletLikelihood, fit: TiedFit) -> tuple[Floats, Floats]:
    """Return each stretch's score along each entry of the matrix of exponents, and their Fisher information.

    Entry (a, b) moves octave j's residual spectrum by (2^(t_j δ) − 1) / δ, where δ = h_b − h_a.
    Centring that over the octaves profiles out C.
    """
    m = len(fit.labels)
    exponents = fit.exponents[fit.labels]
    times = LOG2 * blocks.offsets[:, None, None]
    profiles = times * special.exprel(times * (exponents - exponents[:, None]))
    profiles -= np.tensordot(blocks.shares, profiles, 1)
    demixers = likelihood.demixers(fit)
    residuals = demixers @ blocks.sums @ demixers.mT
    common = residuals.sum(axis=(0, 1))
    inverse = np.linalg.inv(common)
    scores = np.sum(profiles * _traceless(inverse @ residuals), axis=1).reshape(N_BLOCKS, -1)
    information = np.kron(inverse, common)
    information[np.arange(m * m), np.arange(m * m).reshape(m, m).T.ravel()] += 1
    flat = profiles.reshape(len(profiles), -1)
    information *= (flat.T * blocks.shares) @ flat
    return scores, information


def _traceless(matrices: Floats) -> Floats:
    """Remove each matrix's level, so that a burst of volatility in one stretch is no evidence."""
    m = matrices.shape[-1]
    return matrices - np.trace(matrices, axis1=-2, axis2=-1)[..., None, None] * np.eye(m) / m


def _sign_flip_test(scores: Floats, dimension: int, signs: Floats) -> TestResult:
    """Neighbouring stretches share the coefficients that straddle their border, so their products are left out."""
    products = scores @ scores.T
    # Neighbours' correlation widens the law by a factor near 1, which few dimensions estimate poorly.
    widening = 1 + 2 * np.trace(products, 1) / np.trace(products) * dimension / (dimension + 20)
    return sign_flip_test(products, signs, apart=2, widening=widening)
