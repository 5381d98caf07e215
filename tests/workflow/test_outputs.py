"""Figures, tables, the scorecard, the report and the gallery."""

from dataclasses import replace

import matplotlib.image
import pandas as pd
import pytest
import yaml

from helpers import ROOT, config, run_here
from ofbm_workflow import draw
from ofbm_workflow.catalogue import PAPERS
from ofbm_workflow.claims import claims_of
from ofbm_workflow.gallery import write_gallery
from ofbm_workflow.report import write_report
from ofbm_workflow.scorecard import COLUMNS, Measured, _cause, scorecard, verdict

CONFIG = yaml.safe_load((ROOT / "config.yaml").read_text())
SHRINK = {
    "mixing": {"sweep": {"mixing": ["near_diagonal", "gaussian"], "mixing_draw": [1, 2]}},
    "invariant": {"scenarios": {"m6_scenario2": {"hurst": [0.6, 0.6, 0.8, 0.8]}}, "sample_sizes": ["2^15"]},
    "invariant_calibration": {"sample_sizes": ["2^12"], "resamples": 0},
}


@pytest.mark.parametrize("name", [*PAPERS, *SHRINK])
def test_every_item_is_drawn_and_every_claim_finds_its_rows(tmp_path, monkeypatch, name):
    monkeypatch.setattr(draw, "NothingToShowError", ())  # a placeholder would pass for a figure
    study = CONFIG["studies"][name] | {"quick_replicates": 2, "resamples": 24} | SHRINK.get(name, {})
    plan = run_here(tmp_path, {"size": "quick", "studies": {name: study}}, figures=True)
    for item in plan.items(plan.studies[name]):
        first, *others = (tmp_path / name / file for file in item.files)
        assert all(path.stat().st_size for path in others)
        assert "QUICK SIZE" in first.read_text() if item.is_table else matplotlib.image.imread(first).std() > 0.03
    write_report(plan.tasks(), tmp_path)
    card = pd.read_csv(tmp_path / "scorecard.csv")
    assert list(card) == COLUMNS
    assert list(card["verdict"]) == ["too few replicates"] * (len(claims_of(name)) if name in PAPERS else 0)


def test_every_cell_of_the_five_tables_is_kept():
    counts = pd.Series([(paper, claim.item) for paper in PAPERS for claim in claims_of(paper)]).value_counts()
    expected = {("sort", "table1"): 15, ("sort", "table2"): 7, ("graph", "table1"): 12}
    assert {key: n for key, n in counts.items() if "table" in key[1]} == expected | {
        ("graph", "table2"): 56,
        ("graph", "table3"): 48,
    }


CLAIM = next(claim for claim in claims_of("sort") if claim.quantity == "ari, scenario2")  # 0.60 ± 0.03


@pytest.mark.parametrize(
    ("changes", "ours", "expected"),
    [
        ({}, 0.659, "agrees"),  # 3 · hypot(0.01, 0.03 / 1.96) + 0.005 = 0.0598
        ({}, 0.661, "disagrees"),
        ({"error": None}, 0.553, "agrees"),  # 3 · hypot(0.01, 0.01) + 0.005 = 0.0474
        ({"error": None}, 0.552, "disagrees"),
        ({"relation": "=", "error": None, "rounding": 0}, 0.631, "disagrees"),
        ({"relation": ">", "error": None, "rounding": 0}, 0.631, "agrees"),
        ({"relation": ">", "error": None, "rounding": 0}, 0.62, "undecided"),
        ({"relation": "<", "error": None, "rounding": 0}, 0.631, "disagrees"),
    ],
)
def test_the_rule(changes, ours, expected):
    assert verdict(replace(CLAIM, **changes), Measured(ours, 0.01, 1000)) == expected


def summary_with(values, error=0.01):
    rows = pd.DataFrame({"value": values, "standard_error": error, "n_replicates": 1000, **CLAIM.where})
    return rows.assign(cell=rows.index, draw=rows.index)


def test_a_cause_is_given_only_if_its_experiment_shows_it():
    def cause(values, error=0.01, **extra):
        claim = replace(CLAIM, causes=({"study": "e", "text": "It is W. Over draws", **extra},))
        return _cause(claim, {"e": summary_with(values, error)})

    assert cause([0.61]).startswith("It is W.")
    assert cause([0.9]).startswith("Unexplained. Over draws: 0.9")
    assert cause([0.3, 0.5, 0.9], spread="draw").startswith("It is W.")
    assert cause([0.7, 0.8, 0.9], spread="draw").startswith("Unexplained.")
    assert cause([0.5, 0.6, 0.7], 0.1, spread="draw").startswith("Unexplained.")
    card = scorecard({"sort": summary_with([0.9])}, quick=False).set_index("quantity")
    assert tuple(card.loc[CLAIM.quantity, ["verdict", "note"]]) == ("disagrees", "Unexplained.")
    assert card["verdict"]["ari, scenario3"] == "not run"


def test_names_stay_text(tmp_path):
    names = ["<img src=x>", "=1+1", "50% & $a_{$ | #", "NA", "007"]
    scenarios = {name: {"hurst": [0.5, 0.5 + i / 20]} for i, name in enumerate(names)}
    settings = config(scenarios=scenarios, outputs="standard", methods=["sort"], description="<script>x</script>")
    plan = run_here(tmp_path, settings, figures=True)
    write_report(plan.tasks(), tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert "<img src=x>" not in page
    assert "<script>" not in page
    assert all(f">{text}</td>" in page for text in ("&lt;img src=x&gt;", "=1+1", "NA", "007"))
    assert r"50\% \& \$a\_\{\$ \textbar{} \#" in (tmp_path / "s/tables/table_rmse.tex").read_text()
    assert ",'=1+1," in (tmp_path / "s/summary.csv").read_text()

    write_gallery(plan.tasks(), tmp_path, settings)
    assert r"\<img src=x\>" in (tmp_path / "gallery/s/README.md").read_text()
    assert not list((tmp_path / "gallery").rglob("*.parquet"))

    run_here(tmp_path, config(), figures=True)
    assert not list((tmp_path / "s").glob("*/*.png"))
