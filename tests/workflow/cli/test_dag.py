"""The real DAG: what a rerun does after each kind of change, and after a crash."""

import os
import re
import shutil
import signal
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import pandas as pd
import pytest
import yaml

from helpers import (
    ROOT,
    SNAKEMAKE,
    STUDY,
    assert_same_values,
    config,
    copy_of_the_code,
    missing,
    results_of,
    run_here,
    snakemake,
    snakemake_apart,
    stored,
)
from ofbm_core import InputError
from ofbm_workflow import load_study
from plugin_helpers import registered, study, write

NOTHING = "Nothing to be done"
SUMMARY = "results/s/summary.csv"  # naming it spares the report's job
EDITED = config(scenarios=STUDY["scenarios"] | {"split": {"hurst": [0.5, 0.8, 0.8]}})


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    (folder / "results/gallery").mkdir(parents=True)
    (folder / "results/gallery/README.md").write_text("snapshot")
    snakemake(folder, config())
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "run")


def results(folder):
    return load_study(folder / "results/s")


def test_cores_and_batch_size_change_no_value(finished, tmp_path):
    output = snakemake_apart(tmp_path, config(batch_size=4), SUMMARY, "--cores", "2")
    assert "12 realizations, 12 still to simulate in 4 jobs" in output
    assert "4 of 5 steps" in output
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
    # Going back needs no new batch, and every file is older than the tables: only the key can tell.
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
    before = stored(folder)
    batch = next(folder.glob("results/s/batches/*/*/*/*.parquet")).relative_to(folder)
    os.truncate(folder / batch, 100)
    output = snakemake_apart(folder, config(alpha=0.2), check=False)
    assert f"{batch} is damaged" in output
    assert "Traceback" not in output
    (folder / batch).unlink()
    assert "all of them already stored" in snakemake(folder, None, SUMMARY)
    assert stored(folder) == before


@pytest.mark.parametrize("target", ["results/s/summary.csv", "results/report.html"])
def test_a_file_asked_for_by_name_is_never_stale(finished, folder, target):
    """Snakemake's records say that the files are of this config, but newer ones have been copied over them."""
    shutil.rmtree(folder / "results/s")
    run_here(folder / "results", EDITED, figures=True)
    assert NOTHING not in snakemake(folder, config(), target)
    assert (folder / target).read_text() == (finished / target).read_text()


def test_files_from_the_future_are_not_taken_for_up_to_date(folder):
    for path in folder.rglob("*"):
        os.utime(path, (time.time() + 3600,) * 2)  # as after a copy from a machine whose clock is ahead
    with pytest.raises(InputError, match="dated in the future") as refusal:
        snakemake(folder, EDITED, SUMMARY)
    subprocess.run(str(refusal.value).partition(" with: ")[2], shell=True, cwd=folder, check=True)
    snakemake(folder, EDITED, SUMMARY)
    assert_same_values(results(folder), results_of(folder / "fresh", EDITED))


def test_one_figure_alone_and_a_file_that_no_rule_makes(folder):
    figures = {name: {"y": "rmse", "x": "scenario"} for name in ("one", "two")}
    snakemake(folder, config(figures=figures), "results/s/figures/one.pdf")
    assert (folder / "results/s/figures/one.pdf").exists()
    assert yaml.safe_load((folder / "results/s/inputs/config.yaml").read_text()) == config(figures=figures)
    (folder / "matplotlibrc").write_text("font.size: 12\n")
    assert NOTHING not in snakemake(folder, None, "results/s/figures/one.pdf", "--dry-run")
    (folder / "results/s/figures/mine.png").touch()
    with pytest.raises(InputError, match=r"does not make results/s/figures/one\.pdf"):
        snakemake(folder, config(), "results/s/figures/one.pdf")
    run_here(folder / "results", config(figures={"two": figures["two"]}), figures=True)
    assert {path.stem for path in folder.glob("results/s/figures/*")} == {"mine", "two"}
    snakemake(folder, config(), SUMMARY)
    assert [path.name for path in folder.glob("results/s/figures/*")] == ["mine.png"]
    assert yaml.safe_load((folder / "results/s/inputs/config.yaml").read_text()) == config()


