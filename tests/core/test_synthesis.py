from decimal import Decimal, localcontext
from math import gamma, pi, sin, sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import ofbm_core as ofbm
import oracle
from ofbm_core.process import model as model_module
from ofbm_core.process import synthesis
from ofbm_core.process.covariance import increment_covariance
from ofbm_core.process.existence import largest_shrinkage
from ofbm_core.process.model import draw_increments
from ofbm_core.wavelet.coefficients import transform

MIXING = np.array([[1.0, 0.4, 0.0], [-0.3, 1.0, 0.5], [0.2, 0.1, 2.0]])
MODELS = {
    "distinct": ofbm.MultivariateFBM([0.3, 0.6, 0.85], 0.4, MIXING),
    "equal": ofbm.MultivariateFBM([0.7, 0.7, 0.7], -0.3, MIXING),
    "independent": ofbm.MultivariateFBM([0.9, 0.1, 0.5], 0.0, MIXING),
}


def expected_covariance(model, lag):
    return model.mixing @ oracle.increment_covariance(model.hurst, model.correlation, lag) @ model.mixing.T


def assert_exact(model, n):
    expected = np.block([[expected_covariance(model, a - b) for a in range(n)] for b in range(n)])
    assert_allclose(
        oracle.UnitNoise.covariance(lambda rng: model.sample(n, increments=True, rng=rng)), expected, atol=1e-10
    )


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("n", [1, 2, 7, 24])
def test_the_covariance_is_exact(name, n):
    assert_exact(MODELS[name], n)


@pytest.mark.parametrize("name", MODELS)
def test_sample_covariances_match_the_closed_form(name):
    rng = np.random.default_rng(1)
    draws = np.array([MODELS[name].sample(64, increments=True, rng=rng) for _ in range(3000)])
    for lag in (0, 1, 2, 10, 50):
        products = draws[:, : 64 - lag].mT @ draws[:, lag:] / (64 - lag)
        errors = products.std(axis=0) / np.sqrt(len(draws))
        assert (abs(products.mean(axis=0) - expected_covariance(MODELS[name], lag)) < 4.5 * errors).all()


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("wavelet", ["db1", "db2", "db3"])
def test_direct_and_full_synthesis_have_the_same_wavelet_covariances(name, wavelet):
    def coefficients(level, rng):
        series = np.cumsum(draw_increments(MODELS[name], 131, wavelet, level, rng=rng), axis=0)
        return np.concatenate(transform(series, (3, 4), wavelet, level=level).details)

    direct, full = (oracle.UnitNoise.covariance(lambda rng, level=level: coefficients(level, rng)) for level in (2, 0))
    assert_allclose(direct, full, atol=1e-9 * abs(full).max())


@pytest.mark.parametrize("s", [0.1, 0.99, 1.0, 1.5, 1.98])
def test_covariance_is_stable_at_large_lags(s):
    values = increment_covariance(s, 10**6 + 1)
    with localcontext(prec=60):
        for k in (15, 16, 1000, 10**6):
            exact = sum(c * Decimal(k + d) ** Decimal(s) for c, d in ((1, 1), (-2, 0), (1, -1))) / 2
            assert values[k] == pytest.approx(float(exact), rel=1e-10, abs=1e-40)


@given(st.floats(0.05, 0.95), st.floats(0.05, 0.95))
def test_existence_matches_the_bivariate_closed_form(a, b):
    own = gamma(2 * a + 1) * gamma(2 * b + 1) * sin(pi * a) * sin(pi * b)
    limit = sqrt(own) / (gamma(a + b + 1) * sin(pi * (a + b) / 2))
    assert largest_shrinkage(np.array([a, b]), np.ones((2, 2))) == pytest.approx(limit)


def test_a_refusal_gives_a_correlation_that_works():
    with pytest.raises(ofbm.InputError, match=r"strongest correlation that works is 0\.38") as caught:
        ofbm.MultivariateFBM([0.1, 0.9], 0.9)
    limit = float(str(caught.value).split("works is ")[1].split(". ")[0])
    ofbm.MultivariateFBM([0.1, 0.9], limit)
    with pytest.raises(ofbm.InputError):
        ofbm.MultivariateFBM([0.1, 0.9], limit + 2e-4)


def test_near_the_limit_a_draw_is_exact_or_refused():
    hurst = np.array([0.5, 0.9])
    limit = largest_shrinkage(hurst, np.ones((2, 2)))
    outcomes = set()
    for share in (0.9, 0.99, 0.999, 1.0):
        try:
            assert_exact(ofbm.MultivariateFBM(hurst, share * limit), 12)
            outcomes.add("exact")
        except ofbm.InputError as error:
            assert "Lower the correlation" in str(error)
    assert outcomes == {"exact"}


def test_factors_too_large_to_keep_give_the_same_draw(monkeypatch):
    kept = MODELS["distinct"].sample(500, rng=3)
    monkeypatch.setattr(synthesis, "KEPT_BYTES", 0)
    monkeypatch.setattr(synthesis, "_CHUNK_BYTES", 4000)
    monkeypatch.setattr(model_module, "_last_embedding", {})
    assert_allclose(MODELS["distinct"].sample(500, rng=3), kept, rtol=1e-12)


def test_a_path_sums_its_increments():
    model = ofbm.MultivariateFBM([0.7])
    assert_array_equal(model.sample(100, rng=0), np.cumsum(model.sample(100, increments=True, rng=0), axis=0))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"hurst": [0.5, 1.0]}, "strictly between 0 and 1"),
        ({"hurst": []}, "number of exponents"),
        ({"hurst": [0.5, np.nan]}, "finite"),
        ({"hurst": [0.5, 0.5], "mixing": [[1, 2], [2, 4]]}, "singular"),
        ({"hurst": [0.5, 0.5], "mixing": np.eye(3)}, "2 × 2"),
        ({"hurst": [0.5, 0.5], "correlation": [[1, 0.2], [0.3, 1]]}, "symmetric"),
        ({"hurst": [0.5] * 4, "correlation": -0.5}, "works is -0.3333"),
    ],
)
def test_bad_models(arguments, message):
    with pytest.raises(ofbm.InputError, match=message):
        ofbm.MultivariateFBM(**arguments)


@given(st.sampled_from(model_module.MIXING_KINDS), st.integers(1, 12), st.integers(0, 99))
def test_mixing_matrices_have_unit_columns(kind, m, seed):
    mixing = ofbm.random_mixing(kind, m, rng=seed)
    assert_allclose(np.linalg.norm(mixing, axis=0), 1)
    if kind == "orthogonal":
        assert_allclose(mixing.T @ mixing, np.eye(m), atol=1e-12)
