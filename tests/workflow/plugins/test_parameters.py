"""Estimators of any parameter, models without exponents, and one replicate's data."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ofbm_core as ofbm
from helpers import config, missing, project_of, results_of
from ofbm_core import InputError
from ofbm_workflow.cli.main import main
from plugin_helpers import write

PLUGIN = """
from ofbm_core import NumericalError

@register.model
def normal(fbm, n_samples, rng, *, mu=0.0):
    return mu + rng.standard_normal((n_samples, 2))

@register.model
def summed(fbm, n_samples, rng):
    return fbm.sample(n_samples, rng=rng).cumsum(axis=0)

@register.model
def echo(fbm, n_samples, rng, *, size=0.0):
    return fbm.sample(n_samples, rng=rng) + size

@register.estimator
def mean(sample, *, used=1.0, fails=0.0):
    if sample.rng.random() < fails:
        raise NumericalError("no answer")
    x = sample.path[: int(used * len(sample.path))]
    return {"mu": (x[:, 0].mean(), len(x) ** -0.5), "variance": x.var(axis=0)}

@register.estimator
def oracle(sample):
    return {name: value + 0.25 for name, value in sample.truth.items()}

@register.estimator
def lead(sample):
    x = np.diff(sample.path, axis=0)
    return {"lead": np.mean(x[:-1, 0] * x[1:, 1] - x[:-1, 1] * x[1:, 0])}

@register.estimator
def wavelets(sample):
    return {"mu": sample.coefficients.details[0].mean()}

@register.estimator
def bare(sample):
    return 0.5

@register.measure
def worst(estimates, truth):
    return np.abs(estimates - truth).max()
