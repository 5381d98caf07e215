"""What a judge or a summary could get wrong in silence, on a z-test and on means of white noise."""

import numpy as np
import pandas as pd
import pytest

from helpers import project_of, results_of, run_here, snakemake
from ofbm_core import InputError
from ofbm_io.files import write_text
from ofbm_workflow.reporting import draw
from ofbm_workflow.reporting.panels import interval
from plugin_helpers import write

PLUGIN = """
import time
from scipy.special import ndtr
from ofbm_core import NumericalError

@register.model(seconds=0)
def iid(fbm, n_samples, rng, *, scale=1.0, pause=0.0):
    spin(pause)
    return scale * rng.standard_normal((n_samples, 2))

def spin(seconds):
    end = time.process_time() + seconds
    while time.process_time() < end:
        pass

@register.test(seconds=0)
def z(sample, *, shift=0.0, fails=0.0, pause=0.0):
    spin(pause)
    if sample.rng.random() < fails:
        raise NumericalError("flat likelihood")
    return ndtr(-sample.path[:, 0].mean() * 4 - shift)

@register.estimator(seconds=0)
def mean(sample, *, error=0.25, form="pair"):
    mu = sample.path.mean(axis=0)
    if form == "pairs":
        return {"mu": [(each, error) for each in mu]}
    if form == "omits":
        return {"cov": np.cov(sample.path.T)} | ({"mu": mu} if mu[0] > 0 else {})
    if form == "nan":
        return {"mu": (mu, [error, np.nan if mu[0] > 0 else error])}
    return {"mu": mu if form == "bare" else (mu, [error, error])}

@register.measure
def variance(estimates, truth):
    return -1.0
"""


def study(**changes):
    own = {"sample_sizes": [16], "replicates": 200, "alpha": 0.05, "model": "iid", "outputs": "none"}
    own |= {"truth": {"mu": [0, 0], "cov": [[1, 0], [0, 1]]}, "scenarios": {"a": {}}}
    return {"plugins": ["mine.py"], "studies": {"s": own | changes}}


@pytest.fixture
def folder(project):
    write(project, {"mine.py": PLUGIN})
    return project


@pytest.fixture
def only_numbers(monkeypatch):
    """Saving the pictures takes most of the time."""

    def touch(figure, paths, *_):
        for path in paths:
            write_text(path, "")

    monkeypatch.setattr(draw, "_save", touch)


def judged(folder, text, **changes):
    (folder / "paper.csv").write_text(text)
    return results_of(folder, study(published="paper.csv", **changes), figures=True).scorecard


@pytest.mark.usefixtures("only_numbers")
def test_repeats_failures_and_a_coverage_of_one(folder):
    text = """method,quantity,value,replicates
z,rejection_rate,0.050,1000
z,rejection_rate,5.0%,1000
half,rejection_rate,0.050,1000
wide,coverage,0.990,1000
"""
    methods = ["z", {"use": "z", "name": "half", "fails": 0.4}]
    card = judged(folder, text, methods=methods, estimators=[{"use": "mean", "name": "wide", "error": 2}])
    assert list(card["verdict"]) == ["agrees", "repeated", "agrees", "agrees"]
    assert card["note"][2].startswith(f"{200 - card['replicates'][2]} of our replicates failed")
    assert card["ours"][3] == 1 < 1 + card["standard_error"][3]
    assert "3 agree, 1 repeats another" in (folder / "findings.txt").read_text()


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("z,,rejection_rate,45.0%,1.6,1000", "Write both with a %"),
        ("z,,rejection_rate,0.45,1.6,1000", "standard error is at most 0.5"),
        ("z,,rejection_rate,5.0,,1000", "lies from 0 to 1"),
        ("z,,rejection_rate,0.450,,1.000", "decimals or thousands"),
        ("mean,0,sd,(0.0625),,1000", "without brackets"),
        ("mean,0,sd,-0.0625,,1000", "cannot be negative"),
    ],
)
def test_what_cannot_be_is_refused_with_its_line(folder, row, message):
    text = f"method,index,quantity,value,standard_error,replicates\n{row}\n"
    with pytest.raises(InputError, match=f"paper.csv, line 2: .*{message}"):
        judged(folder, text, methods=["z"], estimators=["mean"], replicates=2)


