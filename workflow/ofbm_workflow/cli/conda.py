"""Describe the jobs' environment under `--sdm conda`. It has the libraries, and each script adds our own code."""

from pathlib import Path

import yaml

from ofbm_io.files import write_text

from ..paths import ROOT
from .adapter import Adapter


def prepare_environment(snakemake: Adapter) -> str:
    """Return the file of the jobs' environment, and write it if conda is used."""
    if not snakemake.uses_conda:
        return str(ROOT / "environment.yml")
    file = Path(".snakemake/ofbm/environment.yaml").absolute()
    if snakemake.is_main_process:
        write_text(file, self_contained_environment())
    return str(file)


def self_contained_environment() -> str:
    """Return environment.yml with the pins written out, since Snakemake copies it away from requirements.txt."""
    environment = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    environment["dependencies"][-1] = {"pip": [line for line in lines if line and not line.startswith("#")]}
    del environment["name"]
    return yaml.safe_dump(environment)
