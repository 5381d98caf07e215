"""The workflow inside someone else's: as a module, through the API, and beside another default profile."""

import subprocess
import sys

import yaml

from helpers import ROOT, assert_same_values, config, results_of
from ofbm_workflow import load_study

HOST = """
configfile: "config.yaml"

module ofbm:
    snakefile: {snakefile!r}
    config: config["ofbm"]

use rule * from ofbm as ofbm_*

rule mine:
    default_target: True
    input: rules.ofbm_all.input
    output: "mine.csv"
    run:
        assert "out/s/figures/errors.png" in input
        shell("cp out/s/summary.csv {{output}}")
"""
API = """
from pathlib import Path
from snakemake.api import ConfigSettings, ResourceSettings, SnakemakeApi

with SnakemakeApi() as api:
    settings = ConfigSettings(config={values!r})
    workflow = api.workflow(ResourceSettings(cores=1), settings, snakefile=Path({snakefile!r}))
    workflow.dag().execute_workflow()
"""


def python(folder, *arguments):
    run = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return run.stderr


def test_as_a_module_under_snakemakes_own_defaults(tmp_path):
    settings = config({"results_dir": "out"}, figures={"errors": {"y": "rmse", "x": "scenario"}})
    (tmp_path / "Snakefile").write_text(HOST.format(snakefile=str(ROOT / "Snakefile")))
    (tmp_path / "config.yaml").write_text(yaml.safe_dump({"samples": ["the host's own"], "ofbm": settings}))
    python(tmp_path, "-m", "snakemake", "--cores", "1")
    assert (tmp_path / "mine.csv").read_text() == (tmp_path / "out/s/summary.csv").read_text()
    assert "Nothing to be done" in python(tmp_path, "-m", "snakemake", "--cores", "2")


def test_through_the_api(tmp_path):
    python(tmp_path, "-c", API.format(values=config({"results_dir": "my results"}), snakefile=str(ROOT / "Snakefile")))
    assert_same_values(load_study(tmp_path / "my results/s"), results_of(tmp_path / "fresh", config()))


def test_beside_a_folders_own_default_profile(tmp_path):
    (tmp_path / "profiles/default").mkdir(parents=True)
    (tmp_path / "profiles/default/config.yaml").write_text("retries: 1\n")
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(config()))
    command = "from ofbm_workflow.cli.main import main; raise SystemExit(main())"
    assert "Provided cores" in python(tmp_path, "-c", command, "study", "--until", "simulate")
    assert len(list(tmp_path.glob("results/s/batches/*/*/*/0-5.parquet"))) == 2


def test_a_module_with_a_prefix_is_refused(tmp_path):
    host = HOST.format(snakefile=str(ROOT / "Snakefile")).replace("    config:", "    prefix: 'sub'\n    config:")
    (tmp_path / "Snakefile").write_text(host)
    (tmp_path / "config.yaml").write_text(yaml.safe_dump({"ofbm": config()}))
    run = subprocess.run([sys.executable, "-m", "snakemake", "-n"], cwd=tmp_path, capture_output=True, text=True)
    assert "takes no `prefix`" in run.stderr
