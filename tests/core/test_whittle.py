"""The spectral likelihood and the bound, against the exact Gaussian likelihood and against simulation."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from scipy import interpolate, linalg, optimize

import ofbm_core as ofbm
from ofbm_core.counting.whittle.bands import Fourier
from ofbm_core.counting.whittle.likelihood import SpectralLikelihood
from ofbm_core.counting.whittle.spectra import expected_periodogram
from ofbm_core.process.model import draw_increments
from ofbm_workflow.simulation.innovations import INNOVATIONS

RECORDINGS = Path(__file__).parents[3] / "shared/recordings"


def covariance(hurst, correlation, mixing, n):
    """Of n increments of each channel, one channel after another, from the definition of fBm."""
    lags = np.arange(n)

    def block(s):
        return linalg.toeplitz(np.abs(lags + 1) ** s - 2 * lags**s + np.abs(lags - 1) ** s) / 2

    sources = np.block([[correlation[a][c] * block(x + y) for c, y in enumerate(hurst)] for a, x in enumerate(hurst)])
    mixed = np.kron(mixing, np.eye(n))
    return mixed @ sources @ mixed.T


def without_means(m, n):
    return np.kron(np.eye(m), linalg.null_space(np.ones((1, n))).T)


def model(hurst, correlation=0.3, seed=0):
    return ofbm.MultivariateFBM(hurst, correlation, ofbm.random_mixing("gaussian", len(hurst), rng=seed))


@pytest.mark.parametrize(
    ("hurst", "rho"),
    [([0.5], 0), ([0.1], 0), ([0.9], 0), ([0.3, 0.7], 0), ([0.4, 0.7], 0.6), ([0.4, 0.4, 0.7], 0.5), ([0.6] * 2, 0.4)],
)
def test_the_bound_is_that_of_the_exact_likelihood(hurst, rho):
    n, m, fbm = 256, len(hurst), model(hurst, rho)
    values, labels = np.unique(hurst, return_inverse=True)
    upper, centre = np.triu_indices(m, 1), without_means(m, n)

    def exact(x):
        correlation = np.zeros((m, m))
        correlation[upper] = x[len(values) + m * m :]
        mixing = x[len(values) :][: m * m].reshape(m, m)
        return centre @ covariance(x[labels], correlation + correlation.T + np.eye(m), mixing, n) @ centre.T

    truth = np.concatenate([values, fbm.mixing.ravel(), fbm.correlation[upper]])
    inverse = np.linalg.inv(exact(truth))
    changes = np.array([inverse @ (exact(truth + h) - exact(truth - h)) / 2e-5 for h in 1e-5 * np.eye(len(truth))])
    information = changes.reshape(len(truth), -1) @ changes.mT.reshape(len(truth), -1).T / 2
    bound = np.sqrt(np.linalg.pinv(information, 1e-9).diagonal()[: len(values)])  # a group's own mixing is redundant
    assert ofbm.cramer_rao_bound(fbm, n) == pytest.approx(bound, rel=0.05)


def test_the_bound_has_its_closed_forms():
    """At H = 1/2 the score's weights are the lags' covariances' derivatives, whose squares sum to the information."""
    k = np.arange(1.0, 1e6)
    derivatives = (k + 1) * np.log(k + 1) - 2 * k * np.log(k) + (k - 1) * np.log(np.maximum(k - 1, 1))
    alone = 1 / np.sqrt(2**20 * np.sum(derivatives[:10_000] ** 2))
    assert ofbm.cramer_rao_bound(model([0.5]), 2**20) == pytest.approx([alone], rel=2e-3)
    assert ofbm.cramer_rao_bound(model([0.5] * 400, 0.7), 2**20) == pytest.approx([alone / 20], rel=2e-3)


