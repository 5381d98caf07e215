"""Figures, tables, the scorecard, the report and the gallery."""

import re
import shutil
from pathlib import Path

import matplotlib.image
import pandas as pd
import pytest

from helpers import ROOT, config, run_here
from ofbm_workflow.config.includes import with_included
from ofbm_workflow.config.reading import read_config
from ofbm_workflow.papers import PAPERS
from ofbm_workflow.papers.claims import claims_of
from ofbm_workflow.papers.scorecard import COLUMNS
from ofbm_workflow.paths import GALLERY
from ofbm_workflow.reporting import draw
from ofbm_workflow.reporting.catalogue import items_of

CONFIG = with_included(read_config([ROOT / "config.yaml"], replace=True)).values
SHRINK = {
    "mixing": {"sweep": {"mixing": ["near_diagonal", "gaussian"], "mixing_draw": [1, 2]}},
    "invariant": {"scenarios": {"m6_scenario2": {"hurst": [0.6, 0.6, 0.8, 0.8]}}, "sample_sizes": ["2^15"]},
    "invariant_calibration": {"sample_sizes": ["2^12"], "resamples": 0},
    "graph_floor": {"scenarios": {"m6_scenario1": {"hurst": [0.8] * 6}}},
    "graph_reconstruction": {
        "scenarios": {
            f"{prefix}m6_scenario4": {
                "hurst": [0.4, 0.6, 0.6, 0.6, 0.8, 0.8],
                "sweep": {"finer": [int(not prefix)], "mixing_draw": [1, 2]},
            }
            for prefix in ("", "control_")
        }
    },
}


@pytest.mark.parametrize("name", [*PAPERS, *SHRINK])
def test_every_item_is_drawn_and_every_claim_finds_its_rows(tmp_path, monkeypatch, name):
    monkeypatch.setattr(draw, "NothingToShowError", ())  # a placeholder would pass for a figure
    study = (
        CONFIG["studies"][name]
        | {"quick_replicates": 2, "resamples": 100 if name == "dip" else 24}
        | SHRINK.get(name, {})
    )
    study["scenarios"] = {key: own | {"quick_replicates": 2} for key, own in study["scenarios"].items()}
    project = run_here(tmp_path, {"size": "quick", "studies": {name: study}}, figures=True)
    for item in items_of(project.studies[name]):
        first, *others = (tmp_path / name / file for file in item.files)
        assert all(path.stat().st_size for path in others)
        assert "QUICK SIZE" in first.read_text() if item.is_table else matplotlib.image.imread(first).std() > 0.03
        assert item.is_table or pd.read_csv(others[-1])["y"].count() > 1
    assert (tmp_path / "scorecard.csv").exists() == (name in PAPERS)
    if name in PAPERS:  # so few replicates judge nothing, and with other resamples the gallery cannot stand in
        card = pd.read_csv(tmp_path / "scorecard.csv")
        assert list(card) == COLUMNS
        assert list(card["verdict"]) == ["too few replicates"] * len(claims_of(name))
        assert set(pd.read_csv(tmp_path / "conclusions.csv")["verdict"]) == {"not judged"}
        page = (tmp_path / "report.html").read_text()
        assert set(re.findall(r'<p class="finding" data-mark="(.*?)">', page)) == {"not judged"}
        assert "<th>disagrees</th>" not in page
        assert "gallery" not in (tmp_path / "findings.txt").read_text()


@pytest.fixture(scope="module")
def shared_store(tmp_path_factory):
    return tmp_path_factory.mktemp("store")


@pytest.mark.parametrize("beside_gallery", [True, False])
def test_a_quick_run_of_an_unedited_paper_quotes_the_gallery_and_says_so_each_time(
    tmp_path, monkeypatch, shared_store, beside_gallery
):
    gallery = tmp_path / ("results/gallery" if beside_gallery else "checkout/results/gallery")
    shutil.copytree(GALLERY / "sort/inputs", gallery / "sort/inputs")
    for name in ("scorecard.csv", "README.md"):
        shutil.copy(GALLERY / name, gallery)
    monkeypatch.setattr("ofbm_workflow.papers.commentary.GALLERY", gallery)
    monkeypatch.setattr("ofbm_workflow.jobs.run.items_of", lambda study: [])  # drawing takes most of the time
    settings = {"size": "quick", "seed": CONFIG.get("seed", 0), "studies": {"sort": CONFIG["studies"]["sort"]}}
    shutil.copytree(shared_store, tmp_path / "results/store")  # so that only the first case simulates
    run_here(tmp_path / "results", settings, figures=True)
    shutil.copytree(tmp_path / "results/store", shared_store, dirs_exist_ok=True)
    page = (tmp_path / "results/report.html").read_text()
    outcomes = re.findall(r'<span class="outcome">(.*?)</span>', page)
    assert "In the gallery, at full size: holds." in outcomes
    assert all(outcome.startswith("In the gallery") for outcome in outcomes)
    assert re.findall(r'<a href="([^"#]+)"', page) == (["gallery/README.md"] if beside_gallery else [])
    assert Path((tmp_path / "results/findings.txt").read_text().split(": ")[-1].strip()).is_file()


def test_names_stay_text(tmp_path):
    names = ["<img src=x>", "=1+1", "50% & $a_{$ | #", "NA", "007"]
    scenarios = {name: {"hurst": [0.5, 0.5 + i / 20]} for i, name in enumerate(names)}
    settings = config(scenarios=scenarios, outputs="standard", methods=["sort"], description="<script>x</script>")
    run_here(tmp_path, settings, figures=True, gallery=True)
    page = (tmp_path / "report.html").read_text()
    assert "<img src=x>" not in page
    assert "<script>" not in page
    assert all(f">{text}</td>" in page for text in ("&lt;img src=x&gt;", "=1+1", "NA", "007"))
    assert r"50\% \& \$a\_\{\$ \textbar{} \#" in (tmp_path / "s/tables/table_rmse.tex").read_text()
    assert ",'=1+1," in (tmp_path / "s/summary.csv").read_text()

    assert r"\<img src=x\>" in (tmp_path / "gallery/s/README.md").read_text()
    assert not list((tmp_path / "gallery").rglob("*.parquet"))
