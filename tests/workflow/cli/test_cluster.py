"""What a cluster would be asked for, without one. `make slurm-test` has the real thing."""

import contextlib
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from helpers import ROOT, SNAKEMAKE, config, missing, run_here, snakemake_apart, started
from in_process import call_here
from ofbm_core import InputError
from ofbm_workflow.cli.conda import self_contained_environment
from ofbm_workflow.cli.main import main


def dry_run(folder, settings, *options):
    (folder / "mine.yaml").write_text(yaml.safe_dump(settings), encoding="utf-16")
    with contextlib.chdir(folder):
        output = call_here(main, ["study", "--configfile", "mine.yaml", "-n", *options])
    asked = re.findall(r"([\d,]+) MB +(\d+) min  Simulate", output)
    return output, [(int(memory.replace(",", "")), int(minutes)) for memory, minutes in asked]


def test_the_slurm_profile_has_the_jobs_of_a_local_run_even_outside_a_checkout(tmp_path):
    pytest.importorskip("snakemake_executor_plugin_slurm")
    settings = config(replicates=300_000)
    (_, here), (output, there) = (
        dry_run(tmp_path, settings, *options) for options in ([], ["--profile=profiles/slurm"])
    )
    assert here == there
    assert len(here) > 10
    assert all(10 < minutes <= 36 for _, minutes in there)  # five minutes, and six times the estimate
    assert "of one core" in output
    assert not (tmp_path / "results").exists()


def test_a_job_larger_than_this_machine_is_planned_and_asks_for_all_its_memory(tmp_path):
    pytest.importorskip("snakemake_executor_plugin_slurm")
    huge = config(
        scenarios={"a": {"hurst": {"values": [0.5], "sizes": [256]}}}, sample_sizes=["2^27"], methods=[], replicates=1
    )
    with pytest.raises(InputError, match="GB of memory"):
        dry_run(tmp_path, huge)
    output, [(memory, _)] = dry_run(tmp_path, huge, "--profile", "profiles/slurm", "--verbose")
    assert memory > 500_000
    assert "Traceback" not in output


def test_a_remote_job_needs_no_config(tmp_path):
    settings = config(scenarios={"equal": {"hurst": [0.7, 0.7]}})
    (tmp_path / "config.yaml").write_text("studies: [half edited")
    with started(tmp_path / "results", settings) as main_process:
        wildcards = main_process.sweeps["s"][0].wildcards | {"first": 0, "last": 5}
        job = "simulate:" + ",".join(f"{name}={value}" for name, value in wildcards.items())
        remote = ["--mode", "remote", "--target-jobs", job, "--allowed-rules", "simulate", "--cores", "1"]
        environment = os.environ | {"OFBM_RUN_MAIN": main_process.outline.run}
        run = subprocess.run([*SNAKEMAKE, *remote], cwd=tmp_path, capture_output=True, text=True, env=environment)
    assert run.returncode == 0, run.stderr
    assert missing(tmp_path / "results", settings) == {}


@pytest.mark.parametrize("options", [["--slurm-array-jobs", "simulate"], ["--immediate-submit", "--notemp"]])
def test_what_cannot_work_is_refused_with_the_reason(tmp_path, options):
    pytest.importorskip("snakemake_executor_plugin_slurm")
    output = snakemake_apart(tmp_path, config(), "--profile", str(ROOT / "profiles/slurm"), *options, check=False)
    assert re.search(f"{options[0]} .*Leave it out", output)
    assert not (tmp_path / "results").exists()
    assert "Traceback" not in output


def test_the_conda_environment_of_the_rules_refers_to_no_other_file():
    pins = yaml.safe_load(self_contained_environment())["dependencies"][-1]["pip"]
    assert all(re.match(r"[\w.-]+==", pin) for pin in pins)
    assert any(pin.startswith("numba==") for pin in pins)


def test_a_script_finds_our_code_where_it_is_not_installed_and_hides_its_neighbours(tmp_path):
    code = (
        "import _startup, importlib.util as u;"
        "print(u.find_spec('ofbm_workflow').origin, any('scripts' in entry for entry in _startup.sys.path))"
    )
    environment = {"PYTHONPATH": str(ROOT / "workflow/scripts")}
    shown = subprocess.check_output([sys.executable, "-S", "-c", code], cwd=tmp_path, env=environment, text=True)
    assert shown == f"{ROOT / 'workflow/ofbm_workflow/__init__.py'} False\n"


def test_status_counts_what_is_stored_and_summarises_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    run_here(tmp_path / "results", config(batch_size=2))
    sorted(Path("results/store").glob("*/*/*.parquet"))[0].unlink()
    Path("config.yaml").write_text(yaml.safe_dump(config(replicates=10)))
    assert main(["status", "--summary"]) == 0
    output = capsys.readouterr().out
    assert "Study s: 10 of 20 realizations" in output
    assert sorted(re.findall(r"(?:equal|split) +(\d+) +(\d+) +\d+ seconds", output)) == [("4", "6"), ("6", "4")]
    assert sorted(re.findall(r"chi2 +0.05 +rejection_rate +\S+ \S+ +(\d+)", output)) == ["4", "6"]
