"""What the releases made: the digests, the seeds and a results folder of commit d31330a, and one of each later one."""

import copy
import hashlib
import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
import yaml
from pandas.testing import assert_frame_equal

from helpers import ROOT, assert_same_values, config, missing, project_of, results_of, run_here, snakemake, stored
from ofbm_core import chi2_test
from ofbm_workflow import load_study, sources
from ofbm_workflow.cli.main import main
from ofbm_workflow.cli.migrate import migrate
from ofbm_workflow.cli.upkeep import prune
from ofbm_workflow.config.expand import load_project

RELEASE = ROOT / "tests/reference/release_1"
SECOND = ROOT / "tests/reference/release_2"
THIRD = ROOT / "tests/reference/release_3"
FOURTH = ROOT / "tests/reference/release_4"
PINS = json.loads((RELEASE / "papers.json").read_text())


@pytest.mark.parametrize("name", PINS)
def test_digests_and_seeds(name):
    def fingerprint(values):
        return hashlib.sha256(" ".join(map(str, values)).encode()).hexdigest()[:16]

    cells = load_project(yaml.safe_load((RELEASE / "papers.yaml").read_text()) | {"only": name}).studies[name].cells
    assert {
        "cells": len(cells),
        "digests": fingerprint(cell.settings.digest for cell in cells),
        "seeds": fingerprint(cell.settings.rng(3, "data").integers(2**62) for cell in cells),
        "last_mixing_entry": pytest.approx(cells[-1].settings.mixing_matrix()[0, -1]),
    } == PINS[name]


def test_released_tables_open_whole():
    kept = load_study(RELEASE / "results/kept")
    assert (len(kept.cells), len(kept.estimates), len(kept.decisions), len(kept.evidence)) == (9, 83, 138, 25)
    early = load_study(ROOT / "tests/reference/format_1")
    assert (len(early.estimates), len(early.decisions)) == (16, 36)


def without_method(table, method):
    rows = table[table["method"] != method] if "method" in table else table
    return rows[[name for name in table if not name.startswith(f"{method}.")]]


def as_released(summary, released):
    """Today's rows and columns that a release had. It took a coverage that never varied to have no error."""
    keys = released.columns.intersection(["cell", "method", "alpha", "parameter", "quantity", "index"])
    found = released[keys].merge(summary, how="left")[list(released)]
    was_exact = released["quantity"].str.startswith("coverage") & (released["standard_error"] == 0)
    assert (found.loc[was_exact, "standard_error"] > 0).all()
    return found.assign(standard_error=found["standard_error"].mask(was_exact, 0))


def assert_released_values(folder, tolerance, leaving_out=None):
    old, new = load_study(RELEASE / "results/kept"), load_study(folder)
    summary = as_released(new.summary, old.summary)
    # The releases gave these rows the count of all replicates, and not of those in which they are defined.
    is_part = summary["quantity"].isin(["coverage_when_right", "nmi"])
    assert (summary["n_replicates"] <= old.summary["n_replicates"])[is_part].all()
    summary.loc[is_part, "n_replicates"] = old.summary["n_replicates"]
    for first, second in [
        (old.summary, summary),
        *((getattr(old, n), getattr(new, n)) for n in ("cells", "estimates", "decisions", "evidence")),
    ]:
        assert list(first) == list(second)
        if leaving_out:
            first, second = without_method(first, leaving_out), without_method(second, leaving_out)
        arrays = [name for name in first if first[name].map(np.ndim).any()]
        plain = [name for name in first if name not in ("mixing", *arrays)]  # a matrix now has a readable label
        assert_frame_equal(first[plain], second[plain], atol=tolerance, check_exact=False)
        for name in arrays:
            assert first[name].isna().equals(second[name].isna())
            assert np.hstack(list(second[name].dropna())) == pytest.approx(
                np.hstack(list(first[name].dropna())), abs=tolerance
            )


def test_a_run_says_so_and_after_a_migration_reuses_its_batches(tmp_path):
    shutil.copytree(RELEASE, tmp_path, dirs_exist_ok=True)
    before = stored(tmp_path)
    settings = yaml.safe_load((RELEASE / "config.yaml").read_text()) | {"only": "kept"}
    assert "To keep them instead, stop and run: ofbm migrate" in snakemake(tmp_path, None, "--dry-run")
    migrate(project_of(tmp_path / "results", settings))
    assert missing(tmp_path / "results", settings) == {"invariant_clustering": 3}  # whose search was corrected
    assert "3 still to simulate" in snakemake(tmp_path, None, "--config", "only=kept")
    assert stored(tmp_path).items() > before.items()
    assert missing(tmp_path / "results", settings) == {}
    assert_released_values(tmp_path / "results/kept", 1e-8, leaving_out="invariant_clustering")
    assert_released_values(tmp_path / "results/kept", 1e-4)  # its new fits stop elsewhere near the same maxima


