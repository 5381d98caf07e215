"""Make a study's figures and tables: `draw.py SETTINGS LOG KEY_FILE COPY_OF_IT`."""

import shutil
from pathlib import Path

import _startup  # noqa: F401

from ofbm_workflow.aggregation.archive import write_archive
from ofbm_workflow.cli.console import say
from ofbm_workflow.cli.job import Job, run_script
from ofbm_workflow.reporting.draw import write_outputs
from ofbm_workflow.store.outputs import replace_listed


def draw(job: Job, key_file: str, copy: str) -> None:
    folder = Path(job.settings["folder"])
    replace_listed(folder / ".drawn", job.settings["files"])
    write_archive(job.settings["archive"], folder / "inputs")  # with today's figures and style
    write_outputs(job.settings, say)
    shutil.copyfile(key_file, copy)


if __name__ == "__main__":
    run_script(draw)
