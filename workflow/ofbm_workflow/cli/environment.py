"""The command that runs a job, and its conda environment under `--sdm conda`."""

import os
import shlex
import sys
from pathlib import Path
from typing import Any

import yaml

import ofbm_core
import ofbm_recordings
from ofbm_recordings.output.files import write_text

from ..paths import PACKAGE, ROOT, WORKFLOW

_FOLDER = Path(".snakemake/ofbm")


def job_setup(workflow: Any) -> tuple[str, str]:
    """The start of each job's command, and the file for each rule's `conda:`."""
    script = shlex.quote(str(WORKFLOW / "scripts" / "job.py"))
    if not any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method):
        return f"{shlex.quote(sys.executable)} {script}", str(ROOT / "environment.yml")
    file, code = (_FOLDER / "environment.yaml").absolute(), (_FOLDER / "code").absolute()
    if workflow.is_main_process:
        write_text(file, self_contained_environment())
        # The environment has the libraries. Our own code is the very one that planned the run.
        code.mkdir(exist_ok=True)
        for package in (Path(ofbm_core.__file__).parent, Path(ofbm_recordings.__file__).parent, PACKAGE):
            (code / package.name).unlink(missing_ok=True)
            os.symlink(package, code / package.name)
    return f"PYTHONPATH={shlex.quote(str(code))} python {script}", str(file)


def self_contained_environment() -> str:
    """environment.yml with the pins written out: Snakemake copies it to where no relative path resolves."""
    environment = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    environment["dependencies"][-1] = {"pip": [line for line in lines if line and not line.startswith("#")]}
    del environment["name"]
    return yaml.safe_dump(environment)