@pytest.mark.usefixtures("only_numbers")
def test_a_scenario_may_have_any_name(folder):
    scenarios = {name: {"methods": [{"use": "z", "shift": shift}]} for name, shift in {"null": 0, "#2": 9}.items()}
    text = "scenario,index,quantity,value\n# a remark\nnull,NA,rejection_rate,0.050\n#2,,rejection_rate,1.000\n"
    card = judged(folder, text, scenarios=scenarios)
    assert list(card["verdict"]) == ["agrees", "agrees"]
    assert list(card["ours"] > 0.5) == [False, True]


def test_pairs_for_two_components_are_not_transposed(folder):
    with pytest.raises(InputError, match="tuple of two lists"):
        run_here(folder, study(estimators=[{"use": "mean", "form": "pairs"}]))


def test_what_an_estimator_leaves_out_has_failed_and_a_matrix_is_a_parameter(folder):
    estimators = [{"use": "mean", "name": form, "form": form} for form in ("omits", "nan", "bare")]
    tables = {"t": {"value": ["mean", "variance"], "columns": "quantity", "where": {"parameter": "cov"}}}
    results = results_of(folder, study(estimators=estimators, tables=tables), figures=True)
    means = np.stack(results.evidence["bare.mu"])
    n_positive = np.sum(means[:, 0] > 0)
    n_failed = results.summary.query("quantity == 'rmse'").set_index(["method", "parameter"])["n_failed"]
    assert n_failed.to_dict() == {
        ("omits", "mu"): 200 - n_positive,
        ("omits", "cov"): 0,
        ("nan", "mu"): n_positive,
        ("bare", "mu"): 0,
    }
    reasons = pd.read_csv(folder / "s/failures.csv")["failure"].value_counts().to_dict()
    assert reasons == {"It did not return 'mu'.": 200 - n_positive, "A standard error was not finite.": n_positive}

    matrices = np.stack(results.evidence["omits.cov"])
    found = results.summary.query("parameter == 'cov'").groupby("quantity")
    assert list(found.get_group("mean")["value"]) == pytest.approx(matrices.mean(axis=0))
    assert list(found.get_group("variance")["value"]) == pytest.approx(matrices.var(axis=0, ddof=1))
    # Of a normal variable, which the covariance between the channels nearly is.
    assert found.get_group("variance")["standard_error"].iloc[1] == pytest.approx(np.sqrt(2 / 200) / 15, rel=0.3)
    assert list(pd.read_csv(folder / "s/tables/t.csv")["component"]) == [f"cov[{k // 2}, {k % 2}]" for k in range(4)]


def test_a_measure_called_variance_is_the_users(folder):
    summary = results_of(folder, study(estimators=["mean"], measures=["variance"], replicates=3)).summary
    assert list(summary.query("quantity == 'variance'")["value"]) == [-1]


@pytest.mark.usefixtures("only_numbers")
@pytest.mark.parametrize(("form", "has_figure"), [("pair", True), ("bare", False)])
def test_only_standard_errors_give_a_figure_of_coverage(folder, form, has_figure):
    settings = study(estimators=[{"use": "mean", "form": form}], outputs="standard", replicates=3)
    run_here(folder, settings, figures=True)
    assert (folder / "s/figures/coverage.png").exists() == has_figure
    assert ('alt="Coverage"' in (folder / "report.html").read_text()) == has_figure
    target = "results/s/figures/coverage.pdf"  # which is an output only if it is asked for
    assert (target in snakemake(folder, settings, *[target] * has_figure, "--summary")) == has_figure


