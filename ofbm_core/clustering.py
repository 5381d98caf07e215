"""Group equal exponents by tests of sorted neighbours, or by a graph of pairwise tests.

Each method has two halves: p-values from the bootstrap, then labels from the p-values at a level α.
"""

from dataclasses import dataclass

import numpy as np

from ._types import Bools, Floats, Ints, Seed
from .corrections import adjusted_pvalues
from .equality import check_spread, pair_test, resamples_of, two_sided_pvalues
from .errors import check_alpha, check_choice
from .estimators import HurstFit
from .folded_normal import folded_normal_scale


@dataclass(frozen=True, eq=False)
class Clustering:
    """Groups of equal exponents.

    Attributes:
        labels: (M,) group of each estimate, in the estimates' order. Group 0 has the lowest exponent.
        hurst: (M,) estimates, each replaced by the mean of its group.
        pvalues: The p-values behind the grouping, before any correction.
    """

    labels: Ints
    hurst: Floats
    pvalues: Floats

    @property
    def n_clusters(self) -> int:
        return int(self.labels.max()) + 1


def sort_clustering(
    fit: HurstFit, *, alpha: float = 0.05, correction: str = "bh", null: str = "half_normal"
) -> Clustering:
    """Cut the sorted estimates at each significant gap. `null="folded_normal"` is the method `sort_folded`."""
    pvalues = two_sided_pvalues(np.diff(np.sort(fit.hurst)), gap_scales(fit, null))
    return grouped(fit.hurst, sort_labels(fit.hurst, pvalues, alpha, correction), pvalues)


def graph_clustering(fit: HurstFit, *, alpha: float = 0.05, correction: str = "bh", rng: Seed = 0) -> Clustering:
    """Spectral clustering of the graph whose weights are the pairwise p-values. `rng` seeds the k-means."""
    pvalues = pair_test(fit).pvalues
    return grouped(fit.hurst, graph_labels(pvalues, alpha, correction, rng), pvalues)


def grouped(hurst: Floats, labels: Ints, pvalues: Floats) -> Clustering:
    """Number the groups by ascending mean, and average the estimates within each."""
    labels = np.unique(labels, return_inverse=True)[1]
    means = np.bincount(labels, hurst) / np.bincount(labels)
    return Clustering(np.argsort(np.argsort(means))[labels], means[labels], pvalues)


def gap_scales(fit: HurstFit, null: str) -> Floats:
    """The scale σ_m of each of the M − 1 gaps between sorted estimates, were that gap truly zero."""
    check_choice("null", null, ("half_normal", "folded_normal"))
    resamples = resamples_of(fit)
    gaps = np.diff(np.sort(resamples - resamples.mean(axis=0) if null == "half_normal" else resamples))
    variances = gaps.var(axis=0, ddof=1)
    check_spread(variances)
    return np.sqrt(variances / (1 - 2 / np.pi)) if null == "half_normal" else folded_normal_scale(gaps)


def sort_labels(hurst: Floats, pvalues: Floats, alpha: float, correction: str) -> Ints:
    check_alpha(alpha)
    in_sorted_order = np.cumsum([0, *(adjusted_pvalues(pvalues, correction) <= alpha)])
    return in_sorted_order[np.argsort(np.argsort(hurst))]


def node_rejections(pvalues: Floats, alpha: float, correction: str) -> Bools:
    """(…, M, M − 1): which other nodes each node differs from, corrected node by node."""
    check_alpha(alpha)
    m = pvalues.shape[-1]
    others = pvalues[..., ~np.eye(m, dtype=bool)].reshape(*pvalues.shape[:-1], m - 1)
    return adjusted_pvalues(others, correction) <= alpha


def graph_labels(pvalues: Floats, alpha: float, correction: str, rng: Seed = 0) -> Ints:
    m = len(pvalues)
    linked = ~node_rejections(pvalues, alpha, correction).all(axis=1)
    weights = pvalues * np.outer(linked, linked) * (1 - np.eye(m))
    degrees = weights.sum(axis=1)
    if not degrees.any():
        return np.arange(m)
    # The symmetric Laplacian has the random-walk one's eigenvalues, and its eigenvectors times D^(1/2).
    scale = 1 / np.sqrt(np.where(degrees > 0, degrees, 1.0))
    values, vectors = np.linalg.eigh(np.diag(degrees > 0) - scale[:, None] * weights * scale)
    n_clusters = int(np.diff(values).argmax()) + 1
    if n_clusters == 1:
        return np.zeros(m, dtype=int)
    embedding = scale[:, None] * vectors[:, :n_clusters]
    return _kmeans(embedding / np.linalg.norm(embedding, axis=0), n_clusters, rng)


def _kmeans(points: Floats, n_clusters: int, rng: Seed) -> Ints:
    from sklearn.cluster import KMeans

    seed = int(np.random.default_rng(rng).integers(2**31))
    return KMeans(n_clusters, n_init=10, random_state=seed).fit_predict(points)
