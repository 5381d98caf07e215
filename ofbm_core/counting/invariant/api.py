"""Offer the public functions of the invariant methods."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ofbm_core._types import Floats, Seed
from ofbm_core.equality import TestResult
from ofbm_core.errors import ReliabilityWarning, check_count
from ofbm_core.series import as_series
from ofbm_core.wavelet.coefficients import Coefficients, check_enough_coefficients, checked_octaves, transform

from ..partitions import Clusters, check_clustering
from ..sign_flips import N_SIGNS, draw_signs
from .blocks import FEWEST_COEFFICIENTS, N_BLOCKS, block_spectra
from .groups import Groups
from .homogeneity import count_groups, one_group_test

NOT_CONVERGED = "The invariant clustering's fit did not converge, so its groups are unreliable. Try other octaves."


@dataclass(frozen=True, eq=False)
class InvariantClustering(Clusters):
    """K groups of sources that share an exponent, in ascending order.

    Attributes:
        sizes: (K,) number of sources in each group.
        exponents: (K,) Hurst exponent of each group.
        standard_errors: (K,) their errors, given that the groups are right.
        loadings: (M, K) share of each channel's variance that each group drives, in the middle of the range.
        pvalues: (K,) p-values of "one group is enough", "two groups are enough", and so on.
        converged: Whether the chosen fit, and the refits behind its errors, converged.

    Examples:
        >>> import ofbm_core as ofbm
        >>> y = ofbm.MultivariateFBM([0.5, 0.5, 0.8]).sample(2**15, rng=0)
        >>> groups = ofbm.invariant_clustering(y, octaves=(4, 9))
        >>> groups.n_clusters, groups.labels
        (2, array([0, 0, 1]))
    """

    loadings: Floats
    pvalues: Floats
    converged: bool


def invariant_test(
    y: ArrayLike, octaves: Sequence[int], *, wavelet: str = "db3", n_resamples: int = N_SIGNS, rng: Seed = 0
) -> TestResult:
    """Test that all exponents are equal, with an answer that no mixing of the channels can change.

    If they are, the wavelet spectra S_j of all octaves are proportional to one another. Let t_j be octave j minus the
    mean octave, where each weighs as much as it has coefficients.

    1. Fit S_j = c_j C, and whiten the coefficients by that fit. One autoregressive filter of order two, the same for
       all channels, then removes most of the correlation between neighbouring coefficients.
    2. Cut time into 32 stretches. In stretch b, let G_b be the sum of t_j z zᵀ over its whitened coefficients z, less
       the multiple of the identity that makes its trace zero. Under the null hypothesis its mean is zero, even when
       the volatility varies.
    3. Sum the entrywise products of G_b and G_c over the pairs of stretches that are not neighbours.
    4. Compare that with the same sum under random signs of the stretches, widened slightly for the neighbours'
       correlation. No Gaussian assumption enters.

    The range must hold 128 coefficients in all and four for each channel, and its last octave must hold 8.

    Args:
        y: The (N, M) path, with a row for each sample, or its increments.
        octaves: The first and the last octave to use.
        wavelet: A Daubechies wavelet, `dbP` or `symP`.
        n_resamples: The number of random sign flips behind each p-value.
        rng: A seed or a NumPy generator for those signs.

    Returns:
        The statistic, its p-value, and its (R,) values under the random signs.

    References:
        This method is the project's own, and is not peer-reviewed. docs/invariant.md has its evidence.

    Examples:
        >>> import ofbm_core as ofbm
        >>> y = ofbm.MultivariateFBM([0.5, 0.5, 0.6]).sample(2**15, rng=0)
        >>> ofbm.invariant_test(y, octaves=(3, 9)).pvalue
        0.001
    """
    return one_group_test(block_spectra(_coefficients(y, octaves, wavelet)), draw_signs(n_resamples, N_BLOCKS, rng))


def invariant_clustering(
    y: ArrayLike,
    octaves: Sequence[int],
    *,
    alpha: float = 0.05,
    wavelet: str = "db3",
    increments: bool = False,
    n_resamples: int = N_SIGNS,
    rng: Seed = 0,
) -> InvariantClustering:
    """Fit the whole model with the fewest groups of equal exponents that a test accepts.

    No mixing of the channels can change the answer. The model is S_j = c_j W Δ_j C Δ_j Wᵀ, where the diagonal matrix
    Δ_j holds 2^(t_j h) for each source's exponent h. The fit maximises the likelihood that independent Gaussian
    coefficients would have, with a prior of M made-up observations in which the groups are uncorrelated.

    Starting from one group, it adds one for as long as the test of `invariant_test`, applied within the groups,
    rejects. That test holds its level for one group and is conservative beyond.

    A standard error has three parts, added in squares: a jackknife over time, the change when the prior is halved and
    doubled, and the bias that sampled fBm has at these octaves. A fit that does not converge warns.

    Args:
        y: The (N, M) path, with a row for each sample, or its increments if `increments` is set. M is at most 64.
        octaves: The first and the last octave to use.
        alpha: The level of the tests, at most 0.5.
        wavelet: A Daubechies wavelet, `dbP` or `symP`.
        increments: Whether `y` is noise-like and not a path. This adds 1 to each exponent.
        n_resamples: The number of random sign flips behind each p-value.
        rng: A seed or a NumPy generator for those signs.

    Returns:
        The groups, with their exponents and errors.

    References:
        This method is the project's own, and is not peer-reviewed. docs/invariant.md has its evidence.

    Examples:
        >>> import ofbm_core as ofbm
        >>> y = ofbm.MultivariateFBM([0.5, 0.5, 0.8]).sample(2**15, rng=0)
        >>> groups = ofbm.invariant_clustering(y, octaves=(4, 9))
        >>> groups.sizes, groups.exponents.round(2)
        (array([2, 1]), array([0.51, 0.76]))
    """
    blocks = block_spectra(_coefficients(y, octaves, wavelet, increments))
    signs = draw_signs(n_resamples, N_BLOCKS, rng)
    check_clustering(len(blocks.unmixing), alpha, signs)
    groupings = count_groups(blocks, alpha, signs)
    result = clustering_of(Groups(blocks, groupings[-1].fit), [each.pvalue for each in groupings])
    if not result.converged:
        warnings.warn(NOT_CONVERGED, ReliabilityWarning, stacklevel=2)
    return result


def clustering_of(groups: Groups, pvalues: Sequence[float]) -> InvariantClustering:
    return InvariantClustering(
        groups.fit.sizes, groups.exponents, groups.standard_errors, groups.loadings, np.array(pvalues), groups.converged
    )


def _coefficients(y: ArrayLike, octaves: Sequence[int], wavelet: str, increments: bool = False) -> Coefficients:
    series = as_series(y)
    span = checked_octaves(octaves)
    check_count("The number of components", series.shape[1], 2)
    check_enough_coefficients(len(series), series.shape[1], wavelet, span, FEWEST_COEFFICIENTS)
    return transform(series, span, wavelet, increments=increments)
