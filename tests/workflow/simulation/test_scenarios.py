"""The short forms of a process, and the built-in data models."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg, stats

from helpers import config, missing, project_of, results_of, run_here
from ofbm_core import InputError
from ofbm_workflow.simulation.realization import Realization


@pytest.fixture
def cells(tmp_path):
    def resolved(**scenario):
        base = {"hurst": [0.6, 0.6, 0.7], "synthesis": "full", "mixing": "identity"}
        return project_of(tmp_path, config(scenarios={"a": scenario}, **base)).studies["s"].cells

    return resolved


def path(cell):
    return Realization(cell.settings, 3).series


def test_correlations(cells):
    assert_allclose(
        cells(correlation={"toeplitz": 0.5})[0].settings.fbm(0).correlation, linalg.toeplitz([1, 0.5, 0.25])
    )
    [by_exponent] = cells(correlation={"within": 0.6, "between": 0.1})
    assert by_exponent.settings.correlation == ((1, 0.6, 0.1), (0.6, 1, 0.1), (0.1, 0.1, 1))
    assert by_exponent.label("correlation") == "within 0.6, between 0.1"
    assert cells(correlation={"within": 0.6, "sizes": [1, 2]})[0].settings.correlation == (
        (1, 0, 0),
        (0, 1, 0.6),
        (0, 0.6, 1),
    )


def test_a_sweep_over_the_condition_number_mixes_the_same_sources(cells):
    swept = cells(mixing={"condition": "kappa"}, sweep={"kappa": [1, 30, 1000], "mixing_draw": [0, 1]})
    assert [np.linalg.cond(cell.settings.mixing_matrix()) for cell in swept] == pytest.approx(
        [1, 1, 30, 30, 1000, 1000]
    )
    for cell in swept:
        assert_allclose(path(cell), path(cells()[0]) @ cell.settings.mixing_matrix().T, atol=1e-9)


def test_variances_scale_the_same_sources_before_they_are_mixed(cells):
    [plain], [scaled] = cells(mixing="gaussian"), cells(mixing="gaussian", variances=[1, 4, 9])
    mixing = plain.settings.mixing_matrix()
    assert_allclose(
        np.linalg.solve(mixing, path(scaled).T).T, np.linalg.solve(mixing, path(plain).T).T * [1, 2, 3], atol=1e-8
    )
    assert cells(variances=[1, 1, 1])[0].settings.digest == cells()[0].settings.digest


def test_uniform_exponents(cells):
    [cell] = cells(hurst={"uniform": [0.5, 0.9], "draw": 3}, correlation=0)
    drawn = np.ravel([cell.settings.fbm(replicate).hurst for replicate in range(300)])
    assert stats.kstest(drawn, stats.uniform(0.5, 0.4).cdf).pvalue > 0.001
    assert cell.settings.n_groups == 3


def test_models_contaminate_the_same_path(cells):
    models = [
        "fbm",
        {"use": "trend", "size": 2, "degree": 3},
        {"use": "outliers", "rate": 0.05},
        {"use": "short_memory", "sources": 1},
    ]
    swept = cells(sweep={"model": models}, innovations="heavy_tailed")
    clean, trend, outliers, memory = map(path, swept)
    assert [cell.swept["model"] for cell in swept][:2] == ["fbm", "trend (degree = 3, size = 2.0)"]
    assert_array_equal(clean, path(cells(innovations="heavy_tailed")[0]))
    assert_allclose(trend - clean, 2 * np.outer((np.arange(1, 2049) / 2048) ** 3, clean.std(axis=0)), atol=1e-9)
    assert set(np.round(outliers - clean, 6).ravel()) == {-10, 0, 10}
    assert np.mean(outliers != clean) == pytest.approx(0.05, abs=0.01)
    steps = np.diff(memory[:, 0])
    assert_allclose(steps[1:] - 0.5 * steps[:-1], np.diff(clean[:, 0])[1:], atol=1e-9)
    assert_allclose(memory[:, 1:], clean[:, 1:], atol=1e-9)


def test_flaws_of_a_sensor_touch_only_its_channel(cells):
    models = ["fbm", {"use": "sensor_noise", "size": 3}, "smoothing", {"use": "oscillation", "size": 2, "period": 16}]
    clean, noisy, smooth, wavy = map(path, cells(sweep={"model": models}))
    assert all((flawed[:, 1:] == clean[:, 1:]).all() for flawed in (noisy, smooth, wavy))
    assert np.std(noisy[:, 0] - clean[:, 0]) == pytest.approx(3, rel=0.05)
    assert_allclose(smooth[3:, 0], np.convolve(clean[:, 0], np.ones(4) / 4, "valid"), atol=1e-9)
    assert np.abs(np.fft.rfft(wavy[:, 0] - clean[:, 0]))[2048 // 16] == pytest.approx(2 * 2048 / 2)


def test_a_change_in_a_matrix_file_is_noticed(tmp_path):
    settings = config(scenarios={"a": {"hurst": [0.5, 0.7]}}, mixing={"file": "W.csv"}, correlation={"file": "C.csv"})
    (tmp_path / "W.csv").write_text("1,2\n0,1\n")
    (tmp_path / "C.csv").write_text("1,0.2\n0.2,1\n")
    assert results_of(tmp_path, settings).cells["mixing"].item() == "W.csv"
    (tmp_path / "W.csv").write_text("1.0; 2.0\n0; 1\n")
    assert missing(tmp_path, settings) == {}
    for name, text in (("W.csv", "1,3\n0,1\n"), ("C.csv", "1,0.3\n0.3,1\n")):
        (tmp_path / name).write_text(text)
        assert missing(tmp_path, settings) == {"eigen_bc": 6, "chi2": 6}
        run_here(tmp_path, settings)


def test_matrices_have_readable_and_distinct_labels(cells):
    diagonal, close = np.diag([1.0, 4, 16]).tolist(), [[1, 0.5, 0], [0, 1, 0], [0, 0, 1.0001]]
    swept = cells(sweep={"mixing": [diagonal, close, [*close[:2], [0, 0, 1]]]})
    assert [cell.swept["mixing"] for cell in swept] == [
        "diag(1, 4, 16)",
        "[1 0.5 0; 0 1 0; 0 0 1]",
        "[1 0.5 0; 0 1 0; 0 0 1] (2)",
    ]


def test_the_results_hold_the_matrices_that_were_used(tmp_path):
    project = run_here(tmp_path, config(sweep={"mixing": ["gaussian", {"condition": 5}]}, variances=[1, 2, 3]))
    for cell, row in zip(
        project.studies["s"].cells, pd.read_csv(tmp_path / "s/matrices.csv").itertuples(), strict=True
    ):
        assert_array_equal(np.loadtxt(tmp_path / "s" / row.mixing_file, delimiter=","), cell.settings.fbm(0).mixing)
        assert_array_equal(
            np.loadtxt(tmp_path / "s" / row.correlation_file, delimiter=","), cell.settings.fbm(0).correlation
        )


def test_each_replicate_can_draw_its_own_mixing(cells):
    each = cells(mixing="gaussian", mixing_draw="each")[0].settings
    numbered = cells(mixing="gaussian", sweep={"mixing_draw": [0, 1, 2]})
    for replicate, cell in enumerate(numbered):
        assert_array_equal(each.fbm(replicate).mixing, cell.settings.mixing_matrix())
    assert not np.allclose(each.fbm(0).mixing, each.fbm(1).mixing)


def test_drawn_exponents_follow_their_probabilities(cells):
    [cell] = cells(hurst={"values": [0.3, 0.5, 0.7], "draw": 4, "probabilities": [0.8, 0, 0.2]}, correlation=0)
    drawn = np.ravel([cell.settings.exponents(replicate) for replicate in range(500)])
    assert set(drawn) == {0.3, 0.7}
    assert np.mean(drawn == 0.7) == pytest.approx(0.2, abs=3 * np.sqrt(0.16 / 2000))
    with pytest.raises(InputError, match="add up to 1"):
        cells(hurst={"values": [0.3, 0.7], "draw": 4, "probabilities": [0.8, 0.3]})


def test_replicates_may_depend_on_n_and_m(cells):
    assert [cell.replicates for cell in cells(sample_sizes=[2048, 4096], replicates="M * 2^13 / N")] == [12, 6]


TALL = {"sensors": 8, "noise": 0.01, "mixing": "gaussian"}


@pytest.mark.parametrize("mixing", ["gaussian", {"condition": 3}, np.tri(8, 3).tolist()])
def test_with_more_sensors_the_estimator_keeps_the_largest_eigenvalues(cells, mixing):
    s = cells(**TALL | {"mixing": mixing, "estimators": "eigen", "weights": "uniform"})[0].settings
    realization, matrix = Realization(s, 0), s.mixing_matrix()
    sources = np.linalg.lstsq(matrix, realization.series.T)[0]
    assert matrix.shape == (8, 3)
    assert np.std(realization.series.T - matrix @ sources) == pytest.approx(0.01 * np.sqrt(5 / 8), rel=0.05)
    largest = np.log2(np.linalg.eigvalsh(realization.coefficients.spectra())[:, -3:])
    fit = realization.fit(s.estimators[0].call)
    assert_allclose(fit.hurst, np.polyfit(realization.coefficients.octaves, largest, 1)[0] / 2 - 0.5)
    assert fit.resamples.shape == (40, 3)
    assert 0 < realization.values(s.methods[0].call)["pvalue"] <= 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"estimators": "univariate"}, "'univariate' needs one channel for each source"),
        ({"methods": "invariant_clustering"}, "'invariant_clustering' needs one channel"),
        ({"methods": "invariant_test"}, "'invariant_test' needs one channel"),
        ({"noise": 0}, "need noise"),
        ({"model": "outliers"}, "`model` takes one channel"),
        ({"sensors": 2}, "key 'sensors'"),
        ({"sensors": 40}, "key 'octaves'"),
        ({"mixing": np.tri(5, 3).tolist()}, "a row for each of 8 sensors"),
        ({"mixing": np.ones((8, 3)).tolist()}, "singular"),
    ],
)
def test_what_cannot_take_more_sensors_is_refused(cells, changes, message):
    with pytest.raises(InputError, match=message):
        cells(**TALL | changes)
