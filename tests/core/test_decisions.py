"""The array versions of the corrections, k-means and scores, against SciPy and scikit-learn."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score

from ofbm_core import clustering_scores
from ofbm_core.scores import scores
from ofbm_core.wavelet.clustering import graph_labels, group_means, sort_labels
from ofbm_core.wavelet.equality import two_sided_pvalues
from ofbm_core.wavelet.kmeans import kmeans


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 5)), min_size=1, max_size=20))
def test_scores(pairs):
    truth, labels = zip(*pairs, strict=True)
    ari, nmi = clustering_scores(truth, [f"group {label}" for label in labels])
    assert ari == pytest.approx(adjusted_rand_score(truth, labels))
    expected = normalized_mutual_info_score(truth, labels, average_method="geometric")
    assert nmi == (None if len(set(truth)) == 1 else pytest.approx(expected, abs=1e-12))


@pytest.mark.parametrize(("n", "k"), [(4, 2), (6, 3), (20, 3), (20, 7)])
def test_kmeans_finds_scikit_learns_partition(n, k):
    points = np.random.default_rng(n + k).standard_normal((30, n, k))  # no clusters, so many local optima
    theirs = np.array([KMeans(k, n_init=10, random_state=5).fit_predict(each) for each in points])
    assert_array_equal(scores(theirs, kmeans(points, k, 5))[0], 1)


@pytest.mark.parametrize("m", [2, 3, 7])
def test_many_replicates_at_once_are_decided_as_one_by_one(m):
    hurst = np.random.default_rng(m).normal(np.arange(m) % 3, 0.3, (60, m))
    pairs, gaps = (
        two_sided_pvalues(hurst[:, None] - hurst[..., None], 0.3),
        two_sided_pvalues(np.diff(np.sort(hurst)), 0.3),
    )
    labels = graph_labels(pairs, 0.05, "bh")
    assert_array_equal(labels, [graph_labels(each, 0.05, "bh") for each in pairs])
    assert_array_equal(
        sort_labels(hurst, gaps, 0.05, "by"), [sort_labels(*each, 0.05, "by") for each in zip(hurst, gaps, strict=True)]
    )
    for row, found, numbers, means in zip(hurst, labels, *group_means(hurst, labels), strict=True):
        assert_allclose(means, [row[found == label].mean() for label in found])
        assert_array_equal(numbers, np.unique(means, return_inverse=True)[1])
