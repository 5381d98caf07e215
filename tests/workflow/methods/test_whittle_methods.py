"""The spectral methods and the bound, as a study uses them."""

import itertools
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import signal, special

import ofbm_core as ofbm
from helpers import config, results_of, run_here, started
from ofbm_workflow import load_study
from ofbm_workflow.config.expand import load_project
from ofbm_workflow.methods import models
from ofbm_workflow.simulation.realization import Realization, shape_for

HURST = [0.8, 0.4, 0.4]


def cell_of(settings):
    return next(iter(load_project(settings).studies.values())).cells[0]


def test_they_see_the_others_realizations_and_give_the_cores_values(tmp_path):
    coarse = {"use": "whittle_clustering", "name": "coarse", "octaves": [2, 6], "noise": True}
    settings = config(
        scenarios={"a": {"hurst": HURST}},
        estimators=["eigen_bc", "whittle"],
        methods=["chi2", "whittle_test", "whittle_clustering", coarse],
        replicates=3,
        alpha=0.05,
    )
    results, path = results_of(tmp_path, settings), Realization(cell_of(settings).settings, 2).series
    own = results.estimates.query("estimator == 'whittle' and replicate == 2")
    assert list(own["hurst_true"]) == HURST
    assert list(own["hurst"]) == pytest.approx(ofbm.whittle_hurst(path).hurst)
    decisions = results.decisions.query("replicate == 2").set_index("method")
    assert decisions.loc["whittle_clustering", "hurst"] == pytest.approx(ofbm.whittle_clustering(path).hurst)
    assert decisions.loc["coarse", "hurst"] == pytest.approx(
        ofbm.whittle_clustering(path, octaves=(2, 6), noise=True).hurst
    )
    assert decisions.loc["whittle_test", "pvalue"] == 0.001


def test_the_summary_has_the_bound_where_the_model_has_one_and_the_figure_draws_it(tmp_path):
    flawed = (
        {"noise": 1},
        {"innovations": "heavy_tailed"},
        {"model": "trend"},
        {"hurst": {"values": [0.4, 0.6], "draw": 3}},
    )
    scenarios = {"plain": {"hurst": HURST}} | {f"flawed{k}": {"hurst": HURST} | each for k, each in enumerate(flawed)}
    settings = config(scenarios=scenarios, methods=[], resamples=0, replicates=2, correlation=0.3, outputs="standard")
    run_here(tmp_path, settings, figures=True)
    (folder,) = (path.parent for path in tmp_path.glob("*/summary.csv"))
    (row,) = load_study(folder).summary.query("quantity == 'cramer_rao_bound'").itertuples()
    low, high = ofbm.cramer_rao_bound(ofbm.MultivariateFBM(HURST, 0.3), row.n_samples)
    assert (row.scenario, row.value) == ("plain", pytest.approx(np.sqrt((2 * low**2 + high**2) / 3)))
    drawn = pd.read_csv(folder / "figures/rmse.csv").query("series == 'Cramér-Rao bound'")
    assert list(drawn["y"]) == pytest.approx([row.value], rel=1e-5)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"methods": ["whittle_test"], "synthesis": "direct"}, "'whittle_test' reads the whole path"),
        ({"estimators": ["whittle"], "methods": ["chi2"]}, "needs a bootstrap"),
        ({"sweep": {"below": [1, 2]}, "noise": "below"}, "`below` is taken"),
    ],
)
def test_refusals(given, message):
    with pytest.raises(ofbm.InputError, match=message):
        load_project(config(**given))


@pytest.mark.parametrize(
    ("method", "size"),
    [("whittle_clustering", 10), ({"use": "whittle_clustering", "noise": True}, 6), ("invariant_clustering", 8)],
)
def test_a_count_needs_no_more_memory_than_it_declares(method, size):
    scenario = {"hurst": {"values": [0.4, 0.6, 0.8], "sizes": [size] * 3}, "correlation": 0.1}
    settings = config(scenarios={"a": scenario}, methods=[method], sample_sizes=[2**13], octaves=[3, 7], resamples=0)
    cell = cell_of(settings).settings
    call, realization = cell.methods[0].call, Realization(cell, 0)
    assert realization.series.shape[1] == 3 * size  # drawn before the memory is traced
    tracemalloc.start()
    realization.values(call)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert 0.2 < peak / call.method.working_bytes(shape_for(call, cell)) <= 1


