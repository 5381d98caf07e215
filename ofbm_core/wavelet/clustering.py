"""Group equal exponents by tests of sorted neighbours, or by a graph of pairwise tests.

Each method has two halves: p-values from the bootstrap, then labels from the p-values at a level α. The second
half takes any number of replicates at once, along leading axes.
"""

from dataclasses import dataclass

import numpy as np

from .._types import Bools, Floats, Ints, Seed
from ..errors import check_alpha, check_choice, checked_rng
from .corrections import adjusted_pvalues
from .equality import check_spread, pair_test, resamples_of, two_sided_pvalues
from .estimators import HurstFit
from .folded_normal import folded_normal_scale
from .kmeans import kmeans


@dataclass(frozen=True, eq=False)
class Clustering:
    """Groups of estimates that share an exponent.

    Attributes:
        labels: (M,) group of each estimate, in the order of the estimates. Group 0 has the lowest exponent.
        hurst: (M,) estimates, each replaced by the mean of its group.
        pvalues: The p-values behind the grouping, before any correction. Each clustering gives their shape.

    Examples:
        >>> import ofbm_core as ofbm
        >>> y = ofbm.MultivariateFBM([0.5, 0.5, 0.8]).sample(2**15, rng=0)
        >>> fit = ofbm.estimate_hurst(y, octaves=(5, 8), rng=0)
        >>> groups = ofbm.sort_clustering(fit)
        >>> groups.n_clusters, groups.hurst.round(2)
        (2, array([0.47, 0.47, 0.83]))
    """

    labels: Ints
    hurst: Floats
    pvalues: Floats

    @property
    def n_clusters(self) -> int:
        """The number of groups."""
        return int(self.labels.max()) + 1


def sort_clustering(
    fit: HurstFit, *, alpha: float = 0.05, correction: str = "bh", null: str = "half_normal"
) -> Clustering:
    """Sort the estimates, and cut them into groups at each gap that is too wide for chance.

    Args:
        fit: The result of `estimate_hurst`, with a bootstrap.
        alpha: The level of the tests, at most 0.5.
        correction: The correction for the number of tests: `bh` (Benjamini-Hochberg), `by` (Benjamini-Yekutieli) or
            `bonferroni`.
        null: The law that is fitted to each gap of the resamples: `half_normal`, or `folded_normal`, which studies
            call the method `sort_folded`.

    Returns:
        The groups. Their `pvalues` are those of the M − 1 gaps, from the lowest estimate up.

    References:
        The sort paper (Lucas et al., ICASSP 2022), Eqs. 6 to 10. The graph paper cites the folded normal as its
        reference 19.

    Examples:
        >>> import ofbm_core as ofbm
        >>> y = ofbm.MultivariateFBM([0.5, 0.5, 0.8]).sample(2**15, rng=0)
        >>> fit = ofbm.estimate_hurst(y, octaves=(5, 8), rng=0)
        >>> ofbm.sort_clustering(fit).labels
        array([0, 0, 1])
    """
    scales = gap_scales(fit, null)
    pvalues = two_sided_pvalues(np.diff(np.sort(fit.hurst)), scales)
    return grouped(fit.hurst, sort_labels(fit.hurst, pvalues, alpha, correction), pvalues)


def graph_clustering(fit: HurstFit, *, alpha: float = 0.05, correction: str = "bh", rng: Seed = 0) -> Clustering:
    """Group the estimates by spectral clustering of a graph whose edges are the p-values of `pair_test`.

    An estimate that differs from all the others first loses its edges. The largest gap between the eigenvalues of the
    graph's Laplacian then gives the number of groups, and k-means their members.

    Args:
        fit: The result of `estimate_hurst`, with a bootstrap.
        alpha: The level at which an estimate is found to differ from all others, at most 0.5.
        correction: The correction for the number of tests: `bh` (Benjamini-Hochberg), `by` (Benjamini-Yekutieli) or
            `bonferroni`.
        rng: A seed or a NumPy generator for the k-means.

    Returns:
        The groups. Their `pvalues` are the (M, M) ones of the pairs.

    References:
        The graph paper (Lucas, Wendt, Abry and Didier), Eqs. 8 to 14.

    Examples:
        >>> import ofbm_core as ofbm
        >>> y = ofbm.MultivariateFBM([0.5, 0.5, 0.8]).sample(2**15, rng=0)
        >>> fit = ofbm.estimate_hurst(y, octaves=(5, 8), rng=0)
        >>> ofbm.graph_clustering(fit).labels
        array([0, 0, 1])
    """
    pvalues = pair_test(fit).pvalues
    return grouped(fit.hurst, graph_labels(pvalues, alpha, correction, rng), pvalues)


