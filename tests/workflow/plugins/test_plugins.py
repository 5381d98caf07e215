"""A user's own tests, clusterings, estimators and models."""

import re
import textwrap

import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose, assert_array_equal

from helpers import ROOT, assert_same_values, config, missing, project_of, results_of, run_here
from ofbm_core import InputError
from ofbm_workflow import load_study

HEAD = """import numpy as np
import ofbm_core
from ofbm_workflow import register
"""


def plug(folder, source, **changes):
    (folder / "mine.py").write_text(HEAD + textwrap.dedent(source))
    return config({"plugins": ["mine.py"]}, **changes)


def test_plugins_see_the_same_realizations_and_cannot_disturb_them(tmp_path):
    source = """
    @register.test
    def a_vandal(sample):
        for array in (sample.path, sample.fit.hurst, sample.fit.resamples, *sample.coefficients.details):
            array[:] = 0
        return {"pvalue": 1, "length": len(sample.path), "octaves": sample.octaves}

    @register.test
    def my_chi2(sample):
        return ofbm_core.chi2_test(sample.fit)

    @register.clustering
    def my_sort(sample, alpha):
        return 7 - ofbm_core.sort_clustering(sample.fit, alpha=alpha).labels

    @register.estimator
    def my_eigen(sample, *, estimator_name="eigen"):
        fit = ofbm_core.estimate_hurst(sample.path, sample.octaves, wavelet=sample.wavelet, estimator=estimator_name)
        return fit.hurst, np.full(3, 0.05)

    @register.model
    def unchanged(fbm, n_samples, rng):
        return fbm.sample(n_samples, rng=rng)
    """
    methods, estimators = ["a_vandal", "chi2", "my_chi2", "sort", "my_sort"], ["eigen_bc", "eigen", "my_eigen"]
    results = results_of(tmp_path, plug(tmp_path, source, methods=methods, estimators=estimators, model="unchanged"))
    decisions, estimates = (
        dict(list(results.decisions.groupby("method"))),
        dict(list(results.estimates.groupby("estimator"))),
    )
    alone = results_of(tmp_path / "alone", config(synthesis="full")).decisions
    assert (
        list(decisions["my_chi2"]["pvalue"])
        == list(decisions["chi2"]["pvalue"])
        == pytest.approx(list(alone["pvalue"]))
    )
    assert_array_equal(np.stack(decisions["my_sort"]["labels"]), np.stack(decisions["sort"]["labels"]))
    assert_allclose(estimates["my_eigen"]["hurst"], estimates["eigen"]["hurst"])
    assert set(estimates["my_eigen"]["standard_error"]) == {0.05}
    assert set(results.evidence["a_vandal.length"]) == {2048}


def test_parameters_are_typed_and_swept(tmp_path):
    source = """
    @register.test
    def echo(sample, *, order=1, share=0.5, kind="a", flag=False, lags=None):
        assert (type(order), type(share), type(kind), type(flag), lags) == (int, float, str, bool, [1, 6])
        return order / 100 + share * (kind == "b") * flag
    """
    entry = {"use": "echo", "order": "2 * k", "share": "1 / 2^k", "kind": "word", "flag": "yes", "lags": [1, "2 * M"]}
    results = results_of(tmp_path, plug(tmp_path, source, methods=[entry], sweep={"k": [1, 2], "word": ["a", "b"]}))
    found = results.decisions.groupby(["k", "word"])["pvalue"].first().to_dict()
    assert found == {(1, "a"): 0.02, (1, "b"): 0.52, (2, "a"): 0.04, (2, "b"): 0.29}
    assert len(set(results.estimates.query("scenario == 'equal'")["hurst"])) == 18  # all four saw the same data


@pytest.mark.parametrize(
    ("kind", "body", "message"),
    [
        ("test", "return None", "returned None, but must return one p-value"),
        ("test", "return True", "returned True"),
        ("test", "return 1.5", "from 0 to 1"),
        ("test", "return np.nan", "finite.*NumericalError"),
        ("test", "return sample.fit.hurst", r"shape \(3,\).*one p-value"),
        ("test", "return 1 / 0", r"At mine.py, line 6:\s+return 1 / 0\s+ZeroDivisionError"),
        ("test", "return np.linalg.inv(np.ones(3))", r"(?s)line 6.*LinAlgError"),
        ("test", "raise SystemExit", "line 6"),
        ("test", "__import__('os').chdir('/'); return 0.5", "changed the working folder"),
        ("test", "return np.random.uniform()", "two results for the same input"),
        ("model", "return np.random.normal(size=(n_samples, 3))", "two results for the same input"),
        ("test", "return sample.path", r"(?s)line 6.*Set `synthesis: full`"),
        ("clustering", "return [0, 1]", "3 labels"),
        ("clustering", "return sample.fit.hurst", "whole number"),
        ("estimator", "return 0.5", "3 exponents"),
        ("model", "return fbm.sample(n_samples, rng=rng).T", r"shaped \(2048, 3\)"),
        ("model", "return fbm.sample(n_samples)", "Pass rng=rng"),
    ],
)
def test_a_fault_names_the_function_the_line_and_the_replicate(tmp_path, kind, body, message):
    arguments = {"clustering": "sample, alpha", "model": "fbm, n_samples, rng"}.get(kind, "sample")
    key = {"estimator": {"estimators": ["eigen_bc", "f"]}, "model": {"model": "f"}}.get(kind, {"methods": ["f"]})
    with pytest.raises(InputError, match=message) as error:
        run_here(tmp_path, plug(tmp_path, f"@register.{kind}\ndef f({arguments}):\n    {body}\n", **key))
    assert f"scenario 'equal', N = 2048. In replicate 0, the {kind} 'f' (mine.py, line 5)" in str(error.value)


