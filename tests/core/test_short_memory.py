"""A channel's exponent, averaged over flaws. The study `channel_intervals` gives its coverage in full."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize, signal, special

import ofbm_core as ofbm
from ofbm_core.counting.whittle.bands import Fourier
from ofbm_core.counting.whittle.channels import Expected, Prior, fit_channels


def fgn(hurst, n, m, seed=0):
    return ofbm.MultivariateFBM([hurst] * m).sample(n, increments=True, rng=seed)


def arfima(d, n, m):
    """By its moving average, after a run-in of seven times its length."""
    lags = np.arange(8 * n)
    weights = special.gammasgn(lags + d) * np.exp(special.gammaln(lags + d) - special.gammaln(lags + 1))
    return signal.fftconvolve(fgn(0.5, 8 * n, m), weights[:, None] / special.gamma(d), axes=0)[7 * n : 8 * n]


def power_law(hurst, n, m):
    amplitudes = np.append(0, np.arange(1, n + 1) ** (-hurst - 0.5))[:, None]
    return np.fft.irfft(amplitudes * (np.random.default_rng(0).normal(size=(n + 1, m, 2)) @ [1, 1j]), axis=0)[:n]


def level_shifts(n, m):
    rng = np.random.default_rng(1)
    return np.cumsum((rng.random((n, m)) < 0.003) * rng.normal(0, 0.5, (n, m)), axis=0)


FLAWED = {
    "arfima": (0.7, lambda n, m: arfima(0.2, n, m)),
    "antipersistent arfima": (0.3, lambda n, m: arfima(-0.2, n, m)),
    "ar": (0.6, lambda n, m: signal.lfilter([1], [1, -0.3], fgn(0.6, n, m), axis=0)),
    "ma": (0.6, lambda n, m: signal.lfilter([1, -0.3], [1], fgn(0.6, n, m), axis=0)),
    "means": (0.4, lambda n, m: np.diff(fgn(0.4, 4 * n, m).cumsum(axis=0).reshape(n, 4, m).mean(axis=1), axis=0)),
    "low-pass": (0.4, lambda n, m: np.diff(signal.decimate(fgn(0.4, 4 * n, m).cumsum(axis=0), 4, axis=0), axis=0)),
    "noise": (0.2, lambda n, m: fgn(0.2, n, m) + 0.5 * np.diff(fgn(0.5, n + 1, m, seed=1), axis=0)),
    "strong ar": (0.45, lambda n, m: signal.lfilter([1], [1, -0.6], fgn(0.45, n, m), axis=0)),
    "stronger ar": (0.45, lambda n, m: signal.lfilter([1], [1, -0.8], fgn(0.45, n, m), axis=0)),
    "strong noise": (0.45, lambda n, m: fgn(0.45, n, m) + 3 * np.diff(fgn(0.5, n + 1, m, seed=1), axis=0)),
    "1/f noise": (0, lambda n, m: np.diff(power_law(0, n, m), axis=0)),
    "stationary path": (-0.3, lambda n, m: np.diff(power_law(-0.3, n, m), axis=0)),
    "level shifts": (0.5, lambda n, m: fgn(0.5, n, m) + level_shifts(n, m)),
    "trend": (0.8, lambda n, m: fgn(0.8, n, m) + 0.003 * np.arange(n)[:, None]),
}


@pytest.mark.parametrize("name", FLAWED)
def test_its_intervals_hold_where_the_sharp_ones_fail(name):
    truth, draw = FLAWED[name]
    steps = draw(4096, 100)

    def coverage(short_memory):
        with warnings.catch_warnings(action="ignore" if not short_memory else "error"):  # a sharp fit may hit a limit
            fit = ofbm.whittle_hurst(steps, increments=True, short_memory=short_memory)
        return np.mean(np.abs(fit.hurst - truth) < 1.96 * fit.standard_error)

    assert coverage(short_memory=True) >= 0.88  # three standard errors below 0.95
    assert coverage(short_memory=False) < 0.6


@pytest.mark.parametrize("hurst", [0.2, 0.5, 0.9])
def test_on_clean_data_its_errors_are_small_and_no_smaller_than_its_spread(hurst):
    fit = ofbm.whittle_hurst(fgn(hurst, 4096, 200), increments=True, short_memory=True)
    assert fit.converged.all()
    assert fit.hurst.std() < fit.standard_error.mean() <= 1.2 * 0.03  # the strong flaws may cost a fifth
    assert fit.hurst.mean() == pytest.approx(hurst, abs=0.008)


def test_it_finds_the_minimum_of_the_documented_deviance():
    fourier = Fourier.of([signal.lfilter([1], [1, -0.3], fgn(0.35, 3000, 1), axis=0)]).between(2, 9)
    bands, observed = fourier.bands, fourier.variances[:, 0]
    angles = np.pi * bands.frequencies / (2 * np.pi * (bands.edges[-1] - 0.5) / bands.length)
    known = 0.1 * bands.noise
    means = np.array([0.5, 0.3, 0.4, -1, 1.2, 0, 0, 0, 0, 0, 0])
    sizes = np.array([0.3, 0.7, 0.2, 1, 0.1, np.inf, 1, 0.25, 0.035, 0.012, 0.004])

    def deviance(values):
        hurst, log_lift, pole, log_added, added_hurst, log_scale, *terms = values
        law = bands.table(np.array(hurst))[0]
        noisy = law + np.expm1(log_lift) * (law / bands.noise).min() * bands.noise
        gain = np.exp(sum(term * np.cos(k * angles) for k, term in enumerate(terms, 1)))
        gain /= np.abs(1 - np.tanh(pole) * np.exp(1j * angles)) ** 2
        added = np.sin(bands.frequencies / 2) ** (1 - 2 * added_hurst)
        spectrum = np.exp(log_scale) * (noisy * gain + np.exp(log_added) * law[0] * added / added[0]) + known
        return bands.counts @ (np.log(spectrum) + observed / spectrum) + np.sum(((values - means) / sizes) ** 2)

    best = optimize.minimize(deviance, means, bounds=[(0.05, 1)] + [(-3, 3)] * 10, tol=1e-13)
    prior = Prior(*map(Expected, means[:5], sizes), cosines=1)
    fit = fit_channels(observed[None], bands.counts[None], bands, [prior], known[None])
    assert fit.hurst[0] == pytest.approx(best.x[0], abs=0.002)


@pytest.mark.parametrize("flaw", ["mixture", "noise"])
def test_the_sharp_fit_converges_where_its_model_is_wrong(flaw):
    n, m = 2**15, 60
    other = fgn(0.15, n, m, seed=1) if flaw == "mixture" else np.diff(fgn(0.5, n + 1, m, seed=1), axis=0)
    steps = fgn(0.9, n, m) + np.geomspace(0.1, 1, m) * other
    fit = ofbm.whittle_hurst(steps, increments=True)
    assert fit.converged.all()

    fourier = Fourier.of([steps])
    grid = np.linspace(0.02, 1, 981)
    shapes, _ = fourier.bands.table(grid)
    shares = fourier.bands.shares
    deviances = np.log(fourier.variances.T @ (shares[:, None] / shapes)) + shares @ np.log(shapes)
    assert_allclose(fit.hurst, grid[deviances.argmin(axis=1)], atol=0.001)


@given(st.integers(0, 10**6), st.floats(1e-6, 1e6), st.floats(-1e3, 1e3))
def test_units_trends_and_other_channels_change_nothing(seed, scale, drift):
    steps = fgn(0.6, 512, 2, seed)
    both = ofbm.whittle_hurst(steps, increments=True, short_memory=True)
    alone = ofbm.whittle_hurst(
        scale * (steps[:, 1] + drift * np.linspace(1, 2, 512)), increments=True, short_memory=True
    )
    assert_allclose([alone.hurst[0], alone.standard_error[0]], [both.hurst[1], both.standard_error[1]], atol=1e-6)
