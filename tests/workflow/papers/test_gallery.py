"""Refreshing the gallery, and whether the committed one, the README and the config agree."""

import re
import shutil

import pandas as pd
import pytest
import yaml

from helpers import ROOT, STUDY, run_here
from ofbm_core import InputError
from ofbm_io.files import csv_text
from ofbm_workflow.config.expand import load_project
from ofbm_workflow.config.reading import read_config
from ofbm_workflow.papers import PAPERS
from ofbm_workflow.papers.gallery import findings_of
from ofbm_workflow.paths import GALLERY

README = (ROOT / "README.md").read_text()
CARD, CONCLUSIONS = (pd.read_csv(GALLERY / f"{name}.csv") for name in ("scorecard", "conclusions"))


def test_one_study_is_refreshed_and_the_judgements_come_from_what_is_kept(tmp_path):
    gallery = tmp_path / "gallery"
    for name in ("dip", "sort"):
        shutil.copytree(GALLERY / name, gallery / name)
    settings = {"studies": {"s": STUDY, "dip": STUDY}, "only": "s"}  # sort has left the config
    run_here(tmp_path, settings, gallery=True)
    assert {path.parent.name for path in gallery.glob("*/README.md")} == {"dip", "s"}
    assert (gallery / "dip/summary.csv").read_bytes() == (GALLERY / "dip/summary.csv").read_bytes()
    kept = CONCLUSIONS[CONCLUSIONS["paper"] == "dip"].reset_index(drop=True)
    pd.testing.assert_frame_equal(pd.read_csv(gallery / "conclusions.csv"), kept)

    summary = pd.read_csv(gallery / "dip/summary.csv")
    summary.loc[summary["quantity"] == "rejection_rate", "value"] = 0.9
    summary.to_csv(gallery / "dip/summary.csv", index=False)
    run_here(tmp_path, settings, gallery=True)
    assert "| The test holds its level. | fails |" in (gallery / "dip/README.md").read_text()

    (gallery / "dip/study.json").unlink()
    with pytest.raises(InputError, match="older release"):
        run_here(tmp_path, settings, gallery=True)
    assert (gallery / "dip/summary.csv").exists()


def test_the_committed_judgements_follow_from_the_committed_summaries():
    for name, frame in vars(findings_of(GALLERY)).items():
        assert csv_text(frame) == (GALLERY / f"{name}.csv").read_text(), "run: make gallery ONLY=sort"
    assert set(CARD["verdict"]) == {"agrees", "disagrees", "undecided"}
    assert (CARD["cause"].notna() == (CARD["verdict"] == "disagrees")).all()
    assert "not_examined" not in set(CARD["cause"])


@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("bivariate", {"scenario": "sizes", "n_samples": 4096, "gap": 0.1}),
        ("graph", {"scenario": "m20_scenario2", "n_samples": 2**16}),
        ("dip", {"scenario": "c4_fine", "m": 16, "gap": 0.2}),
        ("invariant_calibration", {"scenario": "heavy_tailed", "n_samples": 4096, "h": 0.3, "m": 4}),
    ],
)
def test_todays_code_gives_a_committed_cell(tmp_path, name, place):
    study = yaml.safe_load((GALLERY / name / "inputs/config.yaml").read_text())["studies"][name]
    own = study["scenarios"][place["scenario"]] | {
        "sweep": {key: place[key] for key in ("gap", "h", "m") if key in place}
    }
    own |= {"sample_sizes": place["n_samples"]} if "n_samples" in place else {}
    run_here(tmp_path, {"studies": {"s": study | {"scenarios": {place["scenario"]: own}, "outputs": "none"}}})
    ours, kept = pd.read_csv(tmp_path / "s/summary.csv"), pd.read_csv(GALLERY / name / "summary.csv")
    kept = kept[(kept[list(place)] == pd.Series(place)).all(axis=1) & (kept["quantity"] != "size_corrected_power")]
    both = kept.merge(ours, "left", ["method", "alpha", "quantity", "index"])
    assert len(both) > 10
    assert list(both["value_y"]) == pytest.approx(list(both["value_x"]), rel=1e-4, abs=1e-7, nan_ok=True)


def test_the_gallery_has_every_shipped_study_at_todays_settings():
    studies = load_project(read_config([ROOT / "config.yaml"], replace=True)).studies
    assert {path.parent.name for path in GALLERY.glob("*/study.json")} == set(studies)
    for name, study in studies.items():
        kept, today = yaml.safe_load((GALLERY / name / "inputs/config.yaml").read_text()), study.config
        assert kept["seed"] == today["seed"]
        assert kept["studies"][name] | {"figures": None} == today["studies"][name] | {"figures": None}, name


def test_the_readme_gives_the_gallerys_counts():
    counts = CARD["verdict"].value_counts()
    unexplained = (CARD["cause"] == "unexplained").sum()
    text = " ".join(README.replace("*", "").split())
    assert (
        f"Of {len(CARD)} printed values and claims, {counts['agrees']} agree, {counts['disagrees']} disagree and "
        f"{counts['undecided']} are undecided" in text
    )
    assert (
        f"account for {counts['disagrees'] - unexplained} of the disagreements, and {unexplained} are unexplained"
        in text
    )


@pytest.mark.parametrize("paper", PAPERS)
def test_the_readme_gives_the_gallerys_conclusions(paper):
    cells = re.search(rf"^\| \[{paper}\].*", README, re.MULTILINE)[0].split("|")
    counts = CONCLUSIONS.loc[CONCLUSIONS["paper"] == paper, "verdict"].value_counts()
    assert cells[2].split() == [str(counts.get("holds", 0)), "of", str(counts.sum())]