"""
NORMAL = {"model": {"use": "normal", "mu": "m"}, "sweep": {"m": [2]}, "truth": {"mu": "m", "variance": [1, 1]}}


def own_study(scenario=NORMAL, **changes):
    study = {"sample_sizes": [100], "replicates": 5, "estimators": ["mean"], "outputs": "none"}
    return {"plugins": ["mine.py"], "studies": {"s": study | {"scenarios": {"a": scenario}} | changes}}


@pytest.fixture
def folder(project):
    write(project, {"mine.py": PLUGIN})
    return project


def test_each_parameter_has_its_closed_form_errors_and_contrasts(folder):
    estimators = ["mean", {"use": "mean", "name": "quarter", "used": 0.25}]
    tables = {"t": {"value": "sd", "columns": "component"}}
    figures = {"f": {"y": "rmse_difference", "x": "method", "where": {"parameter": "mu"}}}
    settings = own_study(estimators=estimators, baseline="mean", replicates=600, measures=["worst"])
    settings["studies"]["s"] |= {"tables": tables, "figures": figures, "components": {"variance": ["left", "right"]}}
    results = results_of(folder, settings, figures=True)
    rows = results.summary.query("method == 'mean'").fillna({"index": -1}).set_index(["parameter", "quantity", "index"])
    closed_forms = {
        ("mu", "bias", -1): 0,
        ("mu", "sd", -1): 0.1,
        ("mu", "rmse", -1): 0.1,
        ("mu", "coverage", -1): 0.95,
        ("variance", "bias", 1): -0.01,
        ("variance", "sd", 0): np.sqrt(2 * 99) / 100,
    }
    for key, expected in closed_forms.items():
        assert abs(rows.loc[key, "value"] - expected) < 3.5 * rows.loc[key, "standard_error"] < 0.04, key
    assert ("variance", "coverage", -1) not in rows.index
    assert rows.loc[("mu", "worst", -1), "value"] == np.abs(results.evidence["mean.mu"] - 2).max()
    [contrast] = results.contrasts.query("parameter == 'mu' and quantity == 'rmse'").itertuples()
    assert abs(contrast.value - 0.1) < 3.5 * contrast.standard_error
    assert list(pd.read_csv(folder / "s/figures/f.csv")["y"]) == pytest.approx([contrast.value], rel=1e-5)
    assert list(pd.read_csv(folder / "s/tables/t.csv")) == ["method", "mu", "left", "right"]
    assert results.estimates.empty  # there are no exponents, and so no false scores


def test_a_precision_holds_for_every_parameter(folder):
    rows = results_of(folder, own_study(replicates=2000, precision={"bias": 0.005})).summary.query("quantity == 'bias'")
    assert rows["standard_error"].max() <= 0.005 < 1.15 * rows["standard_error"].max()


def test_failed_replicates_are_counted_for_each_parameter(folder):
    estimators = [{"use": "mean", "fails": 0.4}, {"use": "mean", "name": "never", "fails": 1}]
    results = results_of(folder, own_study(estimators=estimators, replicates=20, outputs="standard"), figures=True)
    n_failed = results.evidence["mean.failure"].count()
    assert 0 < n_failed < 20
    assert set(results.summary.query("method == 'mean'")["n_failed"]) == {n_failed}
    assert set(results.summary.query("method == 'never'")["failure"]) == {"Every replicate failed."}


def test_a_model_declares_exponents_beyond_one(folder):
    scenario = {"hurst": [0.3, 0.6], "model": "summed", "truth": {"hurst": [1.3, 1.6]}}
    settings = own_study(
        scenario, estimators=["univariate", "oracle"], octaves=[4, 7], resamples=0, sample_sizes=[8192]
    )
    results = results_of(folder, settings)
    bias = results.summary.query("quantity == 'bias'").groupby("method")["value"]
    assert_allclose(bias.get_group("univariate"), 0, atol=0.06)
    assert_allclose(bias.get_group("oracle"), 0.25)
    assert set(results.estimates["hurst_true"]) == {1.3, 1.6}


def test_an_edit_of_the_truth_reaches_a_function_that_reads_it(folder):
    results_of(folder, own_study(estimators=["oracle"]))
    changed = own_study(NORMAL | {"truth": {"mu": 7}}, estimators=["oracle"])
    assert set(results_of(folder, changed).evidence["oracle.mu"]) == {7.25}


def test_asymmetry_is_a_setting_and_the_truth_can_read_it(folder):
    scenario = {"hurst": [0.1, 0.4], "sweep": {"asymmetry": [0, -0.5]}, "truth": {"lead": "asymmetry * (2 - 2^0.5)"}}
    results = results_of(folder, own_study(scenario, estimators=["lead"], sample_sizes=[4000], replicates=20))
    assert_allclose(results.summary.query("quantity == 'bias'")["value"], 0, atol=0.02)
    assert list(results.summary.query("quantity == 'cramer_rao_bound'")["asymmetry"]) == [0]
    with pytest.raises(InputError, match=r"key 'asymmetry'.*largest asymmetry that works is 0\.8\."):
        project_of(folder, own_study(scenario | {"sweep": {"asymmetry": [0.9]}}, estimators=["lead"]))


@pytest.mark.parametrize("name", ["parameter", "truth", "solve", "published", "components"])
def test_a_swept_name_may_be_a_key_that_cannot_be_swept(folder, name):
    def settings(swept):
        scenarios = {"a": {"hurst": [0.5, 0.7], "model": {"use": "echo", "size": swept}}, "b": {"hurst": [0.7, 0.7]}}
        table = {"t": {"value": "rmse", "rows": swept}}
        return config(
            {"plugins": ["mine.py"]}, scenarios=scenarios, sweep={swept: [0, 0.1]}, tables=table, replicates=2
        )

    results = results_of(folder, settings(name), figures=name == "parameter")
    assert list(results.cells[name]) == [0, 0.1, 0, 0.1]
    assert set(results.summary[name]) == {0, 0.1}
    assert missing(folder, settings("other_name")) == {}


def test_the_spectral_methods_need_no_octaves(folder):
    settings = config(methods=["whittle_test"], octaves=None)
    without = results_of(folder, settings)
    assert without.estimates.empty
    with_octaves = results_of(folder, config(methods=["whittle_test"]))
    assert_array_equal(without.decisions["pvalue"], with_octaves.decisions["pvalue"])


@pytest.mark.parametrize(
    ("scenario", "changes", "message"),
    [
        (NORMAL | {"truth": {"mu": 2}}, {}, "parameters that the setting `truth` names, which are: mu"),
        (NORMAL | {"truth": {"mu": 2, "variance": [1, 1, 1]}}, {}, "3 numbers for 'variance'"),
        (NORMAL, {"estimators": ["bare"]}, "a dict of parameters"),
        (NORMAL, {"estimators": ["wavelets"]}, "has no `octaves`"),
        (NORMAL, {"estimators": ["whittle"]}, "'whittle' needs the true exponents"),
        (NORMAL, {"estimators": None}, "nothing to compute"),
        (NORMAL, {"correlation": 0.4}, "key 'correlation'.*no effect without `hurst`"),
        (NORMAL, {"components": {"variance": ["one"]}}, "has 2 components"),
        (NORMAL | {"sweep": {"m": [1], "parameter": [1]}, "noise": "parameter"}, {}, "needs the name 'parameter'"),
        ({"model": "summed"}, {"estimators": ["oracle"]}, "`fbm.sample` needs the sources' exponents"),
        ({"model": "trend"}, {}, "key 'hurst'"),
        ({"hurst": [0.5], "truth": {"hurst": [0.6]}}, {}, "only for a `model`"),
        ({"hurst": [0.5, 0.5]}, {"estimators": None, "methods": ["chi2"]}, "Set `octaves`"),
        ({"hurst": [0.5, 0.5]}, {"methods": ["invariant_test"]}, "Set `octaves`"),
    ],
)
def test_refusals(folder, scenario, changes, message):
    with pytest.raises(InputError, match=message):
        results_of(folder, own_study(scenario, **changes))


def test_a_sample_is_what_the_methods_saw_even_after_the_plugin_is_gone(folder, capsys):
    results = results_of(folder, own_study())
    (folder / "mine.py").unlink()
    sample = results.sample(0, 3)
    assert sample.path[:, 0].mean() == results.evidence["mean.mu"][3]
    assert sample.truth["mu"] == 2

    command = ["replay", str(folder / "s"), "--cell", "0", "--replicate", "3", "--save"]
    assert main([*command, "odd.csv"]) == 0
    assert_array_equal(np.loadtxt("odd.csv", delimiter=",", skiprows=1), sample.path)
    assert main([*command, "odd.csv"]) != 0
    assert "already exists" in capsys.readouterr().err
    with pytest.raises(InputError, match="replicate is 5, above the limit of 4"):
        results.sample(0, 5)


def test_a_sample_of_direct_synthesis_has_its_coefficients_and_its_fit(folder, capsys):
    results = results_of(folder, config())
    sample = results.sample(1, 2)
    assert (
        ofbm.chi2_test(sample.fit).pvalue == results.decisions.query("cell == 1 and replicate == 2")["pvalue"].iloc[0]
    )
    command = ["replay", str(folder / "s"), "--cell", "1", "--replicate", "2", "--save"]
    assert main([*command, "odd.npz"]) == 0
    assert_array_equal(np.load("odd.npz")["octave_5"], sample.coefficients.details[-1])
    assert main([*command, "odd.csv"]) != 0
    assert "synthesis: full" in capsys.readouterr().err


def test_a_figure_can_draw_a_sample_and_is_then_up_to_date(folder):
    table = "import pandas as pd\n@register.table\ndef odd(study):\n    return pd.DataFrame(study.sample(0, 3).path)\n"
    write(folder, {"mine.py": PLUGIN + table})
    settings = own_study(tables={"odd": {"use": "odd"}})
    results = results_of(folder, settings, figures=True)
    file = folder / "s/tables/odd.csv"
    assert pd.read_csv(file)["0"].mean() == pytest.approx(results.evidence["mean.mu"][3], rel=1e-5)
    written = file.stat().st_mtime_ns
    results_of(folder, settings, figures=True)
    assert file.stat().st_mtime_ns == written
