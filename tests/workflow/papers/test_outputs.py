"""Figures, tables, the scorecard, the report and the gallery."""

import copy
import re
import shutil
from collections import Counter
from functools import cache
from unittest import mock

import matplotlib.image
import numpy as np
import pandas as pd
import pytest

from helpers import ROOT, config, run_here
from ofbm_io.files import csv_text, write_text
from ofbm_workflow.config.expand import load_project
from ofbm_workflow.config.includes import with_included
from ofbm_workflow.config.reading import read_config
from ofbm_workflow.papers import PAPERS
from ofbm_workflow.papers.additions import rename_variations
from ofbm_workflow.papers.claims import claims_of, published
from ofbm_workflow.papers.scorecard import COLUMNS
from ofbm_workflow.paths import GALLERY
from ofbm_workflow.reporting import draw, page
from ofbm_workflow.reporting.catalogue import items_of

CONFIG = with_included(read_config([ROOT / "config.yaml"], replace=True)).values
SHRINK = {
    "dip": {"sweep": {"m": [16, 32, 64], "gap": [0, 0.1, 0.2]}},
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


def shrunk(name):
    study = copy.deepcopy(CONFIG["studies"][name])
    study |= {"quick_replicates": 2, "resamples": 100 if name == "dip" else 24} | SHRINK.get(name, {})
    study["scenarios"] = {key: own | {"quick_replicates": 2} for key, own in study["scenarios"].items()}
    return study


@pytest.fixture(scope="module")
def run_small(tmp_path_factory):
    @cache
    def run(name):
        folder = tmp_path_factory.mktemp(name)
        with mock.patch.object(draw, "NothingToShowError", ()):  # a placeholder would pass for a figure
            settings = {"size": "quick", "studies": {name: shrunk(name)}}
            return folder, run_here(folder, settings, figures=True, pictures=True)

    return run


def numbers_in(folder, name):
    """Every number of the scorecard, the tables and the figures, each with the words that say what it is."""
    card = pd.read_csv(folder / "scorecard.csv", dtype=str)
    found = Counter(map(tuple, card[["quantity", "ours", "standard_error"]].fillna("").to_numpy()))
    for path in folder.glob(f"{name}/figures/*.csv"):
        points = pd.read_csv(path, dtype=str).filter(["panel", "series", "x", "y", "low", "high"]).fillna("")
        found.update((path.name, *point) for point in points.to_numpy())
    for path in folder.glob(f"{name}/tables/*.csv"):
        table = pd.read_csv(path, dtype=str, keep_default_na=False)
        entries = table.set_index(list(table.loc[:, :"Source"])).stack()
        found.update((path.name, *each) for each in entries[entries != "n/a"].items())
    return found


# For each paper: a scenario to copy, one to get another size, a new point on its own sweep, and a rival method.
ADDITIONS = {
    "bivariate": ("sizes", "correlations", {"gap": [0.02, 0.42]}, "chi2"),
    "equality": ("m4_null", "m4_scenario1a", {"gap": [0.01]}, "pair"),
    "sort": ("scenario1", "scenario2", {}, "graph"),
    "graph": ("m6_scenario1", "m6_scenario4", {"mixing": ["gaussian"]}, "silverman"),
    "dip": ("c4_fine", "c4_coarse", {"gap": [0.09]}, "pair"),
}
OTHER_SETTINGS = [{"wavelet": ["db1", "sym4"]}, {"block_length": [1, 9]}]


def with_additions(name, cells, rng):
    """Scenarios and methods whose names sort first and last, a size, and points on an old and on a new sweep."""
    study = shrunk(name)
    copied, resized, more_points, rival = ADDITIONS[name]
    scenarios = study["scenarios"]
    first = next(cell for cell in cells if cell.scenario == copied)
    for scenario in ("aaa", "zzz"):
        sweep = {key: [value] for key, value in first.swept.items()}
        scenarios[scenario] = scenarios[copied] | {"weights": "uniform", "sweep": sweep}
    [own_method, *_] = study["methods"]
    methods = [{"use": own_method, "name": "a_one", "estimator": "univariate"}, {"use": rival, "name": "z_one"}]
    scenarios[copied]["methods"] = [*study["methods"], *methods]
    [(setting, (before, after))] = OTHER_SETTINGS[rng.integers(len(OTHER_SETTINGS))].items()
    values = [before, first.label(setting)] if name in ("dip", "graph") else [before, first.label(setting), after]
    scenarios[copied]["sweep"] = scenarios[copied].get("sweep", {}) | {setting: values}
    sizes = scenarios[resized].get("sample_sizes", study.get("sample_sizes"))
    scenarios[resized]["sample_sizes"] = ["3 * m^2" if name == "dip" else 2**15, *sizes]
    for key, values in more_points.items():
        known = dict.fromkeys(cell.swept[key] for cell in cells if cell.scenario == resized)
        scenarios[resized]["sweep"] = scenarios[resized].get("sweep", {}) | {key: [*values, *known]}
    return study


@pytest.mark.parametrize("name", PAPERS)
def test_adding_to_a_paper_changes_none_of_its_numbers(run_small, tmp_path, monkeypatch, name):
    folder, project = run_small(name)
    shutil.copytree(folder / "store", tmp_path / "store")
    monkeypatch.setattr(draw, "NothingToShowError", ())
    monkeypatch.setattr(draw, "_save", save_numbers)
    study = with_additions(name, project.studies[name].cells, np.random.default_rng(PAPERS.index(name)))
    run_here(tmp_path, {"size": "quick", "studies": {name: study}}, figures=True)
    before, after = numbers_in(folder, name), numbers_in(tmp_path, name)
    assert not list(before - after)
    shown = "".join(path.read_text() for path in tmp_path.glob(f"{name}/[ft]*s/*.csv"))
    assert all(added in shown for added in ("aaa", "zzz", "a_one", "z_one"))


def save_numbers(figure, paths, *_):
    """The pictures take most of the time."""
    for path in paths:
        write_text(path, csv_text(page.numbers(figure)) if path.suffix == ".csv" else "")


def test_the_papers_cells_are_those_of_the_shipped_config():
    stated = load_project(published("stated")).studies
    for name, study in load_project(CONFIG | {"only": list(PAPERS), "plugins": []}).studies.items():
        assert [cell.identity for cell in study.cells] == [cell.identity for cell in stated[name].cells]


@pytest.mark.parametrize(
    ("changes", "renamed"),
    [
        ({"sweep": {"mixing": ["gaussian", "orthogonal"]}}, {0: "scenario2, gaussian"}),
        ({"sweep": {"noise": [0, 1]}, "octaves": [6, 9]}, {1: "scenario2, noise = 1"}),
        ({"sweep": {"h": [0.7, 0.8]}, "hurst": [0.6] * 3 + ["h"] * 3}, {0: "scenario2, h = 0.7"}),
        ({"sweep": {"noise": [1, 2]}}, {0: "scenario2, noise = 1", 1: "scenario2, noise = 2"}),
    ],
)
def test_the_cell_most_like_the_papers_keeps_its_name(changes, renamed):
    study = CONFIG["studies"]["sort"]
    study = study | {"scenarios": {"scenario2": study["scenarios"]["scenario2"] | changes}}
    cells = load_project({"studies": {"sort": study}}).studies["sort"].metadata["cells"]
    assert rename_variations("sort", cells) == renamed


@pytest.mark.parametrize("name", dict.fromkeys([*PAPERS, *SHRINK]))
def test_every_item_is_drawn_and_every_claim_finds_its_rows(run_small, name):
    tmp_path, project = run_small(name)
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
        report = (tmp_path / "report.html").read_text()
        assert set(re.findall(r'<p class="finding" data-mark="(.*?)">', report)) == {"not judged"}
        assert "<th>disagrees</th>" not in report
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
    report = (tmp_path / "results/report.html").read_text()
    outcomes = re.findall(r'<span class="outcome">(.*?)</span>', report)
    assert "In the gallery, at full size: holds." in outcomes
    assert all(outcome.startswith("In the gallery") for outcome in outcomes)
    assert re.findall(r'<a href="([^"#]+)"', report) == (["gallery/README.md"] if beside_gallery else [])
    assert (tmp_path / "results" / (tmp_path / "results/findings.txt").read_text().split(": ")[-1].strip()).is_file()


def test_names_stay_text(tmp_path):
    names = ["<img src=x>", "=1+1", "50% & $a_{$ | #", "NA", "007"]
    scenarios = {name: {"hurst": [0.5, 0.5 + i / 20]} for i, name in enumerate(names)}
    settings = config(scenarios=scenarios, outputs="standard", methods=["sort"], description="<script>x</script>")
    run_here(tmp_path, settings, gallery=True)
    report = (tmp_path / "report.html").read_text()
    assert "<img src=x>" not in report
    assert "<script>" not in report
    assert all(f">{text}</td>" in report for text in ("&lt;img src=x&gt;", "=1+1", "NA", "007"))
    assert r"50\% \& \$a\_\{\$ \textbar{} \#" in (tmp_path / "s/tables/table_rmse.tex").read_text()
    assert ",'=1+1," in (tmp_path / "s/summary.csv").read_text()

    assert r"\<img src=x\>" in (tmp_path / "gallery/s/README.md").read_text()
    assert not list((tmp_path / "gallery").rglob("*.parquet"))