def test_the_interval_of_a_share_stays_within_0_and_1(folder):
    summary = results_of(folder, study(estimators=[{"use": "mean", "error": 0.35}], methods=["z"])).summary
    shares = summary[summary["is_share"]]
    assert set(shares["quantity"]) == {"coverage", "rejection_rate"}
    assert (shares["value"] + 1.96 * shares["standard_error"]).max() > 1
    low, high = interval(shares)
    assert ((low >= 0) & (low < shares["value"]) & (shares["value"] <= high) & (high <= 1)).all()


def test_a_method_is_timed_without_its_data(folder):
    methods = ["z", {"use": "z", "name": "slow", "pause": 0.005}]
    settings = study(methods=methods, model={"use": "iid", "pause": 0.02}, replicates=4)
    settings["studies"]["s"]["tables"] = {"t": {"use": "table_timings"}}
    seconds = results_of(folder, settings, figures=True).timings.set_index("method")["seconds"]
    assert seconds["z"] < 0.005 <= seconds["slow"] < 0.02  # CPU time, which other work on the machine does not add to
    assert pd.read_csv(folder / "s/tables/t.csv")["slow"].item() == pytest.approx(1000 * seconds["slow"], rel=0.01)


def test_chosen_points_get_more_replicates(folder):
    changes = {"methods": [{"use": "z", "shift": "k"}], "sweep": {"k": [0, 0.3], "noise": [0, 1]}}
    changes["replicates"] = "9 if k == 0.1 + 0.2 else (5 if noise > 0 else 2)"
    assert [cell.replicates for cell in project_of(folder, study(**changes)).studies["s"].cells] == [2, 5, 9, 9]
    with pytest.raises(InputError, match="`value` is taken"):
        project_of(folder, study(methods=[{"use": "z", "shift": "value"}], sweep={"value": [0, 1]}))


def test_a_table_as_a_journal_prints_it(folder):
    """The names are in no alphabet's order, and some entries are missing, which once scrambled them."""
    estimators = [{"use": "mean", "name": name, "form": "bare"} for name in ("second", "first")]
    scenarios = {"z": {"model": {"use": "iid", "scale": 1e-6}}, "b": {"estimators": estimators[1:]}, "m": {}}
    table = {"value": ["sd", "bias"], "columns": ["method", "quantity"], "where": {"index": [1, 0]}}
    tables = {"t": table, "bare": table | {"errors": False, "decimals": 2}}
    tables["listed"] = {"value": "rmse", "columns": [], "where": {"scenario": ["m", "b", "z"], "method": "second"}}
    settings = study(estimators=estimators, scenarios=scenarios, tables=tables, replicates=20)
    summary = results_of(folder, settings, figures=True).summary.set_index(["scenario", "method", "quantity", "index"])
    written = pd.read_csv(folder / "s/tables/t.csv", index_col=[0, 1], keep_default_na=False)
    assert list(written.index) == [(name, f"mu[{k}]") for name in "zbm" for k in (0, 1)]
    assert list(written) == [
        f"{name}, {what}" for name in ("second", "first") for what in ("Standard deviation", "Bias")
    ]
    for (scenario, component, heading), text in written.stack().items():
        method, what = heading.split(", ")
        if (scenario, method) == ("b", "second"):
            assert text == "n/a"
            continue
        row = summary.loc[scenario, method, "bias" if what == "Bias" else "sd", int(component[3])]
        value, error = map(float, text.strip("')").split(" ("))
        assert (value, error) == pytest.approx((row["value"], row["standard_error"]), abs=row["standard_error"])
        assert error > 0
    latex = (folder / "s/tables/bare.tex").read_text()
    assert r"\multicolumn{2}{c}{second} & \multicolumn{2}{c}{first} \\ \cmidrule(lr){3-4} \cmidrule(lr){5-6}" in latex
    assert f"& {summary.loc[('m', 'first', 'sd', 0), 'value']:.2f} &" in latex
    assert "brackets" not in latex
    assert list(pd.read_csv(folder / "s/tables/listed.csv")["scenario"]) == ["m", "z"]
