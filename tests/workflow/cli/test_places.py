"""The workflow runs where people work, and refuses by name what cannot."""

import os
import site
import subprocess
import venv
from types import SimpleNamespace

import pytest
import yaml

from helpers import OFBM, assert_same_values, config, plan_of, results_of
from ofbm_workflow import load_study
from ofbm_workflow.cli.launch import start_launch
from ofbm_workflow.cli.steps import prepare_step
from ofbm_workflow.digests import simulation_code
from ofbm_workflow.planning.run import start_run
from ofbm_workflow.plugins import dependencies
from plugin_helpers import registered, study, write

SUMMARY = "results/s/summary.csv"
LIGHT = config(methods=[], resamples=0)  # it compiles nothing


def ofbm(python, folder, *arguments, **environment):
    command = [python, *OFBM[1:], *arguments]
    kept = {name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "NUMBA_", "MPLCONFIG"))}
    run = subprocess.run(command, cwd=folder, env=kept | environment, capture_output=True, text=True, check=False)
    assert "Traceback" not in run.stderr
    return run


def test_under_a_path_with_a_space_and_a_home_that_cannot_be_written(tmp_path):
    folder = tmp_path / "my work"
    venv.create(folder / "my env", symlinks=True)
    [packages] = folder.glob("my env/lib/*/site-packages")
    (packages / "ours.pth").write_text(f"import site; site.addsitedir({site.getsitepackages()[0]!r})")
    (folder / "config.yaml").write_text(yaml.safe_dump(LIGHT))
    (tmp_path / "home").write_text("Not even root can make a folder in a file.")
    python = folder / "my env/bin/python"

    run = ofbm(python, folder, "study", SUMMARY, HOME=str(tmp_path / "home"))
    assert run.returncode == 0, run.stderr
    assert "XDG_CACHE_HOME" in run.stderr
    assert_same_values(load_study(folder / "results/s"), results_of(tmp_path / "fresh", LIGHT))

    pytest.importorskip("snakemake_executor_plugin_slurm")
    assert "its path has a space" in ofbm(python, folder, "study", "--profile", "profiles/slurm", "-n").stderr


def test_jobs_may_have_other_libraries_than_the_planner(project, monkeypatch):
    """As under `--sdm conda`. The second run must find nothing to simulate, and no table to make again."""
    write(project, {"mine.py": "import pandas" + registered("sample.rng.uniform()")})

    def in_other_environment(*arguments):
        step = prepare_step(*arguments)

        def work():
            with monkeypatch.context() as job:
                job.setattr("ofbm_workflow.store.batches.simulation_code", lambda: simulation_code()[:-4] + "else")
                job.setattr(dependencies, "_version", lambda module: "0.1")
                step.work()

        return type(step)(work, step.calls_plugins)

    monkeypatch.setattr("helpers.prepare_step", in_other_environment)
    assert len(results_of(project, study("f")).decisions) == 6
    plan = plan_of(project, study("f"))
    assert not plan.jobs
    assert not start_run(plan, project / ".run").draft_tables("s").draft.exists()


def test_a_storage_provider_is_refused_by_name(capsys):
    with pytest.raises(SystemExit):
        start_launch(SimpleNamespace(uses_storage_provider=True), LIGHT, print)
    assert "--default-storage-provider cannot work here" in capsys.readouterr().err
