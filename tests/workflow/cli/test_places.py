"""The workflow runs where people work, and refuses by name what cannot."""

import os
import re
import site
import subprocess
import sys
import venv
from types import SimpleNamespace
from unittest import mock

import pytest
import yaml

from helpers import OFBM, assert_same_values, config, missing, project_of, results_of
from in_process import call_here
from ofbm_core import InputError
from ofbm_workflow import load_study
from ofbm_workflow.cli.conda import pinned_versions
from ofbm_workflow.cli.invocation import Invocation
from ofbm_workflow.cli.main import main
from ofbm_workflow.jobs.keys import Keys
from ofbm_workflow.sources import package_versions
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


def test_names_that_the_locale_cannot_write(tmp_path):
    settings = config(methods=[], resamples=0, scenarios={"café": {"hurst": [0.5, 0.7]}})
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(settings))
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert ofbm(sys.executable, tmp_path, "study", SUMMARY, **ascii_only).returncode == 0
    assert list(load_study(tmp_path / "results/s").cells["scenario"]) == ["café"]
    assert r"caf\xe9" in ofbm(sys.executable, tmp_path, "status", **ascii_only).stdout


def test_under_conda_the_key_has_the_pinned_libraries_and_not_those_of_snakemakes_python(project, monkeypatch):
    pinned = Keys(project_of(project, LIGHT), pinned_versions()).store.code
    monkeypatch.setitem(package_versions(), "numpy", "1.0")
    assert Keys(project_of(project, LIGHT)).store.code != pinned
    assert Keys(project_of(project, LIGHT), pinned_versions()).store.code == pinned


def test_a_storage_provider_is_refused_by_name():
    workflow = mock.MagicMock(storage_settings=SimpleNamespace(default_storage_provider="s3"))
    with pytest.raises(InputError, match="--default-storage-provider cannot work here"):
        Invocation(workflow).check_places()


def test_the_results_may_lie_in_the_working_folder_and_recompute_takes_snakemakes_options(project):
    write(project, {"mine.py": registered("sample.rng.uniform() * len('s')")})  # the name of the study's folder
    (project / "config.yaml").write_text(yaml.safe_dump(study("f") | {"results_dir": "."}))
    call_here(main, ["study"])
    assert missing(project, study("f")) == {}
    again = call_here(main, ["recompute", "f", "--cores", "1", "s/summary.csv"])
    assert "6 still to simulate" in again
    assert "Provided cores: 1" in again


def test_a_limit_on_the_size_of_files_is_named_and_loses_nothing(tmp_path):
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(settings := LIGHT | {"seed": 1}))
    command = ["bash", "-c", 'ulimit -f 12; exec "$@"', "bash", *OFBM, "study", SUMMARY]
    stopped = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert re.search(r"Could not write \S+: File too large", stopped.stderr), stopped.stderr
    assert "Traceback" not in stopped.stderr
    assert_same_values(results_of(tmp_path / "results", settings), results_of(tmp_path / "fresh", settings))