def test_a_fault_loses_no_finished_work(tmp_path, monkeypatch):
    source = """
    import os

    @register.test
    def fragile(sample):
        p = sample.rng.uniform()
        assert p > 0.01 or "IS_MENDED" in os.environ
        return p
    """
    settings = plug(tmp_path, source, methods=["chi2", "fragile"], replicates=20)
    monkeypatch.setattr("ofbm_workflow.simulation.repeatability._MOST_PROBES", 2)  # or the check would meet the fault
    with pytest.raises(InputError, match=r"scenario 'split'.*replicate 18"):
        run_here(tmp_path, settings)
    assert missing(tmp_path, settings) == {"eigen_bc": 1, "chi2": 1, "fragile": 2}
    monkeypatch.setenv("IS_MENDED", "1")
    resumed = results_of(tmp_path, settings)
    assert_same_values(resumed, results_of(tmp_path / "fresh", settings | {"plugins": str(tmp_path / "mine.py")}))


def test_a_numerical_error_is_a_counted_failure(tmp_path):
    source = """
    @register.test(least_pvalue=0.02)
    def picky(sample):
        if (p := sample.rng.uniform()) < 0.5:
            raise ofbm_core.NumericalError("No answer.")
        return p
    """
    results = results_of(tmp_path, plug(tmp_path, source, methods=["chi2", "picky"]))
    rows = results.summary.query("quantity == 'rejection_rate' and alpha == 0.05").groupby("method")["n_failed"].sum()
    assert rows["chi2"] == 0 < rows["picky"] == results.cells["n_failed"].sum() < 12
    assert results.summary.query("method == 'picky' and alpha == 0.01")["value"].isna().all()


@pytest.mark.parametrize(
    ("source", "changes", "message"),
    [
        ("def f(:\n", {}, "mine.py, line 4"),
        ("import absent_module\n", {}, r"(?s)line 4.*No module named"),
        ("x = 1\n", {}, "registers nothing"),
        ("@register.test(secs=1)\ndef f(sample): ...\n", {}, "could not be loaded"),
        ("@register.test\ndef chi2(sample): ...\n", {}, "built-in"),
        ("@register.test\ndef f(sample): ...\n" * 2, {}, "line 5.*line 7"),
        ("@register.clustering\ndef f(sample): ...\n", {}, r"def f\(sample, alpha"),
        ("@register.test\ndef f(sample, alpha): ...\n", {}, "cannot be called 'alpha'"),
        (
            "@register.test\ndef f(sample, *, trim=0): ...\n",
            {"methods": [{"use": "f", "trm": 1}]},
            r"'f' \(mine.py, line 5\). Did you mean 'trim'",
        ),
        (
            "@register.test\ndef f(sample, *, trim=0): ...\n",
            {"methods": [{"use": "f", "trim": "t"}]},
            "Unknown name 't'",
        ),
        ("@register.test\ndef f(sample, *, trim): ...\n", {"methods": ["f"]}, "has no default"),
        ("@register.estimator\ndef f(sample): ...\n", {"estimators": ["f"]}, "needs a bootstrap"),
    ],
)
def test_faults_that_show_before_any_job(tmp_path, source, changes, message):
    with pytest.raises(InputError, match=message):
        project_of(tmp_path, plug(tmp_path, source, **changes))


def test_a_coarse_result_from_the_global_generator_is_refused_although_it_often_repeats(tmp_path):
    source = "np.random.seed(0)\n@register.test\ndef f(sample):\n    return 1.0 * (np.random.uniform() < 0.9)\n"
    with pytest.raises(InputError, match=r"the test 'f' .* two results"):
        run_here(tmp_path, plug(tmp_path, source, methods=["f"], replicates=20))


def test_a_function_hides_a_built_in_one_that_is_no_papers(tmp_path):
    source = "@register.test\ndef whittle_test(sample):\n    return 0.25\n"
    assert set(results_of(tmp_path, plug(tmp_path, source, methods=["whittle_test"])).decisions["pvalue"]) == {0.25}


def test_the_manuals_example_runs(tmp_path):
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs/plugins.md").read_text(), re.DOTALL)[:2])
    (tmp_path / "mine.py").write_text(blocks["python"])
    run_here(tmp_path, yaml.safe_load(blocks["yaml"]) | {"size": "quick"})
    assert set(load_study(tmp_path / "mine").contrasts["method"]) == {"spread", "by_gaps", "variogram"}