@pytest.mark.parametrize("seed", range(3))
def test_the_fit_is_near_the_maximum_of_the_exact_likelihood(seed):
    n, fbm = 300, model([0.25, 0.75], 0.3, seed)
    steps, centre = fbm.sample(n, increments=True, rng=seed), without_means(2, n)
    data = centre @ steps.T.ravel()

    def deviance(x):
        matrix = centre @ covariance(x[:2], [[1, x[2]], [x[2], 1]], x[3:].reshape(2, 2), n) @ centre.T
        root = np.linalg.cholesky(matrix)
        return 2 * np.log(root.diagonal()).sum() + np.sum(linalg.solve_triangular(root, data, lower=True) ** 2)

    fit = ofbm.whittle_clustering(steps, increments=True)
    ours = np.concatenate([fit.exponents, [fit.correlation[0, 1]], fit.mixing.ravel()])
    bounds = [(0.1, 0.9)] * 2 + [(-0.6, 0.6)] + [(None, None)] * 4
    best = optimize.minimize(deviance, ours, bounds=bounds, options={"ftol": 1e-6})
    assert best.success
    assert best.fun < deviance(ours) - 1e-3  # the search has moved
    assert deviance(ours) - best.fun < 1.5  # the truth itself lies about 7 above the maximum
    assert np.abs(fit.exponents - best.x[:2]).max() < 0.6 * fit.standard_errors.min()


@pytest.mark.parametrize("hurst", [0.1, 0.5, 0.85])
def test_one_channel_is_near_the_maximum_of_the_exact_likelihood(hurst):
    """The truth lies 1 above the exact deviance's minimum on average, so the excess is the loss of efficiency."""
    n, excesses = 400, []
    centre, grid = without_means(1, n), np.linspace(hurst - 0.09, hurst + 0.14, 24)
    steps = ofbm.MultivariateFBM([hurst] * 30).sample(n, increments=True, rng=1)
    roots = [np.linalg.cholesky(centre @ covariance([h], [[1]], [[1]], n) @ centre.T) for h in grid]
    squares = [np.sum(linalg.solve_triangular(root, centre @ steps, lower=True) ** 2, axis=0) for root in roots]
    deviances = [2 * np.log(root.diagonal()).sum() for root in roots] + (n - 1) * np.log(squares).T
    fit = ofbm.whittle_hurst(steps, increments=True)
    for estimate, deviance in zip(fit.hurst, deviances, strict=True):
        curve = interpolate.CubicSpline(grid, deviance)
        excesses.append(curve(estimate) - curve(np.linspace(grid[0], grid[-1], 500)).min())
    assert np.mean(excesses) < 0.25
    assert ofbm.whittle_clustering(steps[:, 0], increments=True).hurst == pytest.approx(fit.hurst[:1], abs=1e-3)


@given(st.lists(st.lists(st.sampled_from([0, 0.3, 1]), max_size=12), min_size=1, max_size=3), st.floats(0.05, 0.95))
def test_the_expected_periodogram_is_that_of_plain_matrices(patterns, hurst):
    masks = [np.array([1.0, *pattern, 1.0]) for pattern in patterns]
    blocks = []
    for mask in masks:
        centring = np.diag(mask) - np.outer(mask, mask) / mask.sum()
        blocks.append(centring @ covariance([hurst], [[1]], [[1]], len(mask)) @ centring)
    matrix = linalg.block_diag(*blocks, np.zeros((3, 3)))
    waves = np.fft.rfft(np.eye(len(matrix)), axis=0)
    expected = np.sum(waves @ matrix * waves.conj(), axis=1).real / sum(mask @ mask for mask in masks)
    found = expected_periodogram(covariance([hurst], [[1]], [[1]], 14)[0], masks, len(matrix))
    assert found == pytest.approx(expected, abs=1e-10)


def three_groups(noise):
    """A model that is not at its maximum."""
    likelihood = SpectralLikelihood(
        Fourier.of([model([0.3, 0.3, 0.6, 0.8]).sample(512, increments=True, rng=0)]), noise
    )
    sources = likelihood.separate_sources(likelihood.fit_one_group())
    return likelihood.model_of(likelihood.start_from(sources, np.array([0, 0, 1, 2])))


