"""The real DAG: what a rerun does after each kind of change, and after a crash."""

import os
import re
import shutil
import signal
import subprocess
import sys
import textwrap
import time

import pytest
import yaml

from helpers import ROOT, SNAKEMAKE, STUDY, assert_same_values, config, missing, results_of, run_here, snakemake, stored
from ofbm_workflow import load_study

NOTHING = "Nothing to be done"
SUMMARY = "results/s/summary.csv"  # naming it spares the report's job
EDITED = config(scenarios=STUDY["scenarios"] | {"split": {"hurst": [0.5, 0.8, 0.8]}})


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    (folder / "results/gallery").mkdir(parents=True)
    (folder / "results/gallery/README.md").write_text("snapshot")
    snakemake(folder, config(), "--cores", "1")
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "run")


def results(folder):
    return load_study(folder / "results/s")


def test_cores_and_batch_size_change_no_value(finished, tmp_path):
    output = snakemake(tmp_path, config(batch_size=4), SUMMARY, "--cores", "2")
    assert "12 realizations, 12 still to simulate in 4 jobs" in output
    assert "Simulate study s: scenario split, N = 2048, replicates 4–5" in output
    assert_same_values(results(tmp_path), results(finished))


def test_an_unchanged_reordered_or_commented_config_runs_nothing(folder):
    study = dict(reversed((STUDY | {"scenarios": dict(reversed(STUDY["scenarios"].items()))}).items()))
    assert NOTHING in snakemake(folder, "# a comment\n" + yaml.safe_dump({"studies": {"s": study}}, sort_keys=False))


def test_alpha_and_figures_simulate_nothing(folder):
    before = stored(folder)
    snakemake(folder, config(alpha=0.2, figures={"power": {"y": "rejection_rate", "x": "scenario"}}))
    assert stored(folder) == before
    assert set(results(folder).decisions["alpha"]) == {0.2}
    assert (folder / "results/s/figures/power.pdf").exists()
    snakemake(folder, None, "--report", "snakemake.html")
    assert "power.png" in (folder / "snakemake.html").read_text()


def test_edits_are_seen_in_a_copy_without_snakemakes_records(finished, tmp_path):
    shutil.copytree(finished / "results", tmp_path / "results", copy_function=shutil.copy)
    before = stored(tmp_path)
    snakemake(tmp_path, EDITED, SUMMARY)
    assert before.items() < stored(tmp_path).items()
    assert len(stored(tmp_path)) == len(before) + 1
    assert_same_values(results(tmp_path), results_of(tmp_path / "fresh", EDITED))
    # Going back needs no new batch, and every file is older than the tables: only the spec can tell.
    shutil.rmtree(tmp_path / ".snakemake")
    snakemake(tmp_path, config(), SUMMARY)
    assert_same_values(results(tmp_path), results(finished))


def test_resuming_after_kill_9(finished, tmp_path):
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(config(batch_size=3)))
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([*SNAKEMAKE, "--cores", "1"], cwd=tmp_path, start_new_session=True, **quiet) as run:
        while not stored(tmp_path) and run.poll() is None:
            time.sleep(0.02)
        os.killpg(run.pid, signal.SIGKILL)
    assert 0 < len(stored(tmp_path)) < 4
    snakemake(tmp_path, None, "--unlock")
    snakemake(tmp_path, None, SUMMARY)
    assert_same_values(results(tmp_path), results(finished))


def test_a_truncated_batch_stops_the_run_until_it_is_deleted(folder):
    batch = next(iter(stored(folder)))
    os.truncate(folder / batch, 100)
    output = snakemake(folder, config(alpha=0.2), check=False)
    assert f"{batch} is damaged" in output
    assert "Traceback" not in output
    (folder / batch).unlink()
    assert missing(folder / "results", config()) == {"eigen_bc": 12, "chi2": 12}


@pytest.mark.parametrize("target", ["results/s/summary.csv", "results/report.html"])
def test_a_file_asked_for_by_name_is_never_stale(folder, target):
    for path in folder.rglob("*"):
        os.utime(path, (time.time() + 3600,) * 2)  # as after a copy from a machine whose clock is ahead
    before = (folder / target).read_text()
    assert NOTHING not in snakemake(folder, EDITED, target)
    assert (folder / target).read_text() != before
    assert_same_values(results(folder), results_of(folder / "fresh", EDITED))
    assert (folder / "results/report.html").exists() == target.endswith("html")  # the old one does not linger