def test_a_job_asks_for_the_time_and_the_memory_of_the_count(tmp_path):
    def job_with(method):
        scenario = {"hurst": {"values": [0.4, 0.8], "sizes": [32, 32]}, "correlation": 0}
        settings = config(scenarios={"a": scenario}, methods=[method], sample_sizes=[2**14], resamples=0, replicates=1)
        with started(tmp_path, settings) as run:
            [(sweep, _)] = run.missing_batches("s")
            return run.outline.estimate(sweep.wildcards | {"first": 0, "last": 0})

    test, count = job_with("whittle_test"), job_with("whittle_clustering")
    with_noise = job_with({"use": "whittle_clustering", "noise": True})
    assert test.mem_mb + 400 < count.mem_mb < with_noise.mem_mb
    assert test.seconds + 3 < count.seconds < with_noise.seconds


def test_filtered_data_have_no_aliasing():
    path = models.filtered(ofbm.MultivariateFBM([0.4] * 8), 2**14, np.random.default_rng(0), factor=16)
    frequencies, power = signal.welch(path, nperseg=256, axis=0)
    slope = np.polyfit(np.log(frequencies[8:90]), np.log(power[8:90].mean(axis=1)), 1)[0]
    assert (path.shape, slope) == ((2**14, 8), pytest.approx(-1.8, abs=0.03))


def test_second_order_memory_and_a_change_of_exponent():
    walks, rng = ofbm.MultivariateFBM([0.5, 0.5]), np.random.default_rng(0)
    steps = np.diff(models.short_memory(walks, 2**15, rng, phi=0.3, phi2=0.4, sources=1)[:, 0])
    assert np.linalg.lstsq(np.column_stack([steps[1:-1], steps[:-2]]), steps[2:])[0] == pytest.approx(
        [0.3, 0.4], abs=0.02
    )
    with pytest.raises(ofbm.InputError, match="unstable"):
        models.short_memory(walks, 100, rng, phi=0.7, phi2=0.4)
    halves = np.split(models.exponent_change(walks, 2**15, rng, size=0.3, sources=1), 2)
    assert np.ravel([ofbm.whittle_hurst(half).hurst for half in halves]) == pytest.approx(
        [0.5, 0.5, 0.8, 0.5], abs=0.02
    )


@pytest.mark.parametrize("orders", [(-0.3, 0.3), (0.0, 0.4), (0.45, 0.25)])
def test_arfima_has_the_covariances_of_causal_filters(orders):
    """The closed form is Sela and Hurvich's (2009). It is not symmetric in time, and needs all of the remote past."""
    sources = ofbm.MultivariateFBM(0.5 + np.array(orders), 0.3, mixing=[[1, 0], [0, 2]])
    rng = np.random.default_rng(0)
    steps = np.diff([models.arfima(sources, 8, rng) for _ in range(4000)], axis=1) / [1, 2]
    for later, earlier, lag in itertools.product([0, 1], [0, 1], [0, 1, 5]):
        d, e = orders[later], orders[earlier]
        expected = special.gamma(1 - d - e) / special.gamma(1 - d) * special.poch(d, lag) / special.gamma(lag + 1 - e)
        products = steps[:, lag, later] * steps[:, 0, earlier]
        error = products.std() / np.sqrt(len(products))
        assert products.mean() == pytest.approx(sources.correlation[later, earlier] * expected, abs=3.5 * error)


def test_arfima_takes_no_other_phase():
    with pytest.raises(ofbm.InputError, match="no `asymmetry`"):
        models.arfima(ofbm.MultivariateFBM([0.4, 0.7], asymmetry=0.1), 100, np.random.default_rng(0))


@pytest.mark.parametrize(
    ("model", "correlation"), [(models.moving_average, 0.4 / (1 + 0.4**2)), (models.averaged, 15 / 66)]
)
def test_a_filtered_walk_has_its_correlation(model, correlation):
    """That of means of m steps is (m² − 1) / (4m² + 2), after Working (1960)."""
    steps = np.diff(model(ofbm.MultivariateFBM([0.5]), 2**16, np.random.default_rng(0))[:, 0])
    assert np.corrcoef(steps[1:], steps[:-1])[0, 1] == pytest.approx(correlation, abs=0.012)


def test_a_cell_in_which_every_fit_fails_keeps_its_row_of_coverage(tmp_path):
    too_smooth = {"hurst": [0.9], "model": {"use": "short_memory", "phi": 0.9}}
    settings = config(estimators=["whittle"], methods=[], scenarios={"a": too_smooth})
    coverage = results_of(tmp_path, settings).summary.query("quantity == 'coverage'")
    assert coverage[["n_replicates", "n_failed"]].to_numpy().tolist() == [[0, 6]]
