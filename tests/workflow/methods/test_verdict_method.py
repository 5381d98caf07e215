import numpy as np
import pytest

from helpers import config, results_of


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