def grouped(hurst: Floats, labels: Ints, pvalues: Floats) -> Clustering:
    return Clustering(*group_means(hurst, labels), pvalues)


def group_means(hurst: Floats, labels: Ints) -> tuple[Ints, Floats]:
    """Number the groups by ascending mean, and average the estimates within each. Labels lie in 0 … M − 1."""
    m = labels.shape[-1]
    # Each row's groups get M slots of their own, so that all rows are counted at once.
    first_slots = np.arange(0, labels.size, m)[:, None]
    slots = (labels.reshape(-1, m) + first_slots).ravel()
    sizes = np.bincount(slots, minlength=labels.size)
    means = np.bincount(slots, hurst.ravel(), labels.size) / np.maximum(sizes, 1)
    by_row = np.where(sizes, means, np.inf).reshape(-1, m)  # empty slots come last
    ranks = by_row.argsort(kind="stable").argsort()
    return ranks.ravel()[slots].reshape(labels.shape), means[slots].reshape(labels.shape)


def gap_scales(fit: HurstFit, null: str) -> Floats:
    """Return the scale σ_m of each of the M − 1 gaps between sorted estimates, were that gap truly zero."""
    check_choice("null", null, ("half_normal", "folded_normal"))
    resamples = resamples_of(fit)
    gaps = np.diff(np.sort(resamples - resamples.mean(axis=0) if null == "half_normal" else resamples))
    variances = gaps.var(axis=0, ddof=1)
    check_spread(variances)
    return np.sqrt(variances / (1 - 2 / np.pi)) if null == "half_normal" else folded_normal_scale(gaps)


def sort_labels(hurst: Floats, pvalues: Floats, alpha: float, correction: str) -> Ints:
    check_alpha(alpha)
    cuts = np.zeros(hurst.shape, dtype=int)
    cuts[..., 1:] = adjusted_pvalues(pvalues, correction) <= alpha
    return np.take_along_axis(cuts.cumsum(axis=-1), hurst.argsort().argsort(), axis=-1)


def node_rejections(pvalues: Floats, alpha: float, correction: str) -> Bools:
    """Return which other nodes each node differs from, shaped (…, M, M − 1) and corrected node by node."""
    check_alpha(alpha)
    m = pvalues.shape[-1]
    others = pvalues[..., ~np.eye(m, dtype=bool)].reshape(*pvalues.shape[:-1], m - 1)
    return adjusted_pvalues(others, correction) <= alpha


def graph_labels(pvalues: Floats, alpha: float, correction: str, rng: Seed = 0) -> Ints:
    return spectral_labels(pvalues, np.all(node_rejections(pvalues, alpha, correction), axis=-1), rng)


def spectral_labels(pvalues: Floats, isolated: Bools, rng: Seed = 0) -> Ints:
    """Cluster the graph whose weights are the p-values, once the isolated nodes have lost their edges."""
    m = pvalues.shape[-1]
    seed = int(checked_rng(rng).integers(2**31))
    linked = ~isolated.reshape(-1, m)
    weights = pvalues.reshape(-1, m, m) * (linked[:, :, None] & linked[:, None]) * (1 - np.eye(m))
    degrees = weights.sum(axis=-1)
    # The symmetric Laplacian has the random-walk one's eigenvalues, and its eigenvectors times D^(1/2).
    scale = 1 / np.sqrt(np.where(degrees > 0, degrees, 1.0))[:, :, None]
    laplacian = np.eye(m) * (degrees > 0)[:, None] - scale * weights * scale.mT
    values, vectors = np.linalg.eigh(laplacian)
    below_widest_gap = np.diff(values).argmax(axis=-1) + 1
    n_clusters = np.where(degrees.any(axis=-1), below_widest_gap, m)
    labels = np.where(n_clusters[:, None] == m, np.arange(m), 0)
    for k in set(n_clusters.tolist()) - {1, m}:
        chosen = n_clusters == k
        embedding = scale[chosen] * vectors[chosen, :, :k]
        labels[chosen] = kmeans(embedding / np.linalg.norm(embedding, axis=1, keepdims=True), k, seed)
    return labels.reshape(pvalues.shape[:-1])