@pytest.mark.parametrize("noise", [False, True])
def test_the_score_and_the_information_are_the_derivatives(noise):
    at = three_groups(noise)
    units = at.compute_information().diagonal() ** -0.5
    pairs = [(at.moved(step), at.moved(-step)) for step in 1e-3 * np.diag(units)]
    assert [(down.deviance - up.deviance) / 4e-3 for up, down in pairs] == pytest.approx(at.score * units, abs=1e-5)

    def spectra(each):
        mixing = at.fit.unmixing @ np.linalg.inv(each.fit.unmixing)
        return mixing @ each.spectra.total @ mixing.T

    changes = np.array([at.spectra.precision @ (spectra(up) - spectra(down)) / 2e-3 for up, down in pairs])
    plain = np.einsum("b,ibac,jbca->ij", at.data.counts, changes, changes) / 2
    information = at.tangent.information(at.spectra.precision, at.data.counts)[: len(units), : len(units)]
    assert information * np.outer(units, units) == pytest.approx(plain, abs=1e-5)


@pytest.mark.parametrize("noise", [False, True])
def test_the_information_is_applied_without_being_formed(noise):
    at = three_groups(noise)
    information = at.compute_information()
    step = np.random.default_rng(0).normal(size=len(information))
    assert at.apply_information(step) == pytest.approx(information @ step)


def test_conjugate_gradients_give_the_fit_of_the_factored_information(monkeypatch):
    y = model([0.3] * 4 + [0.55] * 3 + [0.8] * 3, 0.35).sample(2**13, rng=0)
    factored = ofbm.whittle_clustering(y)
    monkeypatch.setattr("ofbm_core.counting.whittle.solvers.MOST_FACTORED", 0)
    iterated = ofbm.whittle_clustering(y)
    assert list(iterated.sizes) == list(factored.sizes) == [4, 3, 3]
    assert iterated.exponents == pytest.approx(factored.exponents, abs=0.05 * factored.standard_errors.min())
    assert iterated.standard_errors == pytest.approx(factored.standard_errors, rel=0.02)


@pytest.mark.parametrize("seed", range(4))
def test_no_mixing_changes_the_answer(seed):
    y = model([0.3, 0.3, 0.55, 0.8], seed=seed).sample(2**11, rng=seed)
    again = np.random.default_rng(seed).normal(size=(4, 4)) * np.geomspace(1e-3, 1e3, 4)[:, None]
    first, second = ofbm.whittle_clustering(y), ofbm.whittle_clustering(y @ again.T)
    assert list(first.sizes) == list(second.sizes) == [2, 1, 1]
    assert second.exponents == pytest.approx(first.exponents, abs=1e-4)
    assert second.standard_errors == pytest.approx(first.standard_errors, rel=1e-2)
    assert second.pvalues == pytest.approx(first.pvalues, abs=0.011)
    assert ofbm.whittle_test(y @ again.T).statistic == pytest.approx(ofbm.whittle_test(y).statistic, rel=1e-5)


def test_it_recovers_the_mixing_the_correlation_and_the_noise():
    fbm = ofbm.MultivariateFBM([0.3, 0.8], 0.5, [[1, 2], [-30, 10]])
    y = fbm.sample(2**17, rng=0) + np.random.default_rng(1).normal(size=(2**17, 2)) * [1, 0]
    fit = ofbm.whittle_clustering(y, noise=True)
    signs = np.sign(fit.mixing[0])
    assert fit.mixing * signs == pytest.approx(fbm.mixing, rel=0.1)
    assert fit.correlation[0, 1] * signs.prod() == pytest.approx(0.5, abs=0.05)
    assert fit.noise[0] == pytest.approx(1, abs=0.1)
    assert abs(fit.noise[1]) < 0.05 * 30**2
    averaged = np.convolve(ofbm.MultivariateFBM([0.5]).sample(2**15, rng=0)[:, 0], [0.8, 0.2], "valid")
    assert ofbm.whittle_clustering(averaged, noise=True).noise == pytest.approx([-0.8 * 0.2], abs=0.015)


