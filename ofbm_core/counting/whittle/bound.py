"""Compute the Cramér-Rao bound on the exponents, when the mixing and the correlation are unknown too."""

import numpy as np
from scipy import linalg

from ofbm_core._types import Floats, Ints
from ofbm_core.errors import InputError, check_count
from ofbm_core.limits import MAX_SAMPLES
from ofbm_core.process.model import MultivariateFBM

from ..partitions import MAX_CLUSTERED
from .spectra import sampled_spectrum, variance_scale
from .tangent import Tangent, factor_in_place, layout_of, solve_factored

_BANDS_PER_OCTAVE = 8
_STEP = 1e-4  # relative, for the derivative in H


def cramer_rao_bound(model: MultivariateFBM, n_samples: int) -> Floats:
    """Return the least standard deviation that an unbiased estimator of each distinct exponent can have.

    The estimator may know which sources share an exponent, but neither the mixing nor the correlation. The bound does
    not depend on the mixing.

    Args:
        model: The Gaussian process.
        n_samples: The length N.

    Returns:
        The (K,) bounds, by ascending exponent.

    Raises:
        InputError: If the model has an asymmetry, if some sources are perfectly correlated, or if over 64 are
            correlated with other groups in different ways.

    References:
        It inverts Whittle's approximation of the Fisher information, which is within 5% of the exact one at N = 256.

    Examples:
        >>> import ofbm_core as ofbm
        >>> ofbm.cramer_rao_bound(ofbm.MultivariateFBM([0.5, 0.5, 0.8]), 2**11).round(4)
        array([0.0098, 0.0149])
    """
    if not isinstance(model, MultivariateFBM):
        raise InputError(f"model must be a MultivariateFBM, such as MultivariateFBM([0.5, 0.8]), not {model!r}.")
    if model.asymmetry.any():
        raise InputError("The bound is known only for a reversible process. Give a model without asymmetry.")
    frequencies, counts = _bands(check_count("n_samples", n_samples, 16, MAX_SAMPLES))
    exponents, labels, sizes = np.unique(model.hurst, return_inverse=True, return_counts=True)
    means = (exponents[:, None] + exponents) / 2
    coherence, kept = _essential(model.correlation * variance_scale(means)[np.ix_(labels, labels)], labels)
    spectra, above, below = (sampled_spectrum(means * (1 + k * _STEP), frequencies[:, None, None]) for k in (0, 1, -1))
    log_slopes = np.log(above / below) / (2 * _STEP * means)
    shares = counts / counts.sum()

    layout = layout_of(tuple(kept.tolist()))
    pairs = np.ix_(np.arange(len(counts)), layout.labels, layout.labels)
    signal = coherence * spectra[pairs]
    no_noise = np.empty((0, len(coherence)))
    tangent = Tangent(layout, shares, spectra[pairs], signal, log_slopes[pairs], np.zeros(len(counts)), no_noise)
    information = tangent.information(np.linalg.inv(signal), counts)[: layout.n_fitted, : layout.n_fitted]
    # Each source that was set aside adds the information of a series alone.
    own_slopes = log_slopes.diagonal(axis1=1, axis2=2)
    of_one_series = counts @ (own_slopes - shares @ own_slopes) ** 2 / 2
    groups = np.arange(len(sizes))  # their exponents are the first parameters
    information[groups, groups] += (sizes - kept) * of_one_series
    covariance = solve_factored(factor_in_place(information), np.eye(len(information), len(sizes)))
    return np.sqrt(covariance.diagonal())


def _bands(n: int) -> tuple[Floats, Floats]:
    """Return the bands' centres and counts. They cover all frequencies but 0, which holds only the mean."""
    edges = np.geomspace(np.pi / n, np.pi, int(_BANDS_PER_OCTAVE * np.log2(n)))
    return (edges[1:] + edges[:-1]) / 2, n * np.diff(edges) / np.pi


def _essential(coherence: Floats, labels: Ints) -> tuple[Floats, Ints]:
    """Remix each group so that few of its sources, and at least one, correlate with other groups. Keep only those."""
    if any(np.linalg.eigvalsh(coherence[np.ix_(labels == k, labels == k)])[0] < 1e-9 for k in range(labels.max() + 1)):
        raise InputError("Some sources are perfectly correlated, so the model has no bound. Weaken the correlation.")
    whitenings = [
        linalg.solve_triangular(np.linalg.cholesky(coherence[np.ix_(own, own)]), np.eye(len(own))[own], lower=True)
        for own in labels == np.arange(labels.max() + 1)[:, None]
    ]
    rows = []
    for k, whitening in enumerate(whitenings):
        others = np.concatenate([np.zeros((1, len(labels))), *whitenings[:k], *whitenings[k + 1 :]])
        axes, values, _ = np.linalg.svd(whitening @ coherence @ others.T)
        rows.append(axes.T[: max(1, np.sum(values > 1e-9))] @ whitening)
    remixing = np.concatenate(rows)
    check_count("The number of sources that differ in their exponents or correlations", len(remixing), 1, MAX_CLUSTERED)
    return remixing @ coherence @ remixing.T, np.array([len(each) for each in rows])
