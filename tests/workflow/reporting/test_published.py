"""Judging a study against a file of printed values, and outputs that are ready to submit."""

import re

import pandas as pd
import pytest
import yaml

from helpers import ROOT, config, missing, project_of, results_of, run_here
from ofbm_core import InputError
from ofbm_workflow import load_study
from ofbm_workflow.cli.main import main
from ofbm_workflow.config.printed import read_printed
from ofbm_workflow.reporting import draw
from ofbm_workflow.reporting.formats import latex_text, markdown_text
from ofbm_workflow.reporting.mathematics import as_html
from plugin_helpers import write

PLUGIN = """
from ofbm_core import NumericalError

@register.model
def normal(fbm, n_samples, rng):
    return rng.standard_normal(n_samples)

@register.estimator
def mean(sample, *, fails=0.0):
    if sample.rng.random() < fails:
        raise NumericalError("no answer")
    return {"mu": sample.path.mean(), "first": sample.path[0, 0]}
"""
CLEAN = "n_samples,parameter,quantity,value,replicates\n1000,mu,bias,-0.0010,10000\n25,mu,sd,0.2500,10000\n"


def judged_study(**changes):
    study = {"sample_sizes": [25, 100], "replicates": 400, "estimators": ["mean"], "outputs": "none", "model": "normal"}
    study |= {"truth": {"mu": 0, "first": 0}, "published": "paper.csv", "scenarios": {"a": {}}}
    return {"plugins": ["mine.py"], "studies": {"s": study | changes}}


@pytest.fixture
def folder(project):
    write(project, {"mine.py": PLUGIN})
    return project


def test_the_verdicts_and_where_they_are_shown(folder):
    """The mean of N normal values has the deviation 1/√N, which 400 replicates give to 3.5%."""
    rows = {
        "100,sd,0.100,,1000": "agrees",
        "25,sd,0.260,,1000": "disagrees",
        "25,sd,0.261,0.03,": "agrees",  # its own error is wide
        "25,sd,0.262,,20": "agrees",  # and so is that of few replicates
        "25,bias,0.00,,1000": "agrees",
        "25,sd,> 0.1,,": "agrees",
        "25,sd,< 0.1,,": "disagrees",
        "25,sd,> 0.2,,": "undecided",
    }
    lines = ["source,parameter,N,quantity,value,standard_error,replicates", *(f"Table <1>,mu,{row}" for row in rows)]
    (folder / "paper.csv").write_text("\n".join(lines))
    settings = judged_study(figures={"f": {"y": "sd", "x": "n_samples", "where": {"parameter": "mu"}}})
    results = results_of(folder, settings, figures=True)
    assert list(results.scorecard["verdict"]) == list(rows.values())
    assert list(results.scorecard["line"]) == list(range(2, 10))
    assert list(pd.read_csv(folder / "s/figures/f.csv")["printed value"]) == [0.26, 0.1]
    assert "5 agree, 2 disagree, 1 is undecided" in (folder / "findings.txt").read_text()
    page = (folder / "report.html").read_text()
    assert page.count('<tr data-mark="disagrees">') == 2
    assert "Table &lt;1&gt;" in page

    (folder / "paper.csv").write_text("n_samples,parameter,quantity,value\n100,first,sd,1.4\n100,mu,sd,0.3125\n")
    assert missing(folder, settings) == {}
    card = results_of(folder, settings, figures=True).scorecard
    assert list(card["verdict"]) == ["disagrees", "disagrees"]
    assert (folder / "s/inputs/published.csv").read_text() == (folder / "paper.csv").read_text()


def test_a_value_that_may_have_lost_its_zeros_is_not_let_off_by_its_rounding(folder):
    (folder / "paper.csv").write_text("n_samples,parameter,quantity,value\n100,mu,sd,0\n25,mu,sd,0.2013\n")
    card = results_of(folder, judged_study(), figures=True).scorecard
    assert list(card["verdict"]) == ["undecided", "agrees"]
    assert "zero was dropped" in card["note"][0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("n_samples,quantity,value\n\n50,sd,0.1", r"line 3, picks no result: none has n_samples = 50.* 25, 100"),
        ("parameter,quantity,value\nmu,sd,0.1", r"line 2, picks 2 results, which differ in `n_samples`"),
        ("n_samples,quantity,value\n25,bais,0.1", r"line 2, picks no result.*Did you mean 'bias'"),
        ("n_samples,method,quantity,value\n25,median,sd,0.1", r"line 2, picks no result: none has method = median"),
        ("n_sample,quantity,value\n25,sd,0.1", "Did you mean 'n_samples'"),
        ("n_samples,quantity,value\n25,sd,0.1 (0.01)", r"line 2: `value` holds '0.1 \(0.01\)'"),
        ("n_samples,quantity,value\n25,sd,0,1", "line 2, has 4 cells"),
        ("n_samples,quantity,value,replicates\n25,sd,0.1", "line 2, has 3 cells"),
        ("n_samples,quantity,value\n25,sd,", "line 2: `value` is empty"),
        ("n_samples,quantity,value,replicates\n25,sd,0.1,0", "line 2: `replicates` must be"),
        ("n_samples,quantity,value\n", "no rows"),
        ("n_samples,sd\n25,0.1", "no header"),
    ],
)
def test_a_faulty_file_is_refused_before_anything_is_simulated(folder, text, message):
    (folder / "paper.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        project_of(folder, judged_study())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("n_samples,quantity,value\n25,sd,0.1", "line 2, picks 2 results, which differ in `parameter`"),
        ("n_samples,parameter,quantity,value\n25,mu,coverage,0.9", "line 2, picks no result"),
    ],
)
def test_what_only_the_run_shows_is_refused_after_it(folder, text, message):
    (folder / "paper.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        run_here(folder, judged_study(replicates=3), figures=True)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", ";").replace("0.", "0,").replace("10000", "10.000"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").replace("-", "−"),
        CLEAN.replace("1000,mu", '"1,000",mu').replace("0.2500", "25.00%").replace(",-", ",'-"),
        "Table 1,,,,\n,,,,\n" + CLEAN.replace("quantity,value", " Quantity , VALUE") + ",,,,\n# The end\n",
        "".join(f"{number},{line},\n" for number, line in zip(["", 0, 1], CLEAN.splitlines(), strict=True)),
    ],
)
def test_files_as_people_save_them(text):
    found = [
        (row.keys, row.quantity, row.printed.value, row.printed.rounding, row.printed.replicates)
        for row in read_printed(text, "f")
    ]
    assert found == [
        ({"n_samples": "1000", "parameter": "mu"}, "bias", -0.001, pytest.approx(5e-5), 10000),
        ({"n_samples": "25", "parameter": "mu"}, "sd", 0.25, pytest.approx(5e-5), 10000),
    ]