def test_one_figure_alone_and_a_file_that_no_rule_makes(folder):
    figures = {name: {"y": "rmse", "x": "scenario"} for name in ("one", "two")}
    snakemake(folder, config(figures=figures), "results/s/figures/one.pdf")
    assert (folder / "results/s/figures/one.pdf").exists()
    assert yaml.safe_load((folder / "results/s/inputs/config.yaml").read_text()) == config(figures=figures)
    (folder / "matplotlibrc").write_text("font.size: 12\n")
    assert NOTHING not in snakemake(folder, None, "results/s/figures/one.pdf", "--dry-run")
    (folder / "results/s/figures/mine.png").touch()
    assert "does not make results/s/figures/one.pdf" in snakemake(
        folder, config(), "results/s/figures/one.pdf", check=False
    )
    snakemake(folder, config(figures={"two": figures["two"]}), "results/s/.specs/figures.json")
    assert [path.name for path in folder.glob("results/s/figures/*")] == ["mine.png"]


def test_an_output_that_was_cut_short_is_made_again_and_a_last_table_is_removed(folder):
    snakemake(folder, config(tables={"errors": {"value": "rmse"}}))
    whole = (folder / SUMMARY).read_text()
    (folder / SUMMARY).write_text(whole[:200])
    assert f"{SUMMARY} is no longer as it was written" in snakemake(folder, None, SUMMARY)
    assert (folder / SUMMARY).read_text() == whole
    snakemake(folder, None, "results/s/tables/errors.md")
    snakemake(folder, config(), SUMMARY)
    assert not list(folder.glob("results/s/tables/*"))
    assert yaml.safe_load((folder / "results/s/inputs/config.yaml").read_text()) == config()


def test_a_study_of_ones_own_has_nothing_about_the_papers(finished):
    assert not list(finished.glob("results/*.csv"))
    assert (
        "gallery"
        not in (finished / "results/report.html").read_text() + (finished / "results/findings.txt").read_text()
    )


def test_a_deleted_store_is_made_again(finished, folder):
    shutil.rmtree(folder / "results/store")
    run_here(folder / "results", config(batch_size=3), stop_after=4)  # as by another study, or an interrupted run
    assert "Tables of study s" in snakemake(folder, config(batch_size=3), SUMMARY)
    assert_same_values(results(folder), results(finished))


def test_damaged_control_files_are_made_again(finished, folder):
    for path in (*folder.glob("results/**/.specs/*"), *folder.glob("results/s/inputs/.*")):
        path.write_bytes(b"\xff\x00[")
    assert "Traceback" not in snakemake(folder, None)
    assert_same_values(results(folder), results(finished))


def test_the_dag_names_each_jobs_scenario_size_and_replicates(tmp_path):
    dag = snakemake(tmp_path, config(batch_size=4), "--dag")
    assert r"simulate\ncells: 1\nn_samples: 2048\nreplicates: 4-5\nscenario: split\nstudy: s" in dag
    assert not (tmp_path / "results").exists()


def test_a_quick_run_leaves_full_results_alone(folder):
    before = {path: path.read_bytes() for path in folder.glob("results/s/[!.]*.*")}
    assert "writes to results/quick" in snakemake(folder, None, "--config", "size=quick")
    assert {path: path.read_bytes() for path in before} == before
    assert set(load_study(folder / "results/quick/s").cells["n_replicates"]) == {2}
    assert NOTHING in snakemake(folder, None)


def test_snakemake_deletes_no_batch(folder):
    before = stored(folder)
    snakemake(folder, None, SUMMARY, "--forceall")
    snakemake(folder, None, "--delete-all-output")
    assert not (folder / "results/s/summary.csv").exists()
    assert stored(folder) == before


def test_ctrl_c_under_forceall_keeps_old_and_new_work_and_shows_no_traceback(folder):
    before = stored(folder)
    slow = """
import pathlib, time
from ofbm_workflow import register
calls = []

@register.test
def slow(sample):
    calls.append(1)
    if len(calls) == 16:  # twelve calls check that it is repeatable
        pathlib.Path("waiting").touch()
        time.sleep(100)
    return 0.5
"""
    (folder / "slow.py").write_text(slow)
    (folder / "config.yaml").write_text(yaml.safe_dump(config({"plugins": "slow.py"}, methods=["chi2", "slow"])))
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen([*SNAKEMAKE, "--forceall"], cwd=folder, start_new_session=True, **pipes) as run:
        while not (folder / "waiting").exists() and run.poll() is None:
            time.sleep(0.05)
        time.sleep(1.2)  # only a call that has lasted a second is named
        os.killpg(run.pid, signal.SIGINT)
        output = run.communicate(timeout=60)[0]
    assert "Traceback" not in output
    assert "In replicate 3, the test 'slow' had run for" in output
    assert before.items() < stored(folder).items()
    assert missing(folder / "results", config({"plugins": str(folder / "slow.py")}, methods="slow")) == {"slow": 9}


