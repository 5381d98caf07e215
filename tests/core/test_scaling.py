import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import signal

import ofbm_core as ofbm
from ofbm_core.invariant.blocks import block_spectra
from ofbm_core.invariant.homogeneity import smallest_gap
from ofbm_core.invariant.likelihood import Likelihood
from ofbm_core.scaling.curves import Curves
from ofbm_core.scaling.misfit import Stretches, misfit
from ofbm_core.wavelets import transform


def exact_variance(hurst, octave, taps):
    """−½ Σ r(k) |k|^2H, where r is the autocorrelation of the whole filter that gives a coefficient."""
    wavelet, whole = pywt.Wavelet("db3"), np.ones(1)
    for level, part in enumerate([wavelet.rec_lo] * (octave - 1) + [wavelet.rec_hi, taps]):
        whole = signal.convolve(whole, np.kron(part, np.eye(1, 2**level)[0]))
    return -signal.correlate(whole, whole) @ np.abs(np.arange(1 - len(whole), len(whole))) ** (2 * hurst) / 2


@pytest.mark.parametrize("taps", [(1.0,), (0.1, -0.3, 1.0)])
@pytest.mark.parametrize("hurst", [0.05, 0.1, 0.37, 0.8])
@pytest.mark.parametrize("span", [(1, 3), (3, 9), (8, 13)])
def test_the_curves_undo_the_bias_of_sampling(hurst, span, taps):
    octaves = np.arange(span[0], span[1] + 1)
    counts = 2 ** (20 - octaves)
    logs = np.log2([exact_variance(hurst, octave, taps) for octave in octaves])
    apparent = np.polyfit(octaves, logs, 1, w=np.sqrt(counts))[0] / 2 - 0.5
    assert_allclose(Curves.of("path", "db3", octaves, counts, taps).exponent(apparent), hurst, atol=1e-3)


def pvalue(y, first=2, last=7):
    return misfit(Stretches.of(transform(y, (1, last), "db3"), range(y.shape[1])), first, last).pvalue


def steps(kind, rng, shape=(4096, 3)):
    if kind == "heavy":
        return rng.standard_t(3, shape)
    volatility = np.exp(signal.lfilter([0.06], [1, -0.995], rng.standard_normal(shape), axis=0))
    return rng.standard_normal(shape) * (volatility if kind == "clustered" else 1)


@pytest.mark.parametrize("kind", ["gaussian", "heavy", "clustered"])
def test_the_test_of_fit_holds_its_level(kind):
    rng = np.random.default_rng(0)
    assert np.mean([pvalue(steps(kind, rng).cumsum(axis=0)) <= 0.05 for _ in range(100)]) <= 0.12


def test_correlated_groups_fit():
    model = ofbm.MultivariateFBM([0.4] * 4 + [0.7] * 4, 0.6, ofbm.random_mixing("gaussian", 8, rng=0))
    assert sum(pvalue(model.sample(2**14, rng=seed), 2, 9) > 0.05 for seed in range(10)) >= 8


@given(st.integers(0, 2**32), st.floats(-6, 6))
def test_the_fit_does_not_depend_on_the_mixing(seed, scale):
    y = ofbm.MultivariateFBM([0.3, 0.6, 0.9]).sample(4096, rng=0)
    assert_allclose(pvalue(y @ ofbm.random_mixing("gaussian", 3, rng=seed) * 10**scale), pvalue(y), rtol=1e-3)


def test_the_smallest_gap_is_found_four_times_in_five():
    def gap_of(seed):
        blocks = block_spectra(transform(ofbm.MultivariateFBM([0.5] * 3).sample(4096, rng=seed), (3, 7), "db3"))
        return smallest_gap(blocks, Likelihood.of(blocks).single_group(), 0.05)

    model = ofbm.MultivariateFBM([0.5, 0.5, 0.5 + np.mean([gap_of(seed) for seed in range(10)])])
    power = np.mean([ofbm.invariant_test(model.sample(4096, rng=seed), (3, 7)).pvalue <= 0.05 for seed in range(200)])
    assert abs(power - 0.8) < 0.09  # three standard errors


def test_choose_octaves():
    y = ofbm.MultivariateFBM([0.4, 0.8]).sample(2**18, rng=0)
    for data in (y, np.diff(y, axis=0, prepend=0)):
        assert [ofbm.choose_octaves(part) for part in np.split(data, 16)].count((3, 9)) >= 13
    assert ofbm.choose_octaves(y) == (4, 13)
    with pytest.raises(ofbm.InputError, match="at least 1,792 samples"):
        ofbm.choose_octaves(y[:1000])