def test_a_study_of_ones_own_has_nothing_about_the_papers(finished):
    assert not list(finished.glob("results/*.csv"))
    assert (
        "gallery"
        not in (finished / "results/report.html").read_text() + (finished / "results/findings.txt").read_text()
    )


def test_a_deleted_store_costs_only_time(finished, folder):
    shutil.rmtree(folder / "results/store")
    assert NOTHING in snakemake(folder, None)
    assert "12 still to simulate" in snakemake(folder, config(batch_size=3), SUMMARY)
    assert_same_values(results(folder), results(finished))


def test_damaged_control_files_are_made_again(finished, folder):
    for path in filter(Path.is_file, folder.glob("results/**/.*")):
        path.write_bytes(b"\xff\x00[")
    assert "Traceback" not in snakemake(folder, None)
    assert_same_values(results(folder), results(finished))


def test_the_dag_names_each_jobs_scenario_size_and_seeds(tmp_path):
    dag = snakemake(tmp_path, config(batch_size=4), "--dag")
    assert re.search(r"simulate\\nfirst: 4\\nkey: \w+\\nlast: 5\\nn_samples: 2048\\nscenario: split\\nstudy: s", dag)
    assert not (tmp_path / "results").exists()


def test_a_dry_run_calls_no_function_and_opens_no_result_and_the_summary_lists_the_batches(tmp_path):
    calls = tmp_path / "calls.log"
    write(tmp_path, {"mine.py": registered(f"print(file=open({str(calls)!r}, 'a')) or 0.5")})
    snakemake(tmp_path, study("f"), SUMMARY)
    calls.unlink()
    for path in tmp_path.glob("results/**/*.parquet"):
        path.write_text("No reader would take this.")
    assert "1 job to run" in snakemake(tmp_path, study("f", replicates=7), "--dry-run", "--config", "size=quick")
    listed = snakemake(tmp_path, study("f"), "--summary")
    assert re.search(r"^results/s/batches/a/n2048/\w+/0-5.parquet\t.*simulate.*\tok\tno update", listed, re.MULTILINE)
    assert not calls.exists()


def test_a_second_run_is_refused_and_edits_and_dry_runs_do_not_reach_the_first(tmp_path):
    source = "import os, time\n" + registered("wait() + float(Path('p.txt').read_text())")
    source += "def wait():\n    while not os.path.exists(os.environ['GO']):\n        time.sleep(0.05)\n    return 0.0\n"
    write(tmp_path, {"mine.py": source, "p.txt": "0.9"})
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(study("f", batch_size=3)))
    environment = os.environ | {"GO": str(tmp_path / "go")}
    command = [*SNAKEMAKE, SUMMARY, "--cores", "1"]
    with subprocess.Popen(command, cwd=tmp_path, env=environment, stderr=subprocess.DEVNULL) as first:
        try:
            while not list(tmp_path.glob("results/logs/s/simulate/**/*.log")) and first.poll() is None:
                time.sleep(0.05)
            write(tmp_path, {"mine.py": source.replace("return 0.0", "return 0.01"), "p.txt": "0.1"})
            snakemake(tmp_path, study("f", replicates=4), "--dry-run")
            assert "cannot be locked" in snakemake_apart(tmp_path, None, check=False)
        finally:
            (tmp_path / "go").touch()
    assert first.returncode == 0
    assert list(results(tmp_path).decisions["pvalue"]) == [0.9] * 6
    assert (tmp_path / "results/s/inputs/p.txt").read_text() == "0.9"


def test_a_quick_run_leaves_full_results_alone(folder):
    before = {path: path.read_bytes() for path in folder.glob("results/s/[!.]*.*")}
    assert "writes to results/quick" in snakemake(folder, None, "--config", "size=quick")
    assert {path: path.read_bytes() for path in before} == before
    assert set(load_study(folder / "results/quick/s").cells["n_replicates"]) == {2}
    assert NOTHING in snakemake(folder, None)


