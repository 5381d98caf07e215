"""Describe the jobs' environment under `--sdm conda`. It has the libraries, and each script adds our own code."""

from pathlib import Path

import yaml

from ofbm_io.files import write_text

from ..paths import ROOT
from .invocation import Invocation


def prepare_environment(invocation: Invocation) -> str:
    """Return the file of the jobs' environment, and write it if conda is used."""
    if not invocation.uses_conda:
        return str(ROOT / "environment.yml")
    file = Path(".snakemake/ofbm/environment.yaml").absolute()
    if invocation.is_main_process:
        write_text(file, self_contained_environment())
    return str(file)


def self_contained_environment() -> str:
    """Return environment.yml with the pins written out, since Snakemake copies it away from requirements.txt."""
    environment = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))
    environment["dependencies"][-1] = {"pip": _read_pins()}
    del environment["name"]
    return yaml.safe_dump(environment)


def pinned_versions() -> dict[str, str]:
    """Return the version of each library in that environment."""
    pins = [pin.partition(";")[0].strip().partition("==") for pin in _read_pins()]
    return {name.lower(): version for name, _, version in pins}


def _read_pins() -> list[str]:
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    return [line for line in lines if line and not line.startswith("#")]
