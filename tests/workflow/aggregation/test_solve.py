"""`solve` and the table `thresholds`, on a z-test whose power has a closed form."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from helpers import assert_same_values, config, missing, project_of, results_of, snakemake
from ofbm_core import InputError
from ofbm_workflow import load_study
from ofbm_workflow.aggregation.crossings import Rate, find_crossing, find_fall, sizes_to_bracket, sizes_to_refine
from plugin_helpers import write

PLUGIN = """
from scipy import special
from ofbm_core import NumericalError

@register.model
def nothing(fbm, n_samples, rng):
    return np.zeros(n_samples)

@register.test(seconds=1e-4)
def z(sample, *, effect=0.1, fails=0.0):
    if sample.rng.random() < fails:
        raise NumericalError("no answer")
    return special.ndtr(-effect * np.sqrt(len(sample.path)) - sample.rng.normal())

@register.statistic(seconds=1e-4)
def long(sample):
    return {"is_long": len(sample.path) >= 300, "length": len(sample.path)}
"""


def size_for(power, effect=0.1):
    return ((stats.norm.isf(0.05) + stats.norm.ppf(power)) / effect) ** 2


def z_study(**changes):
    study = {"sample_sizes": [400], "replicates": 100, "alpha": 0.05, "model": "nothing", "methods": ["z"]}
    study |= {"solve": {"rejection_rate": 0.8}, "outputs": "none", "scenarios": {"a": {}}}
    return {"plugins": ["mine.py"], "studies": {"s": study | changes}}


@pytest.fixture
def folder(project):
    write(project, {"mine.py": PLUGIN})
    return project


def searched(power, replicates, rng):
    points, sizes = {}, [int(rng.uniform(50, 3000))]
    while sizes:
        points |= {n: Rate(n, rng.binomial(replicates, power(n)), replicates) for n in sizes}
        curve = sorted(points.values())
        sizes = sizes_to_bracket(curve, 0.8) or sizes_to_refine(curve, 0.8)
    return find_crossing(curve, 0.8, logarithmic=True)


@pytest.mark.parametrize("replicates", [100, 1000])
def test_the_search_is_within_5_percent_and_its_interval_covers(replicates):
    rng = np.random.default_rng(2901)
    found = [
        searched(lambda n: stats.norm.cdf(0.1 * n**0.5 - stats.norm.isf(0.05)), replicates, rng) for _ in range(150)
    ]
    values, errors = np.array(found)[:, :2].T
    assert np.median(np.abs(values / size_for(0.8) - 1)) < 0.05
    assert np.mean(np.abs(values - size_for(0.8)) <= 1.96 * errors) >= 0.9
    assert np.median(errors) < 2.5 * values.std()  # an error that covers by being huge would say nothing


@pytest.mark.parametrize("grid", [[100, 10_000], [500, 50_000], [200, 400, 800, 1600]])
def test_the_error_covers_the_interpolation_on_any_grid(grid):
    curve = [Rate(n, 1e6 * stats.norm.cdf(0.1 * n**0.5 - stats.norm.isf(0.05)), 10**6) for n in grid]
    found = find_crossing(curve, 0.8, logarithmic=True)
    assert abs(found.value - size_for(0.8)) <= 1.96 * found.standard_error


def test_a_rate_that_falls_back_is_noticed_and_noise_is_not():
    def curve(*rates):
        return [Rate(100 * 2**k, 400 * each, 400) for k, each in enumerate(rates)]

    high, low = find_fall(curve(0.4, 0.79, 0.83, 0.66, 0.87), 0.8)
    assert (high.x, low.x) == (200, 800)
    assert find_fall(curve(0.4, 0.2, 0.81, 0.75, 0.99, 0.9), 0.8) is None


def test_a_rate_that_peaks_between_two_sizes_is_said_to_fall(folder):
    peak = """
@register.statistic
def peak(sample):
    return {"hit_rate": sample.rng.random() < 0.5 * (len(sample.path) == 400)}
