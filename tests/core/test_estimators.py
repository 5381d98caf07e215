import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import ofbm_core as ofbm
import oracle
from ofbm_core.wavelet.coefficients import coefficient_counts, transform

Y = ofbm.MultivariateFBM([0.4, 0.8], 0.3, [[1, 0.5], [-0.5, 1]]).sample(4096, rng=0)


def estimate(y, octaves=(3, 6), **options):
    return ofbm.estimate_hurst(y, octaves, **{"n_resamples": 0} | options)


@given(st.integers(200, 700), st.sampled_from(["db1", "db2", "db3", "sym4"]))
def test_coefficients_are_whole_filter_sums(n, wavelet):
    result = transform(Y[:n], (2, 4), wavelet)
    assert list(result.counts) == coefficient_counts(n, wavelet, 4)[1:]
    for ours, expected in zip(result.details, oracle.details(Y[:n], (2, 4), wavelet), strict=True):
        assert_allclose(ours, expected, atol=1e-8)


def test_trends_offsets_units_and_rotations_change_nothing():
    time = np.linspace(0, 1, len(Y))[:, None]
    for changed in (
        Y + 1e3 * time**2,
        Y + 1e7,
        Y * 1e12,
        Y * 1e-12,
        Y @ ofbm.random_mixing("orthogonal", 2, rng=0),
    ):
        assert_allclose(estimate(changed).hurst, estimate(Y).hurst, atol=1e-8)


def test_bias_and_variance_match_the_delta_method():
    n, octaves = 4096, np.arange(3, 6)
    # Row k of a filter gives coefficient k of a Brownian motion from its white steps.
    filters = oracle.details(np.tri(n), (3, 5), "db3")
    counts = np.array([len(rows) for rows in filters])
    centred = octaves - np.average(octaves, weights=counts)
    v = counts * centred / np.sum(counts * centred**2) / [np.sum(rows**2) for rows in filters]
    theory = np.log2(np.e) / 2 * np.sqrt(2 * v @ [[np.sum((a @ b.T) ** 2) for a in filters] for b in filters] @ v)
    model, rng = ofbm.MultivariateFBM([0.5]), np.random.default_rng(0)
    fits = [estimate(model.sample(n, rng=rng), (3, 5), n_resamples=30, rng=rng) for _ in range(1000)]
    assert np.mean([fit.hurst for fit in fits]) == pytest.approx(0.5, abs=0.015)
    assert np.std([fit.hurst for fit in fits]) == pytest.approx(theory, rel=0.07)
    assert np.mean([fit.standard_error for fit in fits]) == pytest.approx(theory, rel=0.1)


def test_increments():
    noise = ofbm.MultivariateFBM([0.3, 0.8]).sample(2**16, increments=True, rng=0)
    assert_allclose(estimate(noise, (4, 9), increments=True).hurst, [0.3, 0.8], atol=0.05)


def test_singular_resamples_are_left_out_and_counted():
    y = ofbm.MultivariateFBM([0.6] * 14).sample(2048, rng=0)
    with pytest.warns(ofbm.ReliabilityWarning, match="last octave is too high"):
        fit = estimate(y, (5, 6), n_resamples=400, rng=0)
    assert fit.n_singular == 400 - len(fit.resamples) > 12
    assert fit.standard_error.max() < 2


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (Y.T, {}, "Transpose"),
        (np.where(Y[7, 1] == Y, np.nan, Y), {}, "row 7, column 1"),
        (np.ma.masked_equal(Y, Y[7, 1]), {}, "row 7, column 1"),
        (Y * 1j, {}, "real numbers"),
        (Y[:, [0, 0]], {}, "singular at octave 3"),
        (Y, {"octaves": (3, 11)}, "Use octaves 3 to 9, or at least 14,332 samples"),
        (Y, {"octaves": (4, 4)}, "two octaves"),
        (Y, {"octaves": 4}, "a pair"),
        (Y, {"estimator": "eigenbc"}, "Did you mean 'eigen_bc'"),
        (Y, {"wavelet": "morlet"}, "Daubechies"),
        (Y, {"n_resamples": 3}, "too few"),
        (Y, {"n_resamples": 10**7}, "limit"),
    ],
)
def test_bad_input(y, options, message):
    with pytest.raises(ofbm.InputError, match=message):
        estimate(y, **options)


def test_the_advised_length_is_the_least_that_works():
    y = ofbm.MultivariateFBM([0.5, 0.5]).sample(14332, rng=0)
    assert estimate(y, (3, 11)).counts[-1] == 3
    with pytest.raises(ofbm.InputError):
        estimate(y[:-1], (3, 11))
