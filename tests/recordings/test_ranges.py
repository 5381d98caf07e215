"""The checks behind the choice of a range and the verdict hold their levels, and find what they look for."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import ofbm_core as ofbm
from ofbm_core.counting.sign_flips import draw_signs
from ofbm_core.counting.whittle.api import one_group
from ofbm_core.counting.whittle.bands import Fourier
from ofbm_core.counting.whittle.channels import fit_sharply
from ofbm_core.counting.whittle.checks import change_over_time, dispersion
from ofbm_recordings.analysis.survey import Survey, check_power_laws

SIGNS = draw_signs(199, 64, 0)


def steps(kind, seed, shape):
    rng = np.random.default_rng(seed)
    if kind == "heavy":
        return rng.standard_t(3, shape)
    volatility = np.exp(signal.lfilter([0.05], [1, -0.995], rng.standard_normal(shape), axis=0))
    return rng.standard_normal(shape) * (volatility if kind == "clustered" else 1)


@pytest.mark.parametrize("kind", ["gaussian", "heavy", "clustered"])
def test_the_tests_of_fit_and_of_change_hold_their_levels(kind):
    fourier = Fourier.of([steps(kind, 0, (4096, 500))])
    _, pvalues = check_power_laws(fourier.variances, fourier.bands, dispersion(fourier), noise=True)
    assert np.mean(pvalues <= 0.05) <= 0.08  # three standard errors
    changes = [change_over_time(Fourier(fourier.values[k : k + 2], fourier.bands), SIGNS)[0] for k in range(0, 400, 2)]
    assert np.mean(np.array(changes) <= 0.05) <= 0.095


def test_the_dispersion_is_the_volatilitys_kurtosis():
    volatility = np.repeat([1.0, 3.0], 2**14)[:, None]
    found = dispersion(Fourier.of([steps("gaussian", 0, (2**15, 4)) * volatility]))
    assert_allclose(found, np.mean(volatility**4) / np.mean(volatility**2) ** 2, rtol=0.08)


def test_short_memory_is_found():
    fourier = Fourier.of([signal.lfilter([1], [1, -0.6], steps("gaussian", 0, (2**14, 30)), axis=0)])
    _, pvalues = check_power_laws(fourier.variances, fourier.bands, np.ones(30), noise=True)
    assert pvalues.max() <= 0.01


@pytest.mark.parametrize("hurst", [-0.6, 0.15, 1.1])
def test_a_plain_power_law_has_any_exponent(hurst):
    spectrum = (steps("gaussian", 0, (2**14, 20, 2)) @ [1, 1j]) * np.arange(1, 2**14 + 1)[:, None] ** (-hurst - 0.5)
    path = np.fft.irfft(np.vstack([np.zeros(20), spectrum]), axis=0)[: 2**12]
    fourier = Fourier.of([np.diff(path, axis=0)]).straight()
    assert fit_sharply(fourier.variances, fourier.bands, noise=False).hurst.mean() == pytest.approx(hurst, abs=0.02)


def test_a_change_is_placed():
    parts = [
        ofbm.MultivariateFBM([0.5, h, 0.5]).sample(n, increments=True, rng=n) for h, n in ((0.5, 3000), (0.8, 1000))
    ]
    pvalue, share = change_over_time(Fourier.of([np.vstack(parts)]), SIGNS)
    assert (pvalue, share) == (0.01, pytest.approx(0.75, abs=0.05))


def test_correlated_groups_pass_the_survey():
    model = ofbm.MultivariateFBM([0.4] * 4 + [0.7] * 4, 0.6, ofbm.random_mixing("gaussian", 8, rng=0))
    surveys = [Survey(Fourier.of([model.sample(2**13, increments=True, rng=seed)])) for seed in range(10)]
    assert sum(survey.fits((1, 8)) for survey in surveys) >= 9


def power_at_the_smallest_gap(noise, mixing):
    def model(gap, seed):
        return ofbm.MultivariateFBM([0.5, 0.5, 0.5 + gap], 0, ofbm.random_mixing(mixing, 3, rng=seed))

    nulls = (model(0, seed).sample(4096, increments=True, rng=seed) for seed in range(20))
    gap = np.mean([one_group([null], None, noise).smallest_gap(0.05) for null in nulls])
    tests = (ofbm.whittle_test(model(gap, seed).sample(4096, rng=seed), noise=noise) for seed in range(150))
    return np.mean([test.pvalue <= 0.05 for test in tests])


@pytest.mark.parametrize(("noise", "mixing"), [(False, "gaussian"), (True, "identity")])
def test_the_smallest_gap_is_found_four_times_in_five_where_all_sources_show_alike(noise, mixing):
    assert abs(power_at_the_smallest_gap(noise, mixing) - 0.8) < 0.1  # three standard errors


def test_the_smallest_gap_is_found_more_often_in_a_source_that_noise_hides_less():
    assert power_at_the_smallest_gap(True, "gaussian") > 0.8


def test_choose_octaves():
    y = ofbm.MultivariateFBM([0.4, 0.8]).sample(2**18, rng=0)
    for data in (y, np.diff(y, axis=0, prepend=0)):
        assert [ofbm.choose_octaves(part) for part in np.split(data, 16)].count((3, 9)) >= 13
    assert ofbm.choose_octaves(y) == (4, 13)
    with pytest.raises(ofbm.InputError, match="at least 1,792 samples"):
        ofbm.choose_octaves(y[:1000])


def test_choose_octaves_avoids_noise_and_waves():
    y = ofbm.MultivariateFBM([0.7, 0.7]).sample(2**14, rng=0)
    assert ofbm.choose_octaves(y + 1.5 * steps("gaussian", 0, y.shape))[0] > 3
    assert ofbm.choose_octaves(y + np.outer(np.sin(np.arange(2**14) / 120), [200, 0]))[1] < 9
    with pytest.raises(ofbm.NumericalError, match="No power law"):
        ofbm.choose_octaves(y + np.outer(np.sin(np.arange(2**14) / 14), [30, 0]))