def test_three_groups_are_counted_at_the_bound():
    fbm = model([0.3, 0.3, 0.5, 0.5, 0.7, 0.7], 0.4)
    fits = [ofbm.whittle_clustering(fbm.sample(2**11, rng=seed)) for seed in range(40)]
    right = [fit for fit in fits if list(fit.sizes) == [2, 2, 2]]
    errors = np.array([fit.exponents - [0.3, 0.5, 0.7] for fit in right])
    assert len(right) >= 34
    assert 0.7 < np.sqrt(np.mean((errors / ofbm.cramer_rao_bound(fbm, 2**11)) ** 2)) < 1.25
    assert 0.8 < np.sqrt(np.mean((errors / [fit.standard_errors for fit in right]) ** 2)) < 1.25


@pytest.mark.parametrize(
    ("hurst", "m", "innovations", "noise"),
    [(0.1, 20, "heavy_tailed", 0), (0.9, 20, "gaussian", 0), (0.6, 3, "clustered", 0), (0.3, 3, "gaussian", 0.7)],
)
def test_the_test_holds_its_level(hurst, m, innovations, noise):
    rng, fbm, pvalues = np.random.default_rng(5), model([hurst] * m), []
    for _ in range(200):
        y = draw_increments(fbm, 1024, innovations=INNOVATIONS[innovations], rng=rng).cumsum(axis=0)
        pvalues.append(ofbm.whittle_test(y + noise * rng.normal(size=y.shape), noise=noise > 0).pvalue)
    assert 0.01 <= np.mean(np.array(pvalues) <= 0.05) <= 0.095  # three standard errors
    assert np.mean(pvalues) == pytest.approx(0.5, abs=0.07)


@pytest.mark.parametrize("hurst", [0.08, 0.9])
@pytest.mark.parametrize("form", ["whole", "gaps", "segments", "octaves"])
def test_each_channel_is_unbiased_with_honest_errors(hurst, form):
    fbm, options = ofbm.MultivariateFBM([hurst] * 100), {"octaves": (2, 6)} if form == "octaves" else {}
    y = [fbm.sample(200 + k, rng=k) for k in range(20)] if form == "segments" else fbm.sample(4000, rng=0)
    if form == "gaps":
        y[np.random.default_rng(0).random(4000) < 0.03] = y[1000:1500] = np.nan
    fit = ofbm.whittle_hurst(y, **options)
    assert abs(fit.hurst.mean() - hurst) < 0.35 * fit.hurst.std()  # its error is 0.1 of those
    assert 0.75 < fit.hurst.std() / fit.standard_error.mean() < 1.3


def test_a_gap_in_one_channel_leaves_the_others_alone():
    y = model([0.3, 0.7]).sample(1000, rng=0)
    whole = ofbm.whittle_hurst(y).hurst
    y[200:400, 0] = np.nan
    assert ofbm.whittle_hurst(y).hurst[0] != whole[0]
    assert ofbm.whittle_hurst(y).hurst[1] == pytest.approx(whole[1], abs=1e-3)
    assert ofbm.whittle_clustering(y).n_clusters == 2


@pytest.mark.parametrize(
    ("name", "increments", "known", "tolerance"),
    [
        ("risklab_logvol5.csv", False, [0.1960, 0.1676, 0.1394, 0.1712, 0.1606], 0.005),
        ("nile.csv", True, [0.8389], 0.02),
    ],
)
def test_real_series_agree_with_the_package_whittlehurst(name, increments, known, tolerance):
    if not (RECORDINGS / name).is_file():
        pytest.skip("the public recordings are not here")
    series = pd.read_csv(RECORDINGS / name).iloc[:, -len(known) :]
    assert ofbm.whittle_hurst(series, increments=increments).hurst == pytest.approx(known, abs=tolerance)


