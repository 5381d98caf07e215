import numpy as np
import pytest

from helpers import config, results_of
from ofbm_workflow.config.expand import load_project
from ofbm_workflow.config.reading import Config
from ofbm_workflow.simulation.realization import Realization


def test_the_rates_follow_from_the_stored_verdicts(tmp_path):
    scenarios = {
        "split": {"hurst": [0.4, 0.8]},
        "close": {"hurst": [0.5, 0.501]},
        "drowned": {"hurst": [0.5, 0.5], "noise": 1000},
    }
    settings = config(methods=["verdict"], resamples=0, sample_sizes=[4096], scenarios=scenarios)
    results = results_of(tmp_path, settings)
    rows = results.summary[results.summary["method"] == "verdict"].set_index(["scenario", "quantity"])["value"]
    evidence = results.evidence.merge(results.cells[["cell", "scenario"]]).set_index("scenario")
    assert results.decisions.empty
    assert rows["split", "firm_right_rate"] == evidence.loc["split", "verdict.firm"].mean() > 0.5
    assert rows["close", "firm_wrong_rate"] == evidence.loc["close", "verdict.firm"].mean() > 0.5
    assert (rows["split", "firm_wrong_rate"], rows["split", "overstated_rate"]) == (0, 0)
    low, high = (np.stack(evidence.loc["split", f"verdict.{end}"]) for end in ("low", "high"))
    assert rows["split", "coverage"] == pytest.approx(np.mean((low <= [0.4, 0.8]) & (high >= [0.4, 0.8])))
    assert rows["split", "interval_width"] == pytest.approx(np.mean(high - low))
    assert rows["drowned", "no_count_rate"] == np.mean(evidence.loc["drowned", "verdict.n_exponents"] == 0) > 0.5
    assert "coverage_when_firm" not in rows["drowned"]


def test_a_negative_noise_that_would_empty_a_band_still_leaves_a_verdict():
    """One refit of this replicate runs towards a singular spectrum in its coarsest band. The truth is 0.12."""
    data = {"seed": 4003, "sample_sizes": [2**14], "octaves": [3, 9], "correlation": 0.4, "mixing_draw": "each"}
    rough = {"hurst": [0.12] * 8, "model": {"use": "sensor_noise", "size": 0.5, "channels": 0}}
    study = config(methods=["verdict"], resamples=0, scenarios={"rough": rough}, **data)
    settings = load_project(Config(study)).studies["s"].cells[0].settings
    found = Realization(settings, 23).values(settings.variants[-1].call)
    assert found["n_exponents"] == 1
    assert found["low"][0] < 0.12 < found["high"][0]


def test_under_many_sensors_the_number_of_sources_is_scored(tmp_path):
    array = {"hurst": [0.3, 0.8], "sensors": 10, "mixing": "gaussian", "noise": 0.3}
    scenarios = {"both": array, "one_hidden": array | {"variances": [1e-10, 1]}}
    methods = ["verdict", "whittle_clustering", "whittle_test"]
    settings = config(methods=methods, resamples=0, sample_sizes=[4096], replicates=5, scenarios=scenarios)
    summary = results_of(tmp_path, settings).summary
    rows = summary.groupby(["scenario", "method", "quantity"])["value"].first()
    for method in ("verdict", "whittle_clustering"):
        assert (rows["both", method, "correct_sources_rate"], rows["one_hidden", method, "correct_sources_rate"]) == (
            1,
            0,
        )
    assert rows["one_hidden", "whittle_clustering", "correct_count_rate"] == 0
    assert (rows["both", "whittle_test", "rejection_rate"], rows["one_hidden", "whittle_test", "rejection_rate"]) == (
        1,
        0,
    )
    # The verdict said that it could have missed so weak a source.
    assert (rows["one_hidden", "verdict", "missed_source_rate"], rows["one_hidden", "verdict", "firm_wrong_rate"]) == (
        0,
        0,
    )
    assert rows["one_hidden", "verdict", "firm_right_rate"] > 0.5


def test_the_noise_has_its_spread_and_its_correlation():
    noisy = {
        "hurst": [0.5],
        "sensors": 3,
        "mixing": "gaussian",
        "noise": 1e6,
        "noise_spread": 4,
        "noise_correlation": 0.5,
    }
    study = config(resamples=0, methods=[], sample_sizes=[2**14], scenarios={"noisy": noisy})
    series = Realization(load_project(Config(study)).studies["s"].cells[0].settings, 0).series
    assert series.std(axis=0) == pytest.approx([0.5e6, 1e6, 2e6], rel=0.03)
    assert np.corrcoef(series.T)[0] == pytest.approx([1, 0.5, 0.25], abs=0.03)
