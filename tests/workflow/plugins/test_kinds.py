"""Statistics, measures, figures and tables of a user's own, and the options of an estimator."""

import textwrap

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from helpers import config, is_outdated, missing, project_of, results_of, run_here
from ofbm_core import InputError

HEAD = "import numpy as np\nimport ofbm_core\nfrom ofbm_workflow import register\n"
ONE_CELL = {"scenarios": {"a": {"hurst": [0.8, 0.4]}}, "mixing": "identity", "methods": [], "resamples": 0}
SLOPES = """
def slopes(sample, logs):
    c = sample.coefficients
    return np.polyfit(c.octaves, logs, 1, w=np.sqrt(c.counts))[0] / 2 - 0.5
"""


def plug(folder, source, **changes):
    (folder / "mine.py").write_text(HEAD + SLOPES + textwrap.dedent(source))
    return config({"plugins": ["mine.py"]}, **changes)


def row(summary, method, quantity):
    return summary[(summary["method"] == method) & (summary["quantity"] == quantity)].iloc[0]


def test_a_statistics_numbers_reach_the_summary_and_the_tables(tmp_path):
    source = """
    @register.statistic
    def trace(sample):
        return np.trace(sample.coefficients.spectra()[0])

    @register.statistic
    def parts(sample, *, cut=0.4):
        return {"both": sample.fit.hurst, "high_rate": sample.fit.hurst[0] > cut}
    """
    keys = {
        "statistics": ["trace", {"use": "parts", "cut": -9}],
        "tables": {"t": {"value": "both", "columns": "index"}},
    }
    results = results_of(tmp_path, plug(tmp_path, source, **ONE_CELL, **keys), figures=True)
    values, trace = results.evidence["trace.mean"], row(results.summary, "trace", "mean")
    assert (trace["value"], trace["standard_error"]) == pytest.approx((values.mean(), values.sem()))
    assert_allclose(
        results.summary.query("quantity == 'both'")["value"], results.estimates.groupby("component")["hurst"].mean()
    )
    high = row(results.summary, "parts", "high_rate")
    assert high["value"] == 1 > high["standard_error"] > 0
    assert results.decisions.empty
    assert list(pd.read_csv(tmp_path / "s/tables/t.csv")) == ["scenario", "index = 0", "index = 1"]
    keys["tables"]["t"]["value"] = "boht"
    with pytest.raises(InputError, match="Did you mean 'both'"):
        run_here(tmp_path, plug(tmp_path, source, **ONE_CELL, **keys), figures=True)


MEASURES = """
@register.measure
def first_bias(estimates, truth):
    return np.mean(estimates[:, 0] - truth[:, 0])

@register.measure
def root(estimates, truth, *, scale=1.0):
    return scale * np.sqrt(np.mean((estimates - truth) ** 2))
"""


def test_a_measures_error_agrees_with_closed_forms_and_adding_one_simulates_nothing(tmp_path):
    study = ONE_CELL | {
        "replicates": 300,
        "sample_sizes": [512],
        "estimators": ["eigen_bc", "eigen"],
        "baseline": "eigen",
    }
    run_here(tmp_path, config(**study))
    settings = plug(
        tmp_path, MEASURES, **study, measures=["first_bias", "root", {"use": "root", "name": "twice", "scale": 2}]
    )
    assert missing(tmp_path, settings) == {}
    results = results_of(tmp_path, settings)
    # The built-in errors are s / √n, and the delta method's. 400 resamples leave 3.5% of noise.
    for table, ours, theirs in (
        (results.summary, "first_bias", "bias"),
        (results.summary, "root", "rmse"),
        (results.contrasts, "root", "rmse"),
    ):
        ours, theirs = row(table, "eigen_bc", ours), row(table, "eigen_bc", theirs)
        assert ours["value"] == pytest.approx(theirs["value"])
        assert ours["standard_error"] == pytest.approx(theirs["standard_error"], rel=0.11)
    plug(tmp_path, MEASURES.replace("return scale *", "return 5 * scale *"))
    assert missing(tmp_path, settings) == {}
    summary = results_of(tmp_path, settings).summary
    assert row(summary, "eigen", "twice")["value"] == pytest.approx(10 * row(summary, "eigen", "rmse")["value"])


@pytest.mark.parametrize(
    ("kind", "body", "message"),
    [
        ("measure", "return estimates[0]", r"For 'eigen_bc' at scenario = a.*the measure 'f' .* one finite number"),
        ("measure", "return 1 / 0", r"(?s)the measure 'f'.*ZeroDivisionError"),
        ("statistic", "return {'a b': 1}", "keys are plain words"),
        ("figure", "return None", "In study 's', the figure 'f' .* returned None, but must return a matplotlib Figure"),
        ("table", "return study.summary[[]]", r"the table 'f' .* empty DataFrame"),
        (
            "figure",
            "import matplotlib.pyplot as plt; return plt.subplots()[1].set_title(r'$\\nonsense$').figure",
            r"(?s)the figure x of study s.*between dollar signs.*nonsense",
        ),
        ("table", "return study.summary['nope']", r"(?s)the table 'f'.*line 11.*KeyError"),
    ],
)
def test_a_fault_names_the_function(tmp_path, kind, body, message):
    arguments = {"measure": "estimates, truth", "statistic": "sample"}.get(kind, "study")
    entry = {"x": {"use": "f"}} if arguments == "study" else ["f"]
    settings = plug(
        tmp_path, f"\n@register.{kind}\ndef f({arguments}):\n    {body}\n", **ONE_CELL, **{f"{kind}s": entry}
    )
    with pytest.raises(InputError, match=message):
        run_here(tmp_path, settings, figures=True)


