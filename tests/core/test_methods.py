import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

import ofbm_core as ofbm
from ofbm_core.wavelet.clustering import graph_labels, node_rejections
from ofbm_core.wavelet.corrections import adjusted_pvalues
from ofbm_core.wavelet.folded_normal import folded_normal_scale
from ofbm_core.wavelet.silverman import critical_bandwidth

CLUSTERINGS = {
    "sort": ofbm.sort_clustering,
    "sort_folded": lambda fit: ofbm.sort_clustering(fit, null="folded_normal"),
    "graph": ofbm.graph_clustering,
}


def fit_around(hurst, error=0.01, seed=0):
    hurst = np.array(hurst, float)
    return ofbm.HurstFit(hurst, hurst + error * np.random.default_rng(seed).standard_normal((500, len(hurst))))


@pytest.mark.parametrize("name", CLUSTERINGS)
@given(order=st.permutations(range(6)))
def test_labels_follow_the_estimates_own_order(name, order):
    hurst, truth = np.array([0.4, 0.6, 0.601, 0.602, 0.8, 0.802])[order], np.array([0, 1, 1, 1, 2, 2])[order]
    result = CLUSTERINGS[name](fit_around(hurst))
    assert_array_equal(result.labels, truth)
    assert_allclose(result.hurst, np.array([0.4, 0.601, 0.801])[truth])


@pytest.mark.parametrize("name", CLUSTERINGS)
@pytest.mark.parametrize(
    ("hurst", "count"), [([0.5, 0.501], 1), ([0.5, 0.501, 0.503], 1), ([0.2, 0.8], 2), ([0.2, 0.5, 0.8], 3)]
)
def test_one_cluster_and_all_distinct(name, hurst, count):
    assert CLUSTERINGS[name](fit_around(hurst)).n_clusters == count


def test_a_node_is_isolated_only_if_it_differs_from_every_other():
    pvalues = np.array([[1, 0.04, 0.045], [0.04, 1, 0.9], [0.045, 0.9, 1]])
    assert_array_equal(node_rejections(pvalues, 0.05, "bh"), [[True, True], [False, False], [False, False]])
    assert_array_equal(graph_labels(pvalues, 0.05, "bonferroni"), [0, 0, 0])


@given(st.lists(st.floats(0, 1), min_size=1, max_size=12), st.sampled_from([0.011, 0.0503, 0.21]))
def test_corrections_match_their_definitions(pvalues, alpha):
    p, n = np.array(pvalues), len(pvalues)
    ranks = np.arange(1, n + 1)
    for name, steps in {
        "bh": ranks / n,
        "by": ranks / n / np.sum(1 / ranks),
        "bonferroni": np.ones(n) / n,
    }.items():
        passing = np.sort(p)[np.sort(p) <= alpha * steps]
        assert_array_equal(adjusted_pvalues(p, name) <= alpha, p <= passing.max(initial=-1))


@pytest.mark.parametrize("ratio", [0, 0.3, 1, 2, 5, 20, 200, 1e5])
def test_folded_normal_maximises_the_likelihood(ratio):
    samples = abs(0.03 * (ratio + np.random.default_rng(4).standard_normal((500, 4))))
    for x, scale in zip(samples.T, folded_normal_scale(samples), strict=True):

        def cost(p, x=x):
            return -np.logaddexp(*(stats.norm.logpdf(x, mu, np.exp(p[1])) for mu in (p[0], -p[0]))).sum()

        tight = {"xatol": 1e-9, "fatol": 1e-11, "maxiter": 2000}
        best = optimize.minimize(cost, [x.mean(), np.log(x.std())], method="Nelder-Mead", options=tight)
        assert scale == pytest.approx(np.exp(best.x[1]), rel=2e-4)


def test_tests_hold_their_level_on_ideal_resamples():
    rng = np.random.default_rng(0)
    fits = [fit_around(0.6 + 0.01 * rng.standard_normal(8), seed=seed) for seed in range(300)]
    for pvalues in (
        [ofbm.chi2_test(f).pvalue for f in fits],
        [ofbm.pair_test(f).pvalues[0, 1] for f in fits],
    ):
        assert stats.kstest(pvalues, "uniform").pvalue > 0.01
    assert 0.04 < np.mean([ofbm.dip_test(fit).pvalue <= 0.1 for fit in fits]) < 0.16


def test_dip_sees_two_modes():
    hurst = np.repeat([0.5, 0.8], 16) + 0.01 * np.random.default_rng(0).standard_normal(32)
    assert ofbm.dip_test(fit_around(hurst)).pvalue == 1 / 501


@pytest.mark.parametrize("centres", [[0.5], [0.4, 0.8], [0.2, 0.4, 0.9]])
def test_silverman_counts_modes(centres):
    hurst = np.add.outer(centres, 0.01 * stats.norm.ppf(np.linspace(0.04, 0.96, 16))).ravel()
    result = ofbm.silverman_clustering(fit_around(hurst), n_resamples=200)
    assert_array_equal(result.labels, np.repeat(range(len(centres)), 16))


def test_two_points_merge_at_half_their_distance():
    assert critical_bandwidth(np.array([0.0, 1.0]), 1) == pytest.approx(0.5, rel=2e-3)


def test_scores():
    assert ofbm.clustering_scores([0, 0, 1, 1], [1, 1, 0, 0]) == (1, 1)
    assert ofbm.clustering_scores([0, 0, 0], [0, 0, 1]) == (0, None)
    assert ofbm.clustering_scores([0, 0, 1, 1], [0, 0, 1, 2]) == pytest.approx((4 / 7, 1 / np.sqrt(1.5)))


@pytest.mark.parametrize("method", [ofbm.chi2_test, ofbm.pair_test, ofbm.dip_test, *CLUSTERINGS.values()])
def test_unusable_fits(method):
    with pytest.raises(ofbm.InputError, match="needs a bootstrap"):
        method(ofbm.HurstFit(np.ones(4), np.empty((0, 4))))
    with pytest.raises(ofbm.InputError, match="components"):
        method(fit_around([0.5]))