def test_a_fresh_run_gives_the_released_values(tmp_path):
    """If a change is meant to alter values, store a new sample beside this one."""
    run_here(tmp_path, yaml.safe_load((RELEASE / "config.yaml").read_text()) | {"only": "kept"})
    assert_released_values(tmp_path / "kept", 1e-4)  # the iterative fits round differently on other processors


def test_only_what_it_wrongly_marked_as_failed_is_computed_again(tmp_path):
    shutil.copytree(RELEASE / "results", tmp_path, dirs_exist_ok=True)
    settings = yaml.safe_load((RELEASE / "config.yaml").read_text())
    migrate(project_of(tmp_path, settings))
    assert missing(tmp_path, settings) == {"univariate": 2, "eigen_bc": 2, "invariant_clustering": 3}
    run_here(tmp_path, settings)
    assert set(load_study(tmp_path / "blamed").estimates.dropna(subset="failure")["estimator"]) == {"eigen_bc"}


def test_its_results_replay(capsys):
    assert main(["replay", str(RELEASE / "results/kept"), "--cell", "1", "--replicate", "2"]) == 0
    expected = load_study(RELEASE / "results/kept").estimates.query(
        "cell == 1 and replicate == 2 and estimator == 'eigen'"
    )
    printed = capsys.readouterr()
    assert json.loads(printed.out)["eigen.hurst"] == pytest.approx(list(expected["hurst"]))
    assert "since it made these tables: invariant_clustering. Run the study again" in printed.err


class TestSecondRelease:
    """A results folder that commit b34bb6e made, with a plugin of each kind."""

    @pytest.fixture
    def settings(self, tmp_path):
        shutil.copytree(SECOND / "results", tmp_path, dirs_exist_ok=True)
        for name in ("mine.py", "tools.py"):
            shutil.copy(SECOND / name, tmp_path)
        return yaml.safe_load((SECOND / "config.yaml").read_text())

    def test_it_opens_whole_and_simulates_nothing(self, tmp_path, settings):
        old = load_study(SECOND / "results/kept")
        assert (len(old.cells), len(old.estimates), len(old.decisions), len(old.evidence)) == (3, 42, 90, 9)
        migrate(project_of(tmp_path, settings))
        assert missing(tmp_path, settings) == {}
        run_here(tmp_path, settings)
        new = load_study(tmp_path / "kept")
        for name in ("estimates", "decisions", "evidence"):
            assert_frame_equal(getattr(old, name), getattr(new, name))
        assert_frame_equal(old.summary, as_released(new.summary, old.summary))
        assert main(["replay", str(SECOND / "results/kept"), "--cell", "2", "--replicate", "1"]) == 0

    def test_an_edit_from_before_the_upgrade_is_seen(self, tmp_path, settings):
        (tmp_path / "tools.py").write_text("def half(x):\n    return x / 2 if x < 99 else 0\n")
        migrate(project_of(tmp_path, settings))
        assert missing(tmp_path, settings) == {
            "spread": 18,
            "shrunk": 9,
            "by_level": 18,
            "eigen_bc": 3,
            "chi2": 3,
            "graph": 3,
        }

    def test_once_migrated_its_results_are_judged_as_new_ones(self, tmp_path, settings):
        migrate(project_of(tmp_path, settings))
        (tmp_path / "mine.py").write_text((SECOND / "mine.py").read_text().replace("seconds=0.01", "seconds=3"))
        assert missing(tmp_path, settings) == {}

    def test_pruning_keeps_what_is_used(self, tmp_path, settings):
        fewer = copy.deepcopy(settings)
        fewer["studies"]["kept"]["methods"].remove("graph")
        migrate(project_of(tmp_path, settings))
        prune(project_of(tmp_path, fewer), confirmed=True)
        assert len(list(tmp_path.glob("store/*"))) == 1
        assert missing(tmp_path, settings) == {"graph": 9}
        run_here(tmp_path, settings)
        assert_frame_equal(load_study(tmp_path / "kept").decisions, load_study(SECOND / "results/kept").decisions)