def test_a_measure_without_an_answer_says_why(tmp_path):
    source = "@register.measure\ndef f(estimates, truth):\n    raise ofbm_core.NumericalError('Too few.')\n"
    found = row(results_of(tmp_path, plug(tmp_path, source, **ONE_CELL, measures="f")).summary, "eigen_bc", "f")
    assert np.isnan(found["value"])
    assert found["failure"] == "Too few."


OUTPUTS = '''
@register.figure
def spread(study, *, colour="red"):
    """Spread. Each estimate as a dot."""
    import matplotlib.pyplot as plt
    figure, ax = plt.subplots()
    ax.plot(study.estimates["replicate"], study.estimates["hurst"], "o", color=colour, label="all")
    study.estimates["hurst"] = 0
    return figure

@register.table
def means(study):
    return study.estimates.groupby("component")[["hurst"]].mean()
'''


def test_own_figures_and_tables_get_the_style_the_report_and_a_redraw(tmp_path):
    import matplotlib.image

    keys = {"figures": {"dots": {"use": "spread", "colour": "blue", "height": 2}}, "tables": {"wide": {"use": "means"}}}
    settings = plug(tmp_path, OUTPUTS, **ONE_CELL, **keys, style={"width": 4})
    results = results_of(tmp_path, settings, figures=True, pictures=True)
    assert matplotlib.image.imread(tmp_path / "s/figures/dots.png").shape[:2] == (300, 600)
    assert_allclose(pd.read_csv(tmp_path / "s/figures/dots.csv")["y"], results.estimates["hurst"], 1e-5)
    means = results.estimates.groupby("component", as_index=False)["hurst"].mean()
    assert_allclose(pd.read_csv(tmp_path / "s/tables/wide.csv"), means, 1e-5)
    assert "<strong>Spread.</strong> Each estimate as a dot." in (tmp_path / "report.html").read_text()
    for source, redrawn in ((OUTPUTS + "# a remark", False), (OUTPUTS.replace('"o"', '"s"'), True)):
        plug(tmp_path, source)
        assert is_outdated(tmp_path, settings) == (False, redrawn)


def test_an_estimator_per_channel_is_scored_as_univariate_is_and_one_out_of_order_is_reported(tmp_path):
    source = """
    def each(sample):
        return slopes(sample, np.log2(sample.coefficients.spectra().diagonal(axis1=1, axis2=2)))

    @register.estimator(per_channel=True)
    def right(sample):
        return each(sample)

    @register.estimator
    def wrong(sample):
        return each(sample)
    """
    settings = plug(tmp_path, source, **ONE_CELL, estimators=["univariate", "right", "wrong"])
    summary = results_of(tmp_path, settings, figures=True).summary
    rmse = {name: row(summary, name, "rmse")["value"] for name in ("univariate", "right", "wrong")}
    assert rmse["right"] == pytest.approx(rmse["univariate"])
    assert rmse["wrong"] > 4 * rmse["right"]
    findings = (tmp_path / "findings.txt").read_text()
    assert "'wrong' is scored as if its exponents ascend, but in one setting 100%" in findings
    assert "'right'" not in findings


def test_a_bootstrapped_estimator_gives_the_published_test_what_the_built_in_one_does(tmp_path):
    source = """
    @register.estimator(bootstrap=True)
    def mine(sample):
        return slopes(sample, np.log2(np.linalg.eigvalsh(sample.coefficients.spectra())))

    @register.estimator(bootstrap=True)
    def greedy(sample):
        return sample.path[0]
    """
    methods = ["chi2", {"use": "chi2", "name": "with_mine", "estimator": "mine"}]
    results = results_of(tmp_path, plug(tmp_path, source, estimators=["eigen", "mine"], methods=methods))
    assert_allclose(results.evidence["with_mine.statistic"], results.evidence["chi2.statistic"], 1e-6)
    assert_allclose(*(rows["standard_error"] for _, rows in results.estimates.groupby("estimator")), 1e-6)
    with pytest.raises(InputError, match=r"only `sample\.coefficients`"):
        run_here(tmp_path, plug(tmp_path, source, estimators=["greedy"]))


def test_another_null_hypothesis(tmp_path):
    source = """
    @register.model
    def shifted(fbm, n_samples, rng, *, eta=0.0):
        return fbm.sample(n_samples, rng=rng) + eta

    @register.test
    def starts_at_zero(sample):
        return float(np.exp(-abs(sample.path[0, 0])))
    """
    keys = {"model": {"use": "shifted", "eta": "eta"}, "sweep": {"eta": [0, 1, 9]}, "null_at": {"eta": 0}, "alpha": 0.2}
    study = ONE_CELL | keys | {"methods": "starts_at_zero", "replicates": 30, "sample_sizes": [512]}
    figures = {name: {"use": name} for name in ("level", "qq_pvalues")}
    results = results_of(tmp_path, plug(tmp_path, source, **study, figures=figures), figures=True)
    assert list(results.cells["null_holds"]) == [True, False, False]  # although the exponents always differ
    corrected = results.summary.query("quantity == 'size_corrected_power'")
    assert (list(corrected["eta"]), set(corrected["index"]), corrected["value"].iloc[-1]) == ([1, 9], {0}, 1)
    assert list(results.thresholds["along"]) == ["eta"]
    assert set(pd.read_csv(tmp_path / "s/figures/level.csv")["eta"]) == {0}
    assert "How often each method rejects where eta = 0" in (tmp_path / "report.html").read_text()
    with pytest.raises(InputError, match=r"key 'null_at'.*There are: 0, 1, 9"):
        project_of(tmp_path, plug(tmp_path, source, **study | {"null_at": {"eta": 2}}))
