from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import ofbm_core as ofbm
import oracle
from ofbm_core.counting.invariant import likelihood
from ofbm_core.process.covariance import wavelet_variances
from ofbm_core.process.model import draw_increments
from ofbm_core.wavelet.coefficients import lowpass_filter
from ofbm_workflow.simulation.innovations import INNOVATIONS

MIXING = ofbm.random_mixing("gaussian", 5, rng=11)
THREE_GROUPS = ofbm.MultivariateFBM([0.25, 0.25, 0.55, 0.85, 0.85], 0.3, MIXING).sample(2**16, rng=11)
NEARLY_EQUAL = ofbm.MultivariateFBM([0.5, 0.5, 0.5, 0.5, 0.53], 0.3).sample(2**13, rng=11)


@settings(max_examples=6)
@given(st.integers(0, 999), st.sampled_from([0, 2, 4]), st.booleans())
def test_remixing_changes_nothing(seed, digits, grouped):
    y, rng = THREE_GROUPS[: 2**14] if grouped else NEARLY_EQUAL, np.random.default_rng(seed)
    left, right = (ofbm.random_mixing("orthogonal", 5, rng=rng) for _ in range(2))
    mixed = y @ (left * np.logspace(0, digits, 5) @ right).T
    tests = [ofbm.invariant_test(data, (3, 8)) for data in (y, mixed)]
    assert (tests[0].pvalue, tests[0].statistic) == (
        tests[1].pvalue,
        pytest.approx(tests[1].statistic, abs=1e-7),
    )
    first, second = (ofbm.invariant_clustering(data, (3, 8)) for data in (y, mixed))
    assert_array_equal(first.labels, second.labels)
    assert_allclose(first.exponents, second.exponents, atol=1e-3)


def test_groups_exponents_and_loadings():
    result = ofbm.invariant_clustering(THREE_GROUPS, (4, 10))
    assert (list(result.labels), result.converged) == ([0, 0, 1, 2, 2], True)
    assert (abs(result.exponents - [0.25, 0.55, 0.85]) < 3 * result.standard_errors).all()
    assert result.standard_errors.max() < 0.03
    assert result.pvalues[:-1].max() <= 0.05 < result.pvalues[-1]
    assert result.pvalues[0] == ofbm.invariant_test(THREE_GROUPS, (4, 10)).pvalue
    unmixed = ofbm.MultivariateFBM([0.7, 0.3, 0.7]).sample(2**15, increments=True, rng=0)
    result = ofbm.invariant_clustering(unmixed, (3, 8), increments=True)
    assert_allclose(result.exponents, [0.3, 0.7], atol=0.08)
    assert_array_equal(result.loadings.argmax(axis=1), [1, 0, 1])


def test_every_exponent_may_be_distinct():
    y = ofbm.MultivariateFBM([0.15, 0.4, 0.65, 0.9]).sample(2**17, rng=0)
    assert ofbm.invariant_clustering(y, (3, 10)).n_clusters == 4


@pytest.mark.parametrize("innovations", INNOVATIONS)
def test_level(innovations):
    model, rng = ofbm.MultivariateFBM([0.6] * 3, 0.4), np.random.default_rng(5)
    paths = (
        np.cumsum(draw_increments(model, 2048, innovations=INNOVATIONS[innovations], rng=rng), 0) for _ in range(400)
    )
    pvalues = np.array([ofbm.invariant_test(y, (2, 6), n_resamples=199, rng=rng).pvalue for y in paths])
    assert abs(np.mean(pvalues <= 0.1) - 0.1) < 3 * np.sqrt(0.09 / 400)


def test_the_fit_recovers_an_exact_model():
    hurst, offsets, shares = np.array([-0.2, -0.2, 0.1, 0.1, 0.1]), np.arange(6) - 2.5, np.full(6, 1 / 6)
    mixed = MIXING * 2.0 ** np.outer(offsets, hurst)[:, None, :]
    exact = likelihood.WaveletLikelihood(mixed @ (0.3 + 0.7 * np.eye(5)) @ mixed.mT / 6, shares, offsets, 1e6, 0.0)
    start = replace(exact.fit_one_group(), labels=np.array([0, 0, 1, 1, 1]), exponents=np.array([-0.1, 0.1]))
    fit = exact.maximise(replace(start, unmixing=np.linalg.inv(MIXING + 0.03)))
    assert np.diff(fit.exponents).item() == pytest.approx(0.3, abs=1e-4)
    assert_allclose((fit.unmixing @ MIXING)[~fit.same_group], 0, atol=1e-3)


def test_a_fit_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(likelihood, "_TOLERANCE", 0.0)
    monkeypatch.setattr(likelihood, "_MAX_ITERATIONS", 2)
    with pytest.warns(ofbm.ReliabilityWarning, match="did not converge"):
        assert not ofbm.invariant_clustering(THREE_GROUPS, (4, 10)).converged


@pytest.mark.parametrize("increments", [False, True])
def test_wavelet_variances(increments):
    lags = np.subtract.outer(np.arange(64), np.arange(64))
    covariance = (abs(lags + 1) ** 0.6 - 2 * abs(lags) ** 0.6 + abs(lags - 1) ** 0.6) / 2
    rows = [d[0] for d in oracle.details(np.eye(64) if increments else np.tri(64), (1, 3), "db3")]
    assert_allclose(wavelet_variances(0.3, lowpass_filter("db3"), 3, increments), [r @ covariance @ r for r in rows])


@pytest.mark.parametrize(
    ("y", "octaves", "message"),
    [
        (NEARLY_EQUAL[:, [0, 1, 0]], (3, 6), "singular"),
        (NEARLY_EQUAL[:, :1], (3, 6), "at least 2"),
        (NEARLY_EQUAL, (7, 8), "finer octaves"),
        (np.random.default_rng(0).standard_normal((2000, 65)), (1, 3), "limit of 64"),
    ],
)
def test_bad_input(y, octaves, message):
    with pytest.raises(ofbm.InputError, match=message):
        ofbm.invariant_clustering(y, octaves)


def test_working_in_chunks_changes_nothing(monkeypatch):
    whole = ofbm.invariant_test(NEARLY_EQUAL, (2, 7)).statistic
    monkeypatch.setattr("ofbm_core.counting.invariant.blocks._CHUNK", 101)
    assert ofbm.invariant_test(NEARLY_EQUAL, (2, 7)).statistic == pytest.approx(whole, abs=1e-9)