def test_snakemake_deletes_nothing_from_the_store(folder):
    before = stored(folder)
    snakemake(folder, None, SUMMARY, "--forceall")
    snakemake(folder, None, "--delete-all-output")
    assert not (folder / "results/s/summary.csv").exists()
    assert stored(folder) == before


def test_ctrl_c_under_forceall_keeps_old_and_new_work_and_shows_no_traceback(folder):
    before = stored(folder)
    slow = """
import os, pathlib, time
from ofbm_workflow import register
calls = []

@register.test
def slow(sample):
    calls.append(1)
    if len(calls) == 10:  # six calls check that it is repeatable
        pathlib.Path(os.environ["WAITING"]).touch()
        time.sleep(100)
    return 0.5
"""
    (folder / "slow.py").write_text(slow)
    (folder / "config.yaml").write_text(yaml.safe_dump(config({"plugins": "slow.py"}, methods=["chi2", "slow"])))
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    pipes["env"] = os.environ | {"WAITING": str(folder / "waiting")}
    with subprocess.Popen(
        [*SNAKEMAKE, "--forceall", "--cores", "1"], cwd=folder, start_new_session=True, **pipes
    ) as run:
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
    script = """
import signal, sys
from ofbm_workflow.cli.job import run_script

def work(job):
    stops = signal.SIGINT, signal.SIGTERM
    try:
        signal.pthread_sigmask(signal.SIG_BLOCK, stops)
        for stop in stops:
            signal.raise_signal(stop)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, stops)
    finally:
        signal.raise_signal(signal.SIGTERM)
        print("stored")

sys.argv[1:] = "settings.json", "job.log"
run_script(work)
"""
    (tmp_path / "settings.json").write_text('{"plugins": []}')
    job = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (job.returncode, job.stdout, job.stderr) == (130, "stored\n", "")


def test_only_its_own_target_touches_the_gallery(folder):
    index = folder / "results/gallery/README.md"
    assert index.read_text() == "snapshot"
    with pytest.raises(InputError, match="full size"):
        snakemake(folder, None, "gallery", "--config", "size=quick")
    snakemake(folder, None, "gallery")
    assert index.read_text().startswith("# Gallery")


def test_a_bad_config_stops_before_any_job(tmp_path):
    output = snakemake_apart(tmp_path, config(replicate=3), check=False)
    assert "Config error in study 's', key 'replicate': Unknown key 'replicate'. Did you mean 'replicates'?" in output
    assert "Traceback" not in output
    assert not (tmp_path / "results").exists()


def test_the_architecture_pages_new_method_setting_and_figure(folder, tmp_path):
    method, setting, figure = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs/architecture.md").read_text())
    package, env = copy_of_the_code(tmp_path)
    (package / "methods/spread.py").write_text(method)
    for file, old, new in (
        ("config/settings.py", "    noise: float", textwrap.indent(setting, "    ") + "    noise: float"),
        ("simulation/realization.py", "        return series\n", "        return series + settings.offset\n"),
        ("reporting/standard.py", "def _panel_per_cell", figure + "def _panel_per_cell"),
    ):
        (package / file).write_text((package / file).read_text().replace(old, new))
    keys = {"sweep": {"offset": [0, 3]}, "alpha": 0.05, "figures": {"count": {"use": "mean_count"}}}
    settings = config(methods=["spread", "sort"], scenarios={"equal": {"hurst": [0.7, 0.7, 0.7]}}, **keys)
    assert "ofbm migrate" in snakemake_apart(folder, settings, "results/s/figures/count.csv", env=env)
    decisions = results(folder).decisions
    pvalues = decisions.query("method == 'spread'").groupby("offset")["pvalue"].agg(list)
    assert pvalues[0] == pvalues[3]  # a wavelet does not see a constant
    assert len(set(pvalues[0])) > 2
    drawn = pd.read_csv(folder / "results/s/figures/count.csv")["y"]
    assert list(drawn) == pytest.approx([decisions["n_clusters"].mean()] * 2, abs=1e-5)
