"""Agreement with the authors' toolbox."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ofbm_core as ofbm
from ofbm_core.wavelet.clustering import gap_scales
from ofbm_core.wavelet.corrections import adjusted_pvalues

FOLDER = Path(__file__).parents[1] / "reference"
EXACT = {"rtol": 0, "atol": 1e-8}


def case(name):
    return np.load(FOLDER / f"case_{name}.npy"), json.loads((FOLDER / f"case_{name}.json").read_text())


def toolbox_fit(name):
    tests = case(name)[1]["tests"]
    return ofbm.HurstFit(np.array(tests["hurst"]), np.array(tests["resamples"])), tests


@pytest.mark.parametrize("name", "acd")
@pytest.mark.parametrize("weights", ["uniform", "counts"])
@pytest.mark.parametrize("estimator", ["univariate", "eigen", "eigen_bc"])
def test_estimates(name, weights, estimator):
    y, expected = case(name)
    fit = ofbm.estimate_hurst(
        y,
        expected["octaves"],
        wavelet=expected["wavelet"],
        estimator=estimator,
        weights=weights,
        n_resamples=0,
    )
    assert_allclose(fit.hurst, expected[weights][estimator], **EXACT)
    if estimator == "univariate":
        assert_allclose(fit.cross_hurst, expected[weights]["cross"], **EXACT)


@pytest.mark.parametrize("name", "acd")
@pytest.mark.parametrize(("estimator", "key"), [("eigen", "eigenvalues"), ("eigen_bc", "eigenvalues_bc")])
def test_counts_and_eigenvalues(name, estimator, key):
    y, expected = case(name)
    octaves = (1, expected["octaves"][1])
    fit = ofbm.estimate_hurst(y, octaves, wavelet=expected["wavelet"], estimator=estimator, n_resamples=0)
    assert_array_equal(fit.counts, expected["coefficient_counts"])
    assert_allclose(2**fit.log_spectrum, expected[key], rtol=1e-8)


@pytest.mark.parametrize("name", "cd")
def test_chi2_and_pairs(name):
    fit, expected = toolbox_fit(name)
    chi2, pairs = ofbm.chi2_test(fit), ofbm.pair_test(fit)
    assert_allclose([chi2.statistic, chi2.pvalue], [expected["chi2"][k] for k in ("statistic", "pvalue")], **EXACT)
    assert_allclose(pairs.standard_errors, expected["pairwise"]["sigma"], **EXACT)
    assert_allclose(pairs.pvalues, expected["pairwise"]["pval"], **EXACT)


@pytest.mark.parametrize("name", "cd")
@pytest.mark.parametrize("correction", ["bh", "by", "bonferroni"])
def test_half_normal(name, correction):
    fit, tests = toolbox_fit(name)
    expected, result = tests["half_normal"], ofbm.sort_clustering(fit, correction=correction)
    assert_allclose(gap_scales(fit, "half_normal"), expected["sigma"], **EXACT)
    assert_allclose(result.pvalues, expected["pval"], **EXACT)
    assert_array_equal(adjusted_pvalues(result.pvalues, correction) <= 0.05, expected[f"reject_{correction}"])
    assert_array_equal(np.diff(result.labels[np.argsort(fit.hurst)]), expected[f"reject_{correction}"])


def test_folded_normal():
    fit, tests = toolbox_fit("c")
    assert_allclose(gap_scales(fit, "folded_normal"), tests["folded_normal"]["sigma"], rtol=0, atol=1e-4)
    pvalues = ofbm.sort_clustering(fit, null="folded_normal").pvalues
    assert_allclose(pvalues, tests["folded_normal"]["pval"], rtol=0, atol=1e-4)


def test_dip():
    fit, tests = toolbox_fit("d")
    assert_allclose(ofbm.dip_test(fit).statistic, tests["dip_statistic"], **EXACT)