def test_a_job_that_gets_two_signals_at_once_is_interrupted_once_and_quietly(tmp_path):
    """Ctrl-C reaches a job from the terminal, and again from its supervisor."""
    script = f"""
import signal, sys
from pathlib import Path
sys.path.insert(0, {str(ROOT / "workflow/scripts")!r})
import ofbm_job
from ofbm_workflow.cli import steps

def work():
    stops = signal.SIGINT, signal.SIGTERM
    try:
        signal.pthread_sigmask(signal.SIG_BLOCK, stops)
        for stop in stops:
            signal.raise_signal(stop)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, stops)
    finally:
        signal.raise_signal(signal.SIGTERM)
        print("stored")

steps.prepare_step = lambda *_: steps.Step(work, calls_plugins=False)
sys.argv[1:] = "run", "job.log", "simulate"
sys.exit(ofbm_job.main())
"""
    job = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (job.returncode, job.stdout, job.stderr) == (130, "stored\n", "")


def copy_of_the_code(tmp_path):
    for package in (ROOT / "ofbm_core", ROOT / "ofbm_io", ROOT / "ofbm_recordings", ROOT / "workflow"):
        shutil.copytree(package, tmp_path / "code" / package.name)
    shutil.copy(ROOT / "environment.yml", tmp_path / "code")
    env = {"PYTHONPATH": f"{tmp_path / 'code'}:{tmp_path / 'code/workflow'}"}
    return tmp_path / "code/workflow/ofbm_workflow", env


def test_an_edit_of_the_source_recomputes_only_if_it_changes_values(folder, tmp_path):
    _, env = copy_of_the_code(tmp_path)
    source, before = tmp_path / "code/ofbm_core/estimators.py", results(folder).estimates["hurst"]
    source.write_text(source.read_text().replace("slope / 2 +", "0.5 * slope  +"))
    assert (
        "2 of the 2 replicates that were replayed agree.\n1 study at full size: 12 realizations, all of"
        in snakemake(folder, None, "-n", env=env)
    )
    source.write_text(source.read_text().replace("0.5 * slope  +", "0.5 * slope + 0.25 +"))
    assert "16 still to simulate" in snakemake(folder, config(replicates=8), SUMMARY, env=env)
    assert list(results(folder).estimates.query("replicate < 6")["hurst"]) == pytest.approx(list(before + 0.25))


def test_only_its_own_target_touches_the_gallery(folder):
    index = folder / "results/gallery/README.md"
    assert index.read_text() == "snapshot"
    assert "full size" in snakemake(folder, None, "gallery", "--config", "size=quick", check=False)
    snakemake(folder, None, "gallery")
    assert index.read_text().startswith("# Gallery")


def test_a_bad_config_stops_before_any_job(tmp_path):
    output = snakemake(tmp_path, config(replicate=3), check=False)
    assert "Config error in study 's', key 'replicate': Unknown key 'replicate'. Did you mean 'replicates'?" in output
    assert "Traceback" not in output
    assert not (tmp_path / "results").exists()


def test_the_architecture_pages_new_method_and_new_setting(folder, tmp_path):
    method, setting = re.findall(r"```python\n(.*?)```", (ROOT / "docs/architecture.md").read_text(), re.DOTALL)
    package, env = copy_of_the_code(tmp_path)
    (package / "methods/spread.py").write_text(method)
    declarations, mathematics = package / "config/settings.py", package / "simulation/realization.py"
    declarations.write_text(
        declarations.read_text().replace("    noise: float", textwrap.indent(setting, "    ") + "    noise: float")
    )
    mathematics.write_text(
        mathematics.read_text().replace("        return series\n", "        return series + settings.offset\n")
    )
    settings = config(methods=[{"use": "spread", "trim": 0.25}], sweep={"offset": [0, 3]}, alpha=0.05)
    assert "2 of the 2 replicates that were replayed agree" in snakemake(folder, settings, SUMMARY, env=env)
    pvalues = results(folder).decisions.groupby("offset")["pvalue"].agg(list)
    assert pvalues[0] == pvalues[3]  # a wavelet does not see a constant
    assert len(set(pvalues[0])) > 2