"""
    write(folder, {"mine.py": PLUGIN + peak})
    settings = z_study(methods=[], statistics=["peak"], solve={"hit_rate": 0.8}, solve_up_to=1600)
    [failure] = results_of(folder, settings).thresholds["failure"]
    assert "the rate fell from" in failure
    assert "solve_up_to" not in failure


def test_the_search_depends_on_neither_the_store_nor_the_jobs(folder, tmp_path):
    fresh = results_of(folder, z_study())
    [row] = fresh.thresholds.to_dict("records")
    assert abs(row["value"] - size_for(0.8)) <= 1.96 * row["standard_error"] < 0.3 * size_for(0.8)
    assert pd.isna(row["failure"])
    assert list(fresh.cells.query("not from_solve")["n_samples"]) == [400]
    assert missing(folder, z_study()) == {}

    write(other := tmp_path / "other", {"mine.py": PLUGIN})
    results_of(other, z_study(solve={}, sample_sizes=[600, 620, 800], replicates=130))
    assert_same_values(results_of(other, z_study(batch_size=60)), fresh)


def test_an_edit_reaches_the_sizes_that_the_search_added(folder):
    results_of(folder, z_study(replicates=30))
    write(folder, {"mine.py": PLUGIN.replace("-effect", "-2 * effect")})
    [row] = results_of(folder, z_study(replicates=30)).thresholds.to_dict("records")
    assert row["value"] == pytest.approx(size_for(0.8, 0.2), rel=0.4)


def test_each_way_of_not_finding_a_size_is_said(folder):
    methods = {"weak": {"effect": 0.001}, "strong": {"effect": 5}, "failing": {"fails": 0.5}}
    scenarios = {name: {"methods": [{"use": "z", **own}]} for name, own in methods.items()}
    scenarios |= {"few": {"replicates": 5}, "null": {}}
    settings = z_study(scenarios=scenarios, solve_up_to=2000, replicates=30, null_at={"scenario": "null"})
    results = results_of(folder, settings, figures=True)
    found = results.thresholds.set_index("scenario")
    assert found.drop("few")["value"].isna().all()
    assert found.loc["weak", "failure"].startswith("Out of reach: at N = 2,000")
    assert found.loc["strong", "failure"].startswith("Already reached: at N = 12")
    assert found.loc["failing", "failure"].startswith("Out of reach")  # a failed replicate is a miss
    assert found.loc["failing", "n_failed"] > 30
    assert "takes 16 replicates" in found.loc["few", "failure"]
    assert "null hypothesis holds" in found.loc["null", "failure"]
    assert "2 are out of reach" in (folder / "findings.txt").read_text()


def test_a_statistic_is_solved_for_and_what_is_no_rate_is_refused(folder):
    settings = z_study(methods=[], statistics=["long"], replicates=20, solve={"is_long": 0.5})
    [row] = results_of(folder, settings).thresholds.to_dict("records")
    assert row["below"] < 300 <= row["above"] <= 1.05 * row["below"]
    for name, message in (("length", "no rate"), ("is_lon", "Did you mean 'is_long'")):
        settings["studies"]["s"]["solve"] = {name: 0.5}
        with pytest.raises(InputError, match=message):
            results_of(folder, settings)
    with pytest.raises(InputError, match="no share of replicates"):
        project_of(folder, config(solve={"rmse": 0.1}))


def test_octaves_follow_the_sizes_that_the_search_adds(project):
    changes = {"solve": {"rejection_rate": 0.5}, "octaves": [2, "log2(N) - 6"], "sample_sizes": [1024, 2048, 4096]}
    changes |= {"scenarios": {"a": {"hurst": [0.5, 0.66]}}, "mixing": "identity", "alpha": 0.05, "replicates": 12}
    added = results_of(project, config(**changes)).cells.query("from_solve")
    assert any(n & (n - 1) for n in added["n_samples"])
    assert list(added["octaves"]) == [f"2–{int(np.log2(n)) - 6}" for n in added["n_samples"]]


def test_the_run_says_that_more_follow_and_what_it_found(folder):
    settings = z_study(methods=[], statistics=["long"], replicates=20, solve={"is_long": 0.5}, sample_sizes=[290, 312])
    output = snakemake(folder, settings)
    results = load_study(folder / "results/s")
    assert list(results.cells["n_samples"]) == [290, 301, 312]
    assert "More follow" in output
    assert f"N = {results.thresholds['value'].item():,.0f}, with a standard error" in output