@pytest.mark.parametrize("function", [ofbm.whittle_clustering, ofbm.whittle_test, ofbm.whittle_hurst])
def test_a_wrong_reading_is_named(function):
    y = model([0.5, 0.5]).sample(2000, rng=0)
    with pytest.warns(ofbm.ReliabilityWarning, match="set increments=True"):
        result = function(np.diff(y, 2, axis=0))
    assert not np.any(getattr(result, "converged", False))
    with pytest.warns(ofbm.ReliabilityWarning, match="leave out increments=True"):
        function(y.cumsum(axis=0), increments=True)


def test_a_fit_that_stops_early_says_so(monkeypatch):
    monkeypatch.setattr("ofbm_core.counting.whittle.likelihood._TOLERANCE", 0.0)
    monkeypatch.setattr("ofbm_core.counting.whittle.likelihood._MAX_STEPS", 3)
    with pytest.warns(ofbm.ReliabilityWarning, match="did not converge"):
        assert not ofbm.whittle_clustering(model([0.3, 0.7]).sample(2000, rng=0)).converged


Y = model([0.3, 0.7]).sample(500, rng=0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ofbm.whittle_clustering(Y[:40]), "Use more samples"),
        (lambda: ofbm.whittle_hurst(Y * np.nan), "fewer missing values"),
        (lambda: ofbm.whittle_hurst(Y * [1, 0]), "constant"),
        (lambda: ofbm.whittle_hurst(Y + [0, np.inf]), "Write NaN"),  # noqa: RUF005
        (lambda: ofbm.whittle_test(Y[:, [0, 1, 1]]), "singular"),
        (lambda: ofbm.whittle_test(Y[:, 0]), "at least 2"),
        (lambda: ofbm.whittle_test(Y.T), "Transpose"),
        (lambda: ofbm.whittle_test([Y, Y[:, :1]]), "segments have from 1 to 2"),
        (lambda: ofbm.whittle_test(Y, octaves=(6, 9)), "finer octaves"),
        (lambda: ofbm.whittle_test(Y, octaves=(3, 3)), "two octaves"),
        (lambda: ofbm.whittle_test(Y, rng="a"), "rng"),
        (lambda: ofbm.whittle_test(model([0.5] * 60).sample(100, rng=0)), "fewer channels"),
        (lambda: ofbm.whittle_clustering(model([0.5] * 65).sample(999, rng=0)), "limit of 64"),
        (lambda: ofbm.whittle_clustering(Y, alpha=0), "alpha"),
        (lambda: ofbm.cramer_rao_bound([0.5], 100), "MultivariateFBM"),
        (lambda: ofbm.cramer_rao_bound(model([0.5]), 3), "n_samples"),
        (lambda: ofbm.cramer_rao_bound(model([0.5, 0.5], 1), 100), "perfectly correlated"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, message):
    with pytest.raises(ofbm.InputError, match=message):
        call()


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.integers(1, 4), st.booleans(), st.sampled_from(["sum", "diff", "sine", "spike"]))
def test_data_far_from_the_model_give_finite_numbers_or_a_reason(seed, m, noise, flaw):
    rng = np.random.default_rng(seed)
    y = model(rng.uniform(0.1, 0.9, m), 0, seed).sample(int(rng.integers(100, 700)), rng=rng)
    time = np.arange(len(y))
    flawed = {
        "sum": y[:, 0].cumsum(),
        "diff": np.gradient(y[:, 0]),
        "sine": 100 * np.sin(time),
        "spike": 1e4 * (time == 50),
    }
    y[:, 0] = 1e-3 * y[:, 0] + flawed[flaw]
    with warnings.catch_warnings(action="ignore", category=ofbm.ReliabilityWarning):
        assert np.isfinite(ofbm.whittle_hurst(y, noise=noise).standard_error).all()
        try:
            fit = ofbm.whittle_clustering(y, noise=noise)
        except ofbm.NumericalError:
            reject()  # the test fails if that is all that ever happens
    assert all(np.isfinite(each).all() for each in (fit.exponents, fit.standard_errors, fit.mixing, fit.correlation))
