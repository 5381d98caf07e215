"""The search for groups, against fits that start from the truth and against exact spectra."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import ofbm_core as ofbm
from ofbm_core.counting import free_exponents
from ofbm_core.counting.deviance import BandData
from ofbm_core.counting.invariant.likelihood import WaveletLikelihood
from ofbm_core.counting.partitions import best_runs, labels_for, sum_of_squares
from ofbm_core.counting.search import Search, cost, grow_groups
from ofbm_core.counting.sign_flips import draw_signs
from ofbm_core.counting.whittle.bands import Fourier, Sampling, bands_for
from ofbm_core.counting.whittle.inference import Inference, count_groups
from ofbm_core.counting.whittle.likelihood import SpectralLikelihood
from ofbm_core.counting.whittle.model import SpectralFit
from ofbm_core.counting.whittle.spectra import variance_scale
from ofbm_core.process.existence import largest_shrinkage

SIGNS = draw_signs(999, 64, 0)


def process(exponents, sizes, share, seed):
    """`share` is that of the strongest correlation that exists."""
    hurst = np.repeat(exponents, sizes)
    strongest = largest_shrinkage(hurst, np.ones((len(hurst), len(hurst))))
    return ofbm.MultivariateFBM(hurst, share * strongest, ofbm.random_mixing("gaussian", len(hurst), rng=seed))


def coherence_of(fbm):
    return fbm.correlation * variance_scale((fbm.hurst[:, None] + fbm.hurst) / 2)


def likelihood_of(fbm, n, seed, noise=False):
    """The Fourier coefficients are drawn from their spectra, which is much faster than drawing a long path."""
    bands, rng = bands_for(Sampling((np.ones(n, bool).tobytes(),))), np.random.default_rng(seed)
    spectra = coherence_of(fbm) * bands.table((fbm.hurst[:, None] + fbm.hurst) / 2)[0]
    roots = fbm.mixing @ np.linalg.cholesky(spectra / 2)
    parts = [root @ rng.normal(size=(len(root), 2 * k)) for root, k in zip(roots, np.diff(bands.edges), strict=True)]
    return SpectralLikelihood(Fourier(np.hstack(parts).view(complex), bands), noise)


def fit_from_truth(likelihood, fbm):
    exponents, labels = np.unique(fbm.hurst, return_inverse=True)
    unmixing, noise = np.linalg.inv(likelihood.whitening @ fbm.mixing), np.zeros(len(likelihood.data.noise_axes))
    return likelihood.maximise(SpectralFit(labels, exponents, unmixing, coherence_of(fbm), noise))


def searched(likelihood, n_groups):
    """The fits with up to so many groups, as if a test rejected each but could have accepted the last."""

    def test(fit):
        return ofbm.TestResult(0.0, 0.001 if len(fit.sizes) < n_groups else 0.01, np.zeros(999))

    return [each.fit for each in grow_groups(likelihood, test, 0.05, most=n_groups)]


@st.composite
def groups(draw):
    sizes = draw(st.lists(st.integers(1, 4), min_size=2, max_size=4))
    gaps = draw(st.lists(st.floats(0.08, 0.25), min_size=len(sizes) - 1, max_size=len(sizes) - 1))
    return draw(st.floats(0.12, 0.88 - sum(gaps))) + np.cumsum([0, *gaps]), sizes


@settings(max_examples=30)
@given(groups(), st.floats(0.3, 0.95), st.sampled_from([12, 15, 18]), st.booleans(), st.integers(0, 999))
def test_the_search_is_as_good_as_a_fit_from_the_true_groups(truth, share, log_n, noise, seed):
    """No other groups cost less than those found. Where the search has the true ones, it may be at another maximum.

    That arises where the data hardly tell the sign of a weak correlation. The two maxima must then be so close that
    a likelihood ratio test of one parameter cannot tell them apart, and have the same exponents within their errors.
    """
    fbm = process(*truth, share, seed)
    likelihood = likelihood_of(fbm, 2**log_n, seed, noise)
    found, from_truth = searched(likelihood, len(truth[1]))[-1], fit_from_truth(likelihood, fbm)
    assert found.converged
    if cost(found) > cost(from_truth) + 0.01:
        assert list(found.sizes) == truth[1]
        assert found.deviance - from_truth.deviance < stats.chi2.ppf(0.95, 1)
        errors = Inference(likelihood, found).standard_errors
        assert (np.abs(found.exponents - from_truth.exponents) < errors).all()


@settings(max_examples=8)
@given(groups(), st.floats(0, 0.95), st.sampled_from([10, 16]), st.booleans(), st.integers(0, 999))
def test_a_further_group_never_raises_the_deviance(truth, share, log_n, noise, seed):
    likelihood = likelihood_of(process(*truth, share, seed), 2**log_n, seed, noise)
    fits = searched(likelihood, min(len(truth[1]) + 2, sum(truth[1])))
    assert (np.diff([fit.deviance for fit in fits]) <= 0.01).all()


@pytest.mark.parametrize(
    ("exponents", "sizes"),
    [([0.4, 0.6, 0.8], [7, 7, 6]), ([0.4, 0.6, 0.8], [4, 4, 4]), ([0.2, 0.6, 0.7], [9, 4, 1]), ([0.45, 0.85], [1, 9])],
)
def test_strong_correlation_misplaces_no_source_of_a_long_series(exponents, sizes):
    fbm = process(exponents, sizes, 0.95, 0)
    likelihood = likelihood_of(fbm, 2**18, 0)
    one_group = likelihood.fit_one_group()
    slopes = likelihood.separate_sources(one_group).exponents
    assert np.abs(np.sort(slopes) - fbm.hurst).max() > 0.15  # which is why the plain slopes will not do
    assert np.sort(likelihood.fit_free_exponents(one_group)[0].exponents) == pytest.approx(fbm.hurst, abs=0.04)
    assert list(searched(likelihood, len(sizes))[-1].sizes) == sizes


def test_the_result_does_not_depend_on_how_fast_a_fit_converges(monkeypatch):
    likelihood = likelihood_of(process([0.4, 0.6, 0.8], [2, 3, 2], 0.9, 1), 2**16, 1)
    fast = count_groups(likelihood, 0.05, SIGNS).last.fit
    monkeypatch.setattr("ofbm_core.counting.descent._STEP_SHARES", 0.3 * 0.4 ** np.arange(8))
    slow = count_groups(likelihood, 0.05, SIGNS).last.fit
    assert list(slow.sizes) == list(fast.sizes) == [2, 3, 2]
    assert slow.exponents == pytest.approx(fast.exponents, abs=1e-4)


def test_giving_up_changes_no_choice(monkeypatch):
    likelihood = likelihood_of(process([0.4, 0.5, 0.7], [3, 2, 2], 0.7, 2), 2**10, 2)
    one_group = likelihood.fit_one_group()
    search = Search(likelihood, likelihood.fit_free_exponents(one_group)[0], likelihood.separate_sources(one_group))
    quick = search.add_group(search.add_group(one_group))
    monkeypatch.setattr("ofbm_core.counting.descent._SAFETY", np.inf)
    patient = search.add_group(search.add_group(one_group))
    assert (list(quick.sizes), quick.deviance) == (list(patient.sizes), pytest.approx(patient.deviance, abs=0.01))


def test_a_chance_rejection_does_not_run_on():
    """At this level a fifth of the true groupings are rejected. The next grouping then is far less often."""
    fbm = process([0.4, 0.8], [5, 5], 0.9, 0)
    counts = np.array([len(count_groups(likelihood_of(fbm, 2**14, seed), 0.2, SIGNS).pvalues) for seed in range(40)])
    assert np.sum(counts == 3) >= 3
    assert np.sum(counts > 3) <= 2
    assert counts.max() <= 4


def test_the_invariant_search_finds_close_groups_that_are_strongly_correlated():
    """The free exponents put the cut in the wrong place in about a quarter of these paths."""
    fbm = ofbm.MultivariateFBM([0.7] * 3 + [0.8] * 3, 0.9, ofbm.random_mixing("gaussian", 6, rng=0))
    found = [list(ofbm.invariant_clustering(fbm.sample(2**16, rng=seed), (4, 10)).sizes) for seed in range(24)]
    assert found.count([3, 3]) >= 21


def exact_wavelet_likelihood(hurst, correlation):
    offsets, shares = np.arange(7) - 1.0, 2.0 ** -np.arange(7)
    shares /= shares.sum()
    offsets -= shares @ offsets
    scaling = 2.0 ** np.outer(offsets, hurst)
    spectra = scaling[:, :, None] * (correlation + (1 - correlation) * np.eye(len(hurst))) * scaling[:, None]
    whitening = np.linalg.inv(np.linalg.cholesky(np.tensordot(shares, spectra, 1)))
    return WaveletLikelihood(
        whitening @ spectra @ whitening.T * shares[:, None, None], shares, offsets, 1e7, len(hurst)
    )


def test_the_invariant_search_recovers_an_exact_model():
    hurst = np.repeat([-0.2, 0.0, 0.1], [3, 1, 4])
    found = searched(exact_wavelet_likelihood(hurst, 0.8), 3)[-1]
    assert list(found.sizes) == [3, 1, 4]
    assert np.diff(found.exponents) == pytest.approx([0.2, 0.1], abs=2e-3)


@pytest.mark.parametrize("free_levels", [False, True])
def test_the_free_fits_score_is_the_derivative_at_complex_exponents(free_levels):
    likelihood, rng = likelihood_of(process([0.4, 0.7], [2, 2], 0.5, 0), 512, 0), np.random.default_rng(0)
    data = BandData.without_noise(likelihood.data.matrices, likelihood.data.counts)
    law = free_exponents.PowerLaw(likelihood.table.centred(data.shares), 0.01, 1.4, free_levels)
    turning = rng.normal(size=(4, 4))
    exponents = 0.55 * np.eye(4) + 0.02 * turning + 0.03 * (turning - turning.T)
    unmixing = likelihood.fit_one_group().unmixing
    at = free_exponents._FreeModel(data, law, data.counts > 0, unmixing, exponents, np.eye(4), np.full((4, 4), 50.0))
    assert np.iscomplex(at.eigen.values).any()
    for model in (at, replace(at, exponents=np.diag([0.5, 0.5, 0.6, 1.5]))):  # a tie, and one beyond the limit
        of_exponents, of_middle = rng.normal(size=(2, 4, 4))
        step = 1e-5 * np.ravel([of_exponents, of_middle + of_middle.T])
        fall = (model.moved(-step).deviance - model.moved(step).deviance) / 4
        assert model.score @ step == pytest.approx(fall, rel=1e-4)


@given(st.lists(st.floats(0, 1), min_size=4, max_size=8), st.integers(2, 4))
def test_runs_are_optimal(values, count):
    values, ranks = np.array(values), np.argsort(np.argsort(values))
    cuts = itertools.combinations(range(1, len(values)), count - 1)
    best = min(sum_of_squares(values, np.searchsorted(cut, ranks, side="right")) for cut in cuts)
    assert sum_of_squares(values, labels_for(values, best_runs(values, count))) == pytest.approx(best, abs=1e-12)


@pytest.mark.parametrize(("correlation", "n"), [(0, 2**14), (0.4, 2**16)])
def test_the_intervals_of_two_large_groups_hold(correlation, n):
    fbm = ofbm.MultivariateFBM([0.6] * 10 + [0.8] * 10, correlation)
    as_fitted, corrected = [], []
    for seed in range(10):
        likelihood = likelihood_of(fbm, n, seed)
        sources, _ = likelihood.fit_free_exponents(likelihood.fit_one_group())
        fit = likelihood.maximise(
            likelihood.start_from(sources, 1 * (sources.exponents > np.median(sources.exponents)))
        )
        inference = Inference(likelihood, fit)
        as_fitted.append(fit.exponents - [0.6, 0.8])
        corrected.append(inference.exponents - [0.6, 0.8])
        assert (np.abs(corrected[-1]) < 2.5 * inference.standard_errors).all()
    assert np.linalg.norm(corrected) < 0.6 * np.linalg.norm(as_fitted)
