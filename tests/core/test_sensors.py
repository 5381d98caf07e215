"""Few sources under many noisy sensors. The study `sensors` gives the rates."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg

import ofbm_core as ofbm
from ofbm_core.counting.whittle.bands import Fourier
from ofbm_core.counting.whittle.inference import Inference
from ofbm_core.counting.whittle.likelihood import SpectralLikelihood
from ofbm_core.counting.whittle.sensors import ROUGHEST, _find_edges, find_sources


def under_sensors(hurst, m, n=2**13, size=1.0, seed=0):
    """The path, the mixing, and each sensor's deviation of noise."""
    rng = np.random.default_rng(seed)
    mixing = rng.standard_normal((m, len(hurst)))
    deviations = size * np.sqrt(len(hurst)) * 2 ** rng.uniform(-1, 1, m)
    sources = ofbm.MultivariateFBM(hurst, 0.2).sample(n, rng=rng)
    return sources @ mixing.T + deviations * rng.standard_normal((n, m)), mixing, deviations


def search(path):
    return find_sources([np.diff(path, axis=0)])


@pytest.mark.parametrize(("m", "n_coarse", "n_fine"), [(5, 16, 200), (30, 8, 200), (20, 64, 100)])
def test_the_edge_is_seldom_exceeded_by_wishart_matrices_and_is_near_their_largest(m, n_coarse, n_fine):
    rng = np.random.default_rng(0)
    coarse, fine = (rng.standard_normal((1000, n, m)) / np.sqrt(n) for n in (n_coarse, n_fine))
    largest = np.linalg.eigvals(np.linalg.solve(fine.mT @ fine, coarse.mT @ coarse)).real.max(axis=1)
    edge = _find_edges(m, n_coarse, n_fine)[0]
    assert np.sum(largest > edge) <= 5
    assert edge < 1.3 * largest.max()


@pytest.mark.parametrize("kind", ["white", "correlated", "heavy tails", "gaps", "drifts"])
def test_noise_alone_holds_no_source(kind):
    found = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        noise = rng.standard_t(3, (2048, 40)) if kind == "heavy tails" else rng.standard_normal((2048, 40))
        if kind == "correlated":
            noise = noise.cumsum(axis=1)
        if kind == "gaps":
            noise[rng.integers(2048, size=10)] = np.nan
        if kind == "drifts":
            noise += np.outer(np.arange(2048), rng.standard_normal(40))
        found += search(noise).n_sources > 0
    assert found <= 2


@pytest.mark.parametrize(("hurst", "m"), [([0.3, 0.3, 0.55, 0.55, 0.8, 0.8], 64), ([0.3, 0.55, 0.8], 10), ([0.6], 130)])
def test_the_sources_their_groups_their_mixing_and_the_noise_are_found(hurst, m):
    path, mixing, deviations = under_sensors(hurst, m)
    found = ofbm.whittle_clustering(path, noise=True)
    exponents, sizes = np.unique(hurst, return_counts=True)
    assert_array_equal(found.sizes, sizes)
    assert (np.abs(found.exponents - exponents) < 3 * found.standard_errors).all()
    assert found.mixing.shape == mixing.shape
    assert linalg.subspace_angles(found.mixing, mixing).max() < 0.15
    assert np.median(np.abs(np.log(found.noise / deviations**2))) < 0.1
    assert (ofbm.whittle_test(path, noise=True).pvalue <= 0.01) == (len(sizes) > 1)


@given(st.integers(0, 10**6))
def test_no_mixing_of_the_sensors_changes_the_number_of_sources(seed):
    path, _, _ = under_sensors([0.3, 0.7], 9, 512, seed=seed)
    plain, mixed = search(path), search(path @ np.random.default_rng(seed).standard_normal((9, 9)))
    assert plain.n_sources == mixed.n_sources
    assert_allclose(plain.ratios, mixed.ratios, rtol=1e-6, atol=1e-6)


def test_a_source_of_the_weakest_size_is_found_and_a_far_weaker_one_is_not():
    found = []
    for seed in range(30):
        rng = np.random.default_rng(seed)
        path = ofbm.MultivariateFBM([0.7]).sample(2048, rng=rng) @ rng.standard_normal((1, 24))
        path += rng.standard_normal(path.shape)
        weak = search(path).weakest * ofbm.MultivariateFBM([ROUGHEST]).sample(2048, rng=rng) @ rng.normal(size=(1, 24))
        found.append([search(path + share * weak).n_sources == 2 for share in (1, 0.2)])
    at_that_size, at_a_fifth = np.mean(found, axis=0)
    assert at_that_size >= 0.85
    assert at_a_fifth <= 0.2


@pytest.mark.parametrize("size", [0, 0.3])
def test_as_many_sources_as_channels_get_the_answer_without_the_search(size):
    for seed in range(10):
        path, _, _ = under_sensors([0.4] * 6, 6, 2048, size, seed)
        likelihood = SpectralLikelihood(Fourier.of([np.diff(path, axis=0)]), noise=True)
        plain = Inference(likelihood, likelihood.fit_one_group()).test(np.ones((10, 64)))
        assert ofbm.whittle_test(path, noise=True).statistic == plain.statistic


@pytest.mark.parametrize("function", [ofbm.whittle_clustering, ofbm.whittle_test])
def test_what_cannot_be_counted_is_named(function):
    path, _, _ = under_sensors([0.3, 0.7], 70, 2048)
    with pytest.raises(ofbm.InputError, match=r"70 channels, only 2 .* noise=True"):
        function(path)
    noise = np.random.default_rng(0).standard_normal((2048, 70))
    with pytest.raises(ofbm.InputError, match="No source stands above white noise"):
        function(noise, noise=True)
    with pytest.raises(ofbm.InputError, match="number of sources is 70, above the limit of 64"):
        function(noise.cumsum(axis=0), noise=True)


def test_the_roughest_of_many_sources_is_covered_although_the_noise_term_takes_its_fine_scales():
    model = ofbm.MultivariateFBM([0.25] * 4 + [0.5] * 4 + [0.75] * 4, 0.2)
    fits = [ofbm.whittle_clustering(model.sample(4096, rng=seed), noise=True, alpha=0.01) for seed in range(16)]
    assert sum(abs(fit.exponents[0] - 0.25) < 1.96 * fit.standard_errors[0] for fit in fits) >= 14