@pytest.mark.parametrize("example", ["bibinger_yu_zhang", "shimotsu_phillips"])
def test_the_shipped_papers_run_small(project, example):
    assert main(["init", "--example", example]) == 0
    assert len((project / "mine.py").read_text().splitlines()) < 60
    settings = yaml.safe_load((project / "config.yaml").read_text())
    [(name, study)] = settings["studies"].items()
    study |= {"quick_replicates": 100, "outputs": "none"}
    run_here(project, settings | {"size": "quick"}, figures=True)
    card = load_study(project / name).scorecard
    assert len(card) == len(pd.read_csv(ROOT / "workflow/examples" / example / "printed.csv", comment="#"))
    assert (card["verdict"] == "agrees").mean() > 0.9


@pytest.mark.parametrize(
    ("text", "latex", "markdown", "n_formulas"),
    [
        (r"50% of $\hat H_1$ & co", r"50\% of $\hat H_1$ \& co", r"50% of $\hat H_1$ \& co", 1),
        ("$|η| < 1$", r"$|{\eta}| < 1$", r"$\vert{}η\vert{} \lt{} 1$", 1),
        ("$5 to $10", r"\$5 to \$10", r"\$5 to \$10", 0),
        ("US$ and CA$", r"US\$ and CA\$", r"US\$ and CA\$", 0),
        (r"\$x\$", r"\$x\$", r"\$x\$", 0),
        (r"$\input{a}$", r"\$\textbackslash{}input\{a\}\$", r"\$\\input{a}\$", 0),
    ],
)
def test_only_text_between_dollar_signs_is_mathematics(text, latex, markdown, n_formulas):
    assert latex_text(text) == latex
    assert markdown_text(text) == markdown
    html = as_html(f"<b>{text}")
    assert html.startswith("&lt;b&gt;")
    assert html.count("<") == html.count('<img class="math"') == n_formulas


def test_without_a_footnote_the_caption_and_the_last_message_tell_of_failures(folder, monkeypatch):
    texts = []
    monkeypatch.setattr(draw, "supply_letters", lambda figure: texts.append(figure.findobj(lambda a: a.get_gid())))
    figures = {"clean": {"y": "sd", "x": "n_samples", "footnote": False}, "noted": {"y": "sd", "x": "n_samples"}}
    settings = judged_study(published=None, estimators=[{"use": "mean", "fails": 0.3}], replicates=10, figures=figures)
    n_failed = results_of(folder, settings, figures=True).cells["n_failed"].sum()
    clean, [footnote] = texts
    assert not clean
    assert f"{n_failed} replicates failed" in footnote.get_text()
    captions = re.findall("<figcaption>.*", (folder / "report.html").read_text())
    assert [f"{n_failed} replicates failed" in caption for caption in captions] == [True, False]
    assert f"{n_failed} failed" in (folder / "findings.txt").read_text()


@pytest.mark.parametrize(
    ("estimators", "panels"),
    [
        (["whittle"], [{"whittle"}]),
        (["eigen"], [{"eigen", "Cramér-Rao bound"}]),
        (["eigen", "whittle"], [{"eigen", "Cramér-Rao bound"}, {"whittle"}]),
    ],
)
def test_the_bound_is_drawn_only_against_estimators_that_do_not_know_the_mixing(project, estimators, panels):
    changes = {"estimators": estimators, "methods": [], "resamples": 0, "mixing": "identity", "replicates": 3}
    changes |= {"scenarios": {"a": {"hurst": [0.1, 0.4]}}, "figures": {"f": {"use": "rmse"}}}
    run_here(project, config(**changes), figures=True)
    drawn = pd.read_csv(project / "s/figures/f.csv")
    assert [set(series) for _, series in drawn.groupby("panel", sort=False)["series"]] == panels
