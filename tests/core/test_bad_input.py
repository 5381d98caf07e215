"""Every public function refuses what it cannot use, with an InputError."""

import numpy as np
import pandas as pd
import pytest

import ofbm_core as ofbm

Y = ofbm.MultivariateFBM([0.4, 0.4, 0.8, 0.8]).sample(4096, rng=0)
FIT = ofbm.estimate_hurst(Y, (2, 6), n_resamples=20, rng=0)
ON_DATA = [ofbm.estimate_hurst, ofbm.invariant_test, ofbm.invariant_clustering]
ON_FITS = [
    *(ofbm.pair_test, ofbm.chi2_test, ofbm.dip_test),
    *(ofbm.sort_clustering, ofbm.graph_clustering, ofbm.silverman_clustering),
]


@pytest.mark.parametrize("function", [*ON_DATA, ofbm.analyze])
@pytest.mark.parametrize(
    "data", [[], np.empty((0, 3)), np.empty((500, 0)), pd.DataFrame(), Y * 1e160, Y * 1e-170, Y * 1e304]
)
def test_empty_huge_and_tiny_data(function, data):
    with pytest.raises(ofbm.InputError):
        function(data, octaves=(2, 6))


def test_a_large_common_factor_changes_nothing():
    assert ofbm.estimate_hurst(Y * 1e130, (2, 6), n_resamples=0).hurst == pytest.approx(FIT.hurst)


@pytest.mark.parametrize("seed", [-1, 0.5, "a"])
@pytest.mark.parametrize(
    "call",
    [
        *(lambda rng, f=function: f(Y, (2, 6), rng=rng) for function in ON_DATA),
        lambda rng: ofbm.graph_clustering(FIT, rng=rng),
        lambda rng: ofbm.silverman_clustering(FIT, rng=rng),
        lambda rng: ofbm.random_mixing("gaussian", 3, rng=rng),
        lambda rng: ofbm.MultivariateFBM([0.5]).sample(10, rng=rng),
        lambda rng: ofbm.analyze(Y, seed=rng),
    ],
)
def test_bad_seeds(call, seed):
    with pytest.raises(ofbm.InputError, match="at least 0"):
        call(seed)


@pytest.mark.parametrize("function", ON_FITS)
@pytest.mark.parametrize("value", [Y, FIT.hurst, None])
def test_an_array_in_place_of_a_fit(function, value):
    with pytest.raises(ofbm.InputError, match="estimate_hurst"):
        function(value)


@pytest.mark.parametrize("labels", [[0, 1], [], [[0, 1, 1]], 3, [0, np.nan, 1], [[0], 1, 1]])
def test_labels_that_do_not_match(labels):
    with pytest.raises(ofbm.InputError, match="labels"):
        ofbm.clustering_scores([0, 0, 1], labels)


@pytest.mark.parametrize("function", ON_DATA)
@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("time", np.arange(4096) / 250),
        ("x", np.arange(4096) * 0.1 + 1.7e9),
        ("Time (s)", np.round(np.arange(4096) / 256, 3)),
        ("t", np.cumsum(np.random.default_rng(0).uniform(size=4096))[::-1]),
        ("when", pd.date_range("2020", periods=4096, freq="s")),
    ],
)
def test_a_time_column_is_no_channel(function, name, column):
    with pytest.raises(ofbm.InputError, match="holds times") as error:
        function(pd.DataFrame(Y).assign(**{name: column}), (2, 6))
    assert name in str(error.value)


def test_a_rising_channel_and_a_time_index_are_fine():
    rising = Y + np.arange(4096)[:, None] * [10, 0, 0, 0]
    frame = pd.DataFrame(rising, pd.date_range("2020", periods=4096), ["a", "reaction_time", "c", "d"])
    assert ofbm.estimate_hurst(frame, (2, 6), n_resamples=0).hurst == pytest.approx(FIT.hurst)


def test_a_level_that_silverman_cannot_reach():
    with pytest.warns(ofbm.ReliabilityWarning, match="never reject"):
        ofbm.silverman_clustering(FIT, alpha=0.01, n_resamples=20)
