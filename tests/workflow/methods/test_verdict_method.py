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
