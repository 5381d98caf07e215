"""The time-irreversible process, against the covariance of Amblard and Coeurjolly."""

from decimal import Decimal, localcontext
from math import cos, gamma, pi, sin, sqrt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import ofbm_core as ofbm
from ofbm_core.process import model as model_module
from ofbm_core.process import synthesis
from ofbm_core.process.model import draw_increments
from ofbm_core.wavelet.coefficients import transform
from oracle import UnitNoise

MIXING = np.array([[1.0, 0.4, 0.0], [-0.3, 1.0, 0.5], [0.2, 0.1, 2.0]])
ETA = [[0, 0.2, -0.1], [-0.2, 0, 0.15], [0.1, -0.15, 0]]
THREE = ofbm.MultivariateFBM([0.3, 0.7, 0.85], 0.2, MIXING, ETA)  # the first two add up to 1


def formula(model, lag):
    """E ΔY(t) ΔY(t + lag)ᵀ, in 40 digits, since the second difference cancels."""

    def w(a, b, h):
        s, rho, eta = map(Decimal, (model.hurst[a] + model.hurst[b], model.correlation[a, b], model.asymmetry[a, b]))
        if h == 0:
            return 0
        if abs(s - 1) < 1e-12:
            return rho * abs(h) + eta * h * Decimal(abs(h)).ln()
        return (rho - eta * (1 if h > 0 else -1)) * Decimal(abs(h)) ** s

    sources = range(len(model.hurst))
    with localcontext(prec=40):
        rows = [[(w(a, b, lag - 1) - 2 * w(a, b, lag) + w(a, b, lag + 1)) / 2 for b in sources] for a in sources]
    return model.mixing @ np.array(rows, float) @ model.mixing.T


def formula_for_series(model, n):
    by_lag = {lag: formula(model, lag) for lag in range(1 - n, n)}
    return np.block([[by_lag[later - first] for later in range(n)] for first in range(n)])


def limit_of(a, b, rho):
    """The largest η of two sources."""
    s = a + b
    own = gamma(2 * a + 1) * gamma(2 * b + 1) * sin(pi * a) * sin(pi * b) / gamma(s + 1) ** 2
    return sqrt(own - (rho * sin(pi * s / 2)) ** 2) / (pi / 2 if abs(s - 1) < 1e-12 else abs(cos(pi * s / 2)))


def at_limit(a, b, rho):
    return ofbm.MultivariateFBM([a, b], rho, asymmetry=limit_of(a, b, rho))


LIMITS = [at_limit(*each) for each in [(0.1, 0.4, 0.4), (0.5, 0.5, 0), (0.95, 0.95, 0.3), (0.02, 0.9, -0.1)]]


@pytest.mark.parametrize("model", [THREE, *LIMITS])
def test_whole_paths_have_the_formulas_covariance(model):
    found = UnitNoise.covariance(lambda rng: model.sample(9, increments=True, rng=rng))
    assert_allclose(found, formula_for_series(model, 9), atol=1e-10)


@pytest.mark.parametrize("model", [LIMITS[0], LIMITS[2]])
def test_the_longest_lags_are_exact_too(model):
    times = [0, 1, 100, 254, 255]
    found = UnitNoise.covariance(lambda rng: model.sample(256, increments=True, rng=rng)[times])
    assert_allclose(found, np.block([[formula(model, b - a) for b in times] for a in times]), atol=1e-10)


@pytest.mark.parametrize(("model", "wavelet"), [(THREE, "db3"), (LIMITS[0], "db1"), (LIMITS[2], "db2")])
def test_direct_synthesis_gives_the_formulas_wavelet_covariances(model, wavelet):
    def coefficients(steps, level):
        return np.concatenate(transform(np.cumsum(steps, axis=0), (3, 4), wavelet, level=level).details).ravel()

    n, m = 115, len(model.hurst)
    linear_map = np.array([coefficients(unit.reshape(n, m), 0) for unit in np.eye(n * m)])
    expected = linear_map.T @ formula_for_series(model, n) @ linear_map
    found = UnitNoise.covariance(lambda rng: coefficients(draw_increments(model, n, wavelet, 2, rng=rng), 2))
    assert_allclose(found, expected, atol=1e-9 * abs(expected).max())


@settings(max_examples=15)
@given(st.floats(0.02, 0.98), st.floats(0.02, 0.98), st.floats(-0.05, 0.05))
def test_a_refusal_names_the_largest_asymmetry_and_that_one_can_be_drawn(a, b, rho):
    limit = limit_of(a, b, rho)
    with pytest.raises(ofbm.InputError, match="largest asymmetry that works") as caught:
        ofbm.MultivariateFBM([a, b], rho, asymmetry=-1.001 * limit)
    named = float(str(caught.value).split("works is ")[1].split(". ")[0])
    assert -limit * (1 + 1e-9) <= named <= -limit * (1 - 1e-5) + 1e-4
    assert np.isfinite(ofbm.MultivariateFBM([a, b], rho, asymmetry=named).sample(3000, rng=0)).all()


def test_other_innovations_keep_the_lead():
    model = ofbm.MultivariateFBM([0.1, 0.4], 0.4, asymmetry=0.5)
    steps = draw_increments(model, 200_000, innovations=lambda rng, shape: rng.laplace(0, 0.5**0.5, shape), rng=1)
    assert_allclose(steps[:-1].T @ steps[1:] / len(steps), formula(model, 1), atol=0.015)


def test_factors_too_large_to_keep_give_the_same_draw(monkeypatch):
    kept = THREE.sample(500, rng=3)
    monkeypatch.setattr(synthesis, "KEPT_BYTES", 0)
    monkeypatch.setattr(synthesis, "_CHUNK_BYTES", 4000)
    monkeypatch.setattr(model_module, "_last_embedding", {})
    assert_allclose(THREE.sample(500, rng=3), kept, rtol=1e-12)


def test_one_number_stands_for_the_entries_above_the_diagonal():
    model = ofbm.MultivariateFBM([0.3] * 3, asymmetry=0.1)
    assert_array_equal(model.asymmetry, [[0, 0.1, 0.1], [-0.1, 0, 0.1], [-0.1, -0.1, 0]])


@pytest.mark.parametrize(
    ("asymmetry", "message"), [([[0, 0.1], [0.1, 0]], "antisymmetric"), (ETA, "2 × 2"), (np.nan, "finite")]
)
def test_bad_asymmetries(asymmetry, message):
    with pytest.raises(ofbm.InputError, match=message):
        ofbm.MultivariateFBM([0.3, 0.4], asymmetry=asymmetry)


def test_perfectly_correlated_sources_have_no_asymmetry():
    with pytest.raises(ofbm.InputError, match=r"that works is 0\."):
        ofbm.MultivariateFBM([0.3, 0.3], 1, asymmetry=0.01)


def test_the_bound_is_refused():
    with pytest.raises(ofbm.InputError, match="reversible"):
        ofbm.cramer_rao_bound(THREE, 1000)
