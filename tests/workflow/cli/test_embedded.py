"""The workflow inside someone else's: as a module, through the API, and beside another default profile."""

import contextlib

import pytest
import yaml
from snakemake import cli

from helpers import ROOT, assert_same_values, config, results_of
from in_process import call_here
from ofbm_core import InputError
from ofbm_workflow import load_study
from ofbm_workflow.cli.main import main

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


def snakemake_in(folder, *words):
    with contextlib.chdir(folder):
        return call_here(cli.main, list(words))


def test_as_a_module_under_snakemakes_own_defaults(tmp_path):
    settings = config({"results_dir": "out"}, figures={"errors": {"y": "rmse", "x": "scenario"}})
    (tmp_path / "Snakefile").write_text(HOST.format(snakefile=str(ROOT / "Snakefile")))
    (tmp_path / "config.yaml").write_text(yaml.safe_dump({"samples": ["the host's own"], "ofbm": settings}))
    snakemake_in(tmp_path, "--cores", "1")
    assert (tmp_path / "mine.csv").read_text() == (tmp_path / "out/s/summary.csv").read_text()
    assert "Nothing to be done" in snakemake_in(tmp_path, "--cores", "2")


def test_through_the_api(tmp_path):
    code = API.format(values=config({"results_dir": "my results"}), snakefile=str(ROOT / "Snakefile"))
    with contextlib.chdir(tmp_path):
        call_here(lambda words: exec(code) or 0, [])
    assert_same_values(load_study(tmp_path / "my results/s"), results_of(tmp_path / "fresh", config()))


def test_beside_a_folders_own_default_profile(tmp_path):
    (tmp_path / "profiles/default").mkdir(parents=True)
    (tmp_path / "profiles/default/config.yaml").write_text("retries: 1\n")
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(config()))
    with contextlib.chdir(tmp_path):
        assert "Provided cores" in call_here(main, ["study", "--until", "simulate"])
    assert len(list(tmp_path.glob("results/s/batches/*/*/*/0-5.parquet"))) == 2


def test_a_module_with_a_prefix_is_refused(tmp_path):
    host = HOST.format(snakefile=str(ROOT / "Snakefile")).replace("    config:", "    prefix: 'sub'\n    config:")
    (tmp_path / "Snakefile").write_text(host)
    (tmp_path / "config.yaml").write_text(yaml.safe_dump({"ofbm": config()}))
    with pytest.raises(InputError, match="takes no `prefix`"):
        snakemake_in(tmp_path, "-n")
