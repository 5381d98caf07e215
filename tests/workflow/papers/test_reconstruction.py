"""The floor, the fit of the mixing matrices, and what is counted as predicted."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from helpers import ROOT, config, results_of
from ofbm_core import HurstFit
from ofbm_workflow.config.expand import load_project
from ofbm_workflow.papers import fitting
from ofbm_workflow.papers.reconstruction import predictions
from ofbm_workflow.plugins.loading import load_plugins
from ofbm_workflow.plugins.plugin import Plugin
from ofbm_workflow.reporting.selection import select


def settings_of(**changes):
    return [cell.settings for cell in load_project(config(**changes)).studies["s"].cells]


def test_no_mixing_changes_the_floor_and_no_averaging_beats_it(tmp_path):
    settings = config(mixing={"condition": "k"}, sweep={"k": [1, 30]}, methods=["graph"], alpha=0.3, replicates=20)
    study = results_of(tmp_path, settings)
    floors = select(study.summary, quantity="mean_rmse", scenario="equal")["value"].to_numpy()
    means = select(study.estimates, cell=0).groupby("replicate")["hurst"].mean()
    assert floors == pytest.approx([np.sqrt(np.mean((means - 0.7) ** 2))] * 2)
    assert np.all(select(study.summary, quantity="rmse", scenario="equal")["value"] > floors[0])


def test_the_search_gives_the_rmse_that_a_study_would(tmp_path):
    np.savetxt(tmp_path / "W.csv", mixing := np.array([[1, 0.3, -0.2], [0.4, 1, 0.1], [0, -0.5, 1]]), delimiter=",")
    summary = results_of(tmp_path, config(mixing={"file": "W.csv"})).summary  # such a mixing leaves the sources alone
    found = [fitting.simulate_unmixed(settings, 9).compute_rmse(mixing, 6) for settings in settings_of()]
    assert found == pytest.approx(list(select(summary, quantity="rmse", method="eigen_bc")["value"]))


def test_the_search_finds_the_matrix_behind_its_targets():
    cells = [replace(s, estimators=(), methods=()) for s in settings_of(mixing="near_diagonal")]
    hidden = replace(cells[0], mixing_draw=17).mixing_matrix()
    targets = {settings: fitting.simulate_unmixed(settings, 20).compute_rmse(hidden, 20) for settings in cells}
    best = fitting.best_draws(targets, 40, [(8, 20), (20, 3)])
    assert (len(best), next(iter(best))) == (3, 17)
    assert best[17] == pytest.approx(0, abs=1e-12)


def test_only_the_eight_unaveraged_cells_are_fitted_and_the_study_sees_other_realizations():
    ensembles = fitting.ensembles()
    printed = {
        "m6": [2.52, 3.99, 3.78, 3.26, 2.59, 2.93, 3.06, 2.70],
        "m20": [2.13, 6.53, 6.47, 5.81, 2.20, 5.29, 4.10, 3.46],
    }
    for prefix, first in (("", {5, 7}), ("control_", {6, 8})):
        for m, values in printed.items():
            targets = ensembles[f"{prefix}{m}_scenario1"]
            assert sorted(targets.values()) == pytest.approx(np.sort(values) / 100)
            assert {settings.octaves[0] for settings in targets} == first
    studied = next(iter(targets))
    assert studied.rng(0, "data").random() != replace(studied, mixing="identity").rng(0, "data").random()


def test_what_counts_as_within_the_predicted_range():
    def rows(scenario, method, quantity, values):
        where = {"scenario": scenario, "method": method, "quantity": quantity, "value": values, "mixing_draw": [1, 2]}
        return pd.DataFrame(where).assign(n_samples=65536, n_components=6, mixing="near_diagonal", alpha=0.05)

    parts = [
        rows("m6_scenario2", "graph", "ari", [0.8, 0.91]),  # printed: 0.92 ± 0.01, so 0.005 + 0.0051 of slack
        rows("control_m6_scenario2", "graph", "ari", [0.8, 0.909]),
        rows("m6_scenario2", "eigen_bc", "rmse", [0.03, 0.05]),  # printed: 3.99, and fitted
    ]
    summary = pd.concat(parts, ignore_index=True).assign(standard_error=0.01, n_replicates=250)
    summary = summary.assign(is_share=False, n_failed=0)
    found = predictions(summary.assign(cell=summary.index))
    assert found[["kind", "fitted", "within"]].to_numpy().tolist() == [
        ["ARI", False, True],
        ["RMSE × 100", True, False],
        ["ARI", False, False],
    ]
    assert list(found["mean"]) == pytest.approx([0.855, 4, 0.8545])


def test_the_toolboxs_rule_for_isolated_nodes():
    method = load_plugins([Plugin(ROOT / "workflow/studies/toolbox_graph.py")])["method", "toolbox_graph"]
    resamples = 0.01 * np.random.default_rng(0).standard_normal((500, 5))

    def labels(hurst):
        sample = type("Sample", (), {"fit": HurstFit(np.array(hurst), resamples)})
        return pd.factorize(method.function(sample, 0.05))[0].tolist()

    assert labels([0.3, 0.6, 0.6, 0.8, 0.8]) == [0, 1, 1, 2, 2]
    # Node 0 has p ≈ 0.02 against each other node. Corrected on its own it is isolated, but not over all ten pairs.
    assert labels([0.567, 0.6, 0.6, 0.6, 0.6]) == [0] * 5
    assert labels([0.55, 0.6, 0.6, 0.6, 0.6]) == [0, 1, 1, 1, 1]