class TestThirdRelease:
    """A results folder that commit 22e75a0 made, whose search for groups has since been corrected."""

    CORRECTED = ("whittle_clustering", "invariant_clustering", "verdict")

    @pytest.fixture
    def settings(self, tmp_path):
        shutil.copytree(THIRD / "results", tmp_path, dirs_exist_ok=True)
        shutil.copy(THIRD / "mine.py", tmp_path)
        return yaml.safe_load((THIRD / "config.yaml").read_text())

    def test_it_opens_whole(self):
        old = load_study(THIRD / "results/kept")
        assert (len(old.cells), len(old.estimates), len(old.decisions), len(old.evidence)) == (2, 72, 24, 6)

    def test_the_corrected_methods_are_computed_again_and_no_others(self, tmp_path, settings):
        migrate(project_of(tmp_path, settings))
        corrected = {"whittle": 6, "whittle_clustering": 6, "invariant_clustering": 3, "verdict": 3}
        assert missing(tmp_path, settings) == corrected
        run_here(tmp_path, settings)
        assert missing(tmp_path, settings) == {}

        old, new = load_study(THIRD / "results/kept"), load_study(tmp_path / "kept")
        is_sharp = old.estimates["estimator"] == "whittle"
        assert_frame_equal(old.estimates[~is_sharp], new.estimates[~is_sharp])
        moves = (new.estimates["hurst"] - old.estimates["hurst"]) / old.estimates["standard_error"]
        assert moves[is_sharp].abs().max() < 0.02  # each solver stops within 0.01 errors of the maximum
        is_kept = ~old.decisions["method"].isin(self.CORRECTED)
        assert_frame_equal(old.decisions[is_kept], new.decisions[is_kept])

        counts = "method == 'whittle_clustering' and scenario == 'correlated'"
        assert list(old.decisions.query(counts)["n_clusters"]) == [4, 4, 4]
        assert list(new.decisions.query(counts)["n_clusters"]) == [3, 3, 3]


class TestFourthRelease:
    """A results folder that commit b4ee2ed made. Its store has two versions of `rare`, and `doubted` is set aside."""

    @pytest.fixture
    def settings(self, project):
        shutil.copytree(FOURTH, project, dirs_exist_ok=True, ignore=shutil.ignore_patterns("results"))
        shutil.copytree(FOURTH / "results", project, dirs_exist_ok=True)
        return yaml.safe_load((FOURTH / "config.yaml").read_text())

    def test_a_migration_keeps_all_that_holds_and_is_done_once(self, project, settings, capsys):
        migrate(project_of(project, settings))
        assert missing(project, settings) == {"doubted": 100, "whittle_clustering": 100}
        run_here(project, settings)
        old, new = load_study(FOURTH / "results/kept"), load_study(project / "kept")
        for name in ("cells", "estimates", "thresholds"):
            assert_frame_equal(getattr(old, name), getattr(new, name))
        # The groups' exponents have since been corrected, and their counts have not.
        assert_frame_equal(old.decisions.drop(columns="hurst"), new.decisions.drop(columns="hurst"))
        others = old.evidence.columns[~old.evidence.columns.str.startswith("whittle_clustering")]
        assert_frame_equal(old.evidence[others], new.evidence[others])
        kept = old.summary.query("method != 'whittle_clustering'").reset_index(drop=True)
        assert_frame_equal(kept, as_released(new.summary, kept))
        capsys.readouterr()
        migrate(project_of(project, settings))
        assert "copied 0 to" in capsys.readouterr().out

    def test_an_edit_that_no_replay_would_show_is_not_adopted(self, project, settings):
        (project / "mine.py").write_text((FOURTH / "mine.py").read_text().replace("> 0.99", "> 0.985"))
        migrate(project_of(project, settings))
        assert missing(project, settings) == {"doubted": 100, "rare": 100, "whittle_clustering": 100}

    def test_without_a_migration_neither_a_run_nor_pruning_destroys_anything(self, project, settings):
        before = {path: path.read_bytes() for path in project.glob("store/*/*")}
        prune(project_of(project, settings), confirmed=True)
        run_here(project, settings, stop_after=1)
        prune(project_of(project, settings), confirmed=True)
        run_here(project, settings)
        assert {path: path.read_bytes() for path in before} == before


def test_after_an_upgrade_a_migration_keeps_the_methods_that_still_agree(tmp_path, monkeypatch, capsys):
    settings = config(methods=["chi2", "sort"])
    with monkeypatch.context() as earlier:
        earlier.setitem(sources.package_versions(), "numpy", "1.0")
        earlier.setattr("ofbm_workflow.methods.chi2.chi2_test", lambda fit: replace(chi2_test(fit), pvalue=0.5))
        run_here(tmp_path, settings)
    assert set(missing(tmp_path, settings)) == {"eigen_bc", "chi2", "sort"}
    migrate(project_of(tmp_path, settings))
    assert "Not kept: 12 replicates of chi2, because a replay gave other values." in capsys.readouterr().out
    assert missing(tmp_path, settings) == {"chi2": 12}
    assert_same_values(results_of(tmp_path, settings), results_of(tmp_path / "fresh", settings))
